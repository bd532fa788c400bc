#include "palemap/clients/cli/summary.h"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>
#include <vector>

#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/export/contents.h"
#include "palemap/clients/export/sentences.h"
#include "palemap/clients/export/styles.h"
#include "palemap/clients/export/text.h"
#include "palemap/core/infra/text.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

using exports::angle_text;

std::string degrees(double angle) { return angle_text(angle, 0); }

std::string intervals_text(bool known, const v1::Credible& interval) {
  if (!known) return "";
  return "   (68 %: " + degrees(interval.low_68()) + " to " + degrees(interval.high_68()) +
         "; 95 %: " + degrees(interval.low_95()) + " to " + degrees(interval.high_95()) + ")";
}

std::string axis_text(double obliquity_deg, double theta_s_deg) {
  return "ζ = " + degrees(obliquity_deg) + ", Θs = " + degrees(theta_s_deg);
}

bool axis_is_held(const v1::Estimate& estimate) {
  return estimate.settings().planet().has_obliquity_deg();
}

bool axis_is_fitted(const v1::Estimate& estimate, const v1::Fit& fit) {
  return fit.has_obliquity_deg() && !axis_is_held(estimate);
}

void add_axis(const v1::Estimate& estimate, const v1::Fit& fit, Rows& rows) {
  if (fit.has_pole_lon_deg()) rows.push_back({"  north pole", exports::pole_text(fit)});
  if (!axis_is_fitted(estimate, fit)) {
    if (fit.has_pole_lon_deg() && !axis_is_held(estimate)) return;
    rows.push_back({"  axis", axis_is_held(estimate)
                                  ? "held at " + axis_text(fit.obliquity_deg(), fit.theta_s_deg())
                                  : "not fitted: the log gives the geometry"});
    return;
  }
  rows.push_back(
      {"  obliquity ζ",
       angle_text(fit.obliquity_deg(), fit.obliquity_error_deg()) +
           (fit.has_obliquity_error_deg() ? "" : "   (no error computed)") +
           intervals_text(fit.has_obliquity_interval_deg(), fit.obliquity_interval_deg())});
  rows.push_back({"  season Θs",
                  angle_text(fit.theta_s_deg(), fit.theta_s_error_deg()) +
                      intervals_text(fit.has_theta_s_interval_deg(), fit.theta_s_interval_deg())});
  for (int i = 0; fit.modes_size() > 1 && i < fit.modes_size(); ++i) {
    const v1::Mode& mode = fit.modes(i);
    rows.push_back({"  mode " + std::to_string(i + 1),
                    axis_text(mode.obliquity_deg(), mode.theta_s_deg()) + ", probability " +
                        fixed(100 * mode.probability(), 0) + " %"});
  }
  if (fit.has_eic()) {
    rows.push_back({"  least EIC", axis_text(fit.eic().obliquity_deg(), fit.eic().theta_s_deg())});
  }
  if (fit.bootstrap_resamples() > 0) {
    rows.push_back({"  errors", "from " + counted(fit.bootstrap_resamples(), "resample") +
                                    "; they run small, as they leave out the method's bias"});
  }
}

void add_map(const v1::Target& target, const v1::Fit& fit, Rows& rows) {
  const v1::Map& map = fit.has_map() ? fit.map() : fit.albedo();
  if (map.seen().empty()) return;
  const auto seen = std::count(map.seen().begin(), map.seen().end(), true);
  rows.push_back({"  map", counted(map.seen_size(), "pixel") + ", " + std::to_string(seen) +
                               " of them seen" +
                               (fit.has_unique() && !fit.unique() ? "; others fit as well" : "")});
  if (target.flux_unit() == "relative") rows.push_back({"  units", exports::words("relative")});
  if (!fit.ground_note().empty()) rows.push_back({"  ground", fit.ground_note()});
}

// A spectrum of many channels is given as the means of a few groups.
void add_found_surfaces(const v1::Target& target, const v1::Fit& fit, Rows& rows) {
  if (!fit.surfaces_note().empty()) rows.push_back({"  surfaces", fit.surfaces_note()});
  if (fit.surfaces().empty()) return;
  const auto groups = exports::named_band_groups(target, 4);
  const bool grouped = std::ssize(groups) < target.band_size();
  Rows spectra = {{}};
  for (const exports::BandGroup& group : groups) spectra[0].push_back(group.name);
  for (const v1::FoundSurface& surface : fit.surfaces()) {
    std::vector<std::string>& cells = spectra.emplace_back();
    for (const exports::BandGroup& group : groups) {
      double albedo = 0, error = 0, count = 0;
      for (int band = 0; band < std::min(surface.albedo_size(), target.band_size()); ++band) {
        if (std::ranges::count(group.bands, target.band(band).name()) == 0 ||
            std::isnan(surface.albedo(band)))
          continue;
        ++count;
        albedo += surface.albedo(band);
        error += surface.albedo_error().at(band);
      }
      cells.push_back(count > 0 ? measured_text(albedo / count, error / count, 3) : "unseen");
    }
  }
  std::istringstream lines(aligned(spectra));
  std::string line;
  for (int k = -1; std::getline(lines, line); ++k) {
    const std::string heading = (grouped ? "mean " : "") + exports::albedo_name(target) + " in";
    rows.push_back({"    " + (k < 0 ? heading : fit.surfaces(k).name()), line});
  }
}

void add_findings(const v1::Fit& fit, Rows& rows) {
  for (const auto& [heading, text] : exports::findings_of(fit))
    rows.push_back({"  " + heading, text});
  if (fit.orbit().exact()) rows.push_back({"  orbit", exports::kExactOrbit});
  if (fit.orbit().has_note()) rows.push_back({"  orbit", fit.orbit().note()});
  for (const v1::FittedElement& element : fit.orbit().elements()) {
    rows.push_back({"  fitted", exports::element_text(element)});
  }
}

void add_fit(const std::string& title, const v1::Estimate& estimate, const v1::Fit& fit,
             Rows& rows) {
  rows.insert(rows.end(), {{""}, {title}});
  if (fit.constrained()) {
    add_axis(estimate, fit, rows);
    if (fit.has_goodness()) {
      rows.push_back({"  goodness of fit", fit.goodness().summary()});
    } else if (fit.has_reduced_chi2()) {
      rows.push_back({"  reduced χ²", fixed(fit.reduced_chi2(), 2) + "   (" + fixed(fit.chi2(), 1) +
                                          " / " + std::to_string(fit.dof()) + ")"});
    }
    add_map(estimate.settings(), fit, rows);
    add_found_surfaces(estimate.settings(), fit, rows);
    add_findings(fit, rows);
  } else if (&fit == &estimate.bvls() && !exports::bvls_applies(estimate)) {
    rows.push_back({"  does not apply", exports::why_no_bvls(estimate)});
  } else {
    rows.push_back({"  not constrained", fit.reason()});
    if (fit.has_axis_probability()) rows.push_back({"  progress", exports::progress_text(fit)});
  }
  if (fit.has_longitude_map()) {
    rows.push_back({"  longitude map", counted(fit.longitude_map().lon_deg_size(), "longitude") +
                                           " in each band; it has no latitudes and no axis"});
  }
  for (const std::string& warning : fit.warnings()) rows.push_back({"  warning", warning});
}

void add_shared_results(const v1::Estimate& estimate, Rows& rows) {
  if (const v1::SpinSearch& spin = estimate.spin_search(); estimate.has_spin_search()) {
    rows.push_back({"  spin period", spin.searching() ? "still searching: " + spin.reason()
                                                      : exports::period_text(spin)});
  }
  if (const v1::SpinSearch& spin = estimate.spin_search(); spin.has_apparent_period_hours()) {
    rows.push_back({"  apparent period",
                    measured_text(spin.apparent_period_hours(), spin.apparent_error_hours(), 2) +
                        " hours, with which the light curve repeats"});
  }
  if (estimate.has_radius_earth()) {
    rows.push_back(
        {"  radius", measured_text(estimate.radius_earth(), estimate.radius_error_earth(), 2) +
                         " Earth radii, from the sum of the areas"});
  }
  constexpr int kOutliersShown = 5;
  for (int i = 0; i < std::min(estimate.outliers_size(), kOutliersShown); ++i) {
    const v1::Outlier& outlier = estimate.outliers(i);
    rows.push_back(
        {"  outlier", "left out: JD " + fixed(outlier.time(), 8) + ", band " + outlier.band() +
                          (outlier.source().empty() ? "" : ", from ") + outlier.source() +
                          (outlier.error_too_small() ? "; its error is too small" : "")});
  }
  if (const int more = estimate.outliers_size() - kOutliersShown; more > 0) {
    rows.push_back({"  outlier", "and " + std::to_string(more) + " more; --json lists them"});
  }
  for (const std::string& warning : estimate.warnings()) rows.push_back({"  warning", warning});
}

constexpr std::size_t kAngleWidth = 17;

std::string progress_cell(const v1::Estimate& estimate, const v1::Fit& fit) {
  if (&fit == &estimate.bvls() && !exports::bvls_applies(estimate)) return "does not apply";
  if (estimate.spin_search().searching()) return "searching for the spin period";
  if (!fit.has_axis_probability()) return "not yet constrained";
  return "not yet: " + exports::axis_percent(fit) + " % near the best axis";
}

std::string fit_cells(const v1::Estimate& estimate, const v1::Fit& fit) {
  if (!fit.constrained()) return padded(progress_cell(estimate, fit), 2 * kAngleWidth);
  const std::string mark = fit.warnings().empty() && estimate.warnings().empty() ? "" : " !";
  if (!axis_is_fitted(estimate, fit)) return padded("map only" + mark, 2 * kAngleWidth);
  return padded(angle_text(fit.obliquity_deg(), fit.obliquity_error_deg()) + mark, kAngleWidth) +
         padded(angle_text(fit.theta_s_deg(), fit.theta_s_error_deg()), kAngleWidth);
}

}  // namespace

void print_estimate(const v1::Estimate& estimate, bool json,
                    const std::optional<v1::Truth>& truth) {
  if (json) return print(to_json(estimate) + "\n");
  const std::string revision =
      estimate.revision() > 0 ? ", revision " + std::to_string(estimate.revision()) : "";
  Rows rows = {{estimate.target() + revision + ": " + counted(estimate.exposures(), "exposure") +
                ", " + counted(estimate.epochs_size(), "epoch") + ", " +
                counted(estimate.phases_complete(), "phase") + " complete"}};
  if (truth)
    rows.push_back({"  true axis", axis_text(truth->obliquity_deg(), truth->theta_s_deg())});
  if (truth && truth->has_pole_lon_deg()) {
    rows.push_back(
        {"  true pole", exports::place_text(truth->pole_lon_deg(), truth->pole_lat_deg())});
  }
  add_shared_results(estimate, rows);
  if (estimate.has_posterior()) add_fit("Posterior", estimate, estimate.posterior(), rows);
  if (estimate.has_bvls()) add_fit("BVLS", estimate, estimate.bvls(), rows);
  print(aligned(rows));
}

RevisionPrinter::RevisionPrinter(bool json, const std::optional<v1::Truth>& truth) : json_(json) {
  if (truth) true_obliquity_deg_ = truth->obliquity_deg();
}

void RevisionPrinter::print_line(const v1::Estimate& estimate) {
  if (json_) return print_estimate(estimate, true);
  std::string heading = "revision  phases  exposures  ";
  std::string line = padded(std::to_string(estimate.revision()), 10) +
                     padded(std::to_string(estimate.phases_complete()), 8) +
                     padded(std::to_string(estimate.exposures()), 11);
  if (true_obliquity_deg_) {
    heading += "true ζ  ";
    line += padded(degrees(*true_obliquity_deg_), 8);
  }
  std::set<std::string> warnings(estimate.warnings().begin(), estimate.warnings().end());
  const auto add = [&](const std::string& method, const v1::Fit& fit) {
    heading += padded(method + " ζ", kAngleWidth) + padded("Θs", kAngleWidth);
    line += fit_cells(estimate, fit);
    if (!fit.constrained()) return;
    for (const std::string& warning : fit.warnings()) {
      warnings.insert(std::string(method).append(": ").append(warning));
    }
  };
  if (estimate.has_posterior()) add("posterior", estimate.posterior());
  const bool bvls_is_idle = !exports::bvls_applies(estimate) && estimate.has_posterior();
  if (estimate.has_bvls() && !bvls_is_idle) add("BVLS", estimate.bvls());
  heading += "cause\n";
  line += estimate.cause() + "\n";
  for (const std::string& warning : warnings) {
    if (!warnings_.contains(warning)) line += "  ! " + warning + "\n";
  }
  warnings_ = std::move(warnings);
  print(heading == heading_ ? line : heading + line);
  heading_ = heading;
}

}  // namespace palemap::cli
