#include "palemap/core/paper_fit/bvls_fit.h"

#include <map>

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/paper_fit/assumptions.h"
#include "palemap/core/paper_fit/stacked_orbits.h"
#include "palemap/core/paper_fit/uniqueness.h"

namespace palemap {
namespace {

constexpr double kLeastArcDeg = 180;
// A second axis this far from the best must fit worse by this much, in units of the scatter.
constexpr double kRivalDistanceDeg = 30;
constexpr double kRivalChi2 = 12;
// The bootstrap tries the minima within this much of the best.
constexpr double kBootstrapRivalChi2 = 40;
// The paper's own fits reach 2.3, since clipping and the shared σ are approximations.
constexpr double kBadReducedChi2 = 3;

// The weighted areas that a map predicts, at every epoch.
std::vector<double> predict(const Columns& design, const std::vector<double>& map) {
  Columns areas(design.rows(), 1);
  add_columns(design.pointers(), map.data(), design.stride(), areas[0]);
  return {areas[0], areas[0] + areas.rows()};
}

void add_predictions(const Target& target, const std::vector<Epoch>& epochs, const Axis& axis,
                     Fit& fit) {
  std::vector<DesignRow> rows;
  rows.reserve(epochs.size());
  for (const Epoch& epoch : epochs) rows.push_back(design_row(target, epoch));
  DesignMatrix design(target);
  design.build(rows, axis);
  fit.predicted_land = predict(design.matrix(), fit.map.layers.at("land").value);
  fit.predicted_albedo.assign(target.bands.size(), std::vector<double>(epochs.size()));
  for (std::size_t k = 0; k < target.surfaces.size(); ++k) {
    const Surface& surface = target.surfaces[k];
    std::vector<double> areas;
    if (surface.role == Role::kCloud) {
      for (const Epoch& epoch : epochs) areas.push_back(epoch.areas.empty() ? 0 : epoch.areas[k]);
    } else {
      areas = predict(design.matrix(), fit.map.layers.at(surface.name).value);
    }
    for (std::size_t band = 0; band < target.bands.size(); ++band) {
      for (std::size_t i = 0; i < epochs.size(); ++i) {
        fit.predicted_albedo[band][i] += surface.albedo[band] * areas[i];
      }
    }
  }
  for (std::size_t i = 0; i < epochs.size(); ++i) {
    const Epoch& epoch = epochs[i];
    fit.land_residual.push_back(
        epoch.areas.empty() ? 0 : (epoch.land - fit.predicted_land[i]) / epoch.land_error);
  }
}

// The χ² of `values`, which are divided by σ, about the mean of each one's phase. Clipping at zero
// gives even a featureless planet a land area that follows the orbit, but none that follows the
// spin.
double chi2_within_phases(const std::vector<Epoch>& epochs, const AreaData& data,
                          const double* values) {
  std::map<std::pair<int, int>, std::pair<double, double>> sums;
  double chi2 = 0;
  for (std::size_t row = 0; row < data.epoch.size(); ++row) {
    const Epoch& epoch = epochs[data.epoch[row]];
    auto& [weighted, weight] = sums[{epoch.orbit, epoch.orbit_bin}];
    weighted += values[row] * data.weight[row];
    weight += square(data.weight[row]);
    chi2 += square(values[row]);
  }
  for (const auto& [phase, sum] : sums) chi2 -= square(sum.first) / sum.second;
  return chi2;
}

struct Scatter {
  double variance;   // Of the residuals, in units of σ².
  double explained;  // The fall in χ² that the map's turning accounts for, over that variance.
  double free_pixels;
};

Scatter scatter_of(const std::vector<Epoch>& epochs, const AreaData& data, const LandFitter& fitter,
                   double chi2) {
  const auto free_pixels = static_cast<double>(
      std::ranges::count_if(fitter.land(), [](double value) { return value > 0 && value < 1; }));
  const double variance =
      std::max(0.25, chi2 / std::max(1.0, static_cast<double>(data.rows.size()) - free_pixels));
  return {variance,
          (chi2_within_phases(epochs, data, data.land.data()) -
           chi2_within_phases(epochs, data, fitter.solver().residual())) /
              variance,
          free_pixels};
}

std::string too_few_epochs(const Fit& fit) {
  const auto pixels = std::ssize(fit.map.lat_deg);
  return std::to_string(pixels + fit.dof.value_or(0)) + " epochs cannot fix " +
         std::to_string(pixels) + " pixels";
}

std::string why_unconstrained(const Target& target, const std::vector<Epoch>& epochs,
                              const Fit& fit, const AxisFit& search, const Scatter& scatter) {
  std::vector<double> times;
  for (const Epoch& epoch : epochs) {
    if (!epoch.areas.empty()) times.push_back(epoch.time);
  }
  if (std::string reason = coverage_shortfall(target, times, kLeastArcDeg); !reason.empty()) {
    return reason;
  }
  if (fit.dof <= 0 && fits_axis(target)) return too_few_epochs(fit);
  if (scatter.explained < scatter.free_pixels + 6 * std::sqrt(2 * scatter.free_pixels) + 10) {
    return "the land area does not change with the spin by more than its noise";
  }
  if (!fits_axis(target)) return "";
  // Below this, clipping at zero drives χ² towards ζ = 90° by more than its curvature admits.
  const double signal_to_noise = std::sqrt(scatter.explained / static_cast<double>(times.size()));
  if (signal_to_noise < 0.55) {
    return "the land signal is " + show(signal_to_noise, 2) +
           " times an epoch's noise, too faint for the paper's method; use the posterior";
  }
  if (search.stop != LocalStop::kConverged) {
    return search.stop == LocalStop::kEvaluationLimit
               ? "the search for the axis ran out of evaluations before it settled"
               : "the search for the axis failed before it settled";
  }
  std::vector<AxisValue> rivals = search.minima;
  for (std::size_t node = 0; node < search.surface.delta_chi2.size(); ++node) {
    rivals.push_back(
        {axis_at(search.surface, node), search.surface.delta_chi2[node] + search.minima[0].value});
  }
  for (const auto& [axis, chi2] : rivals) {
    if (separation_deg(axis, search.minima[0].axis) > kRivalDistanceDeg &&
        chi2 - search.minima[0].value < kRivalChi2 * scatter.variance) {
      return "an axis at ζ = " + show(std::round(axis.obliquity_deg)) +
             "°, Θs = " + show(std::round(axis.theta_s_deg)) + "° fits about as well";
    }
  }
  return "";
}

Fit fit_and_judge(const Target& target, const std::vector<Epoch>& epochs,
                  const ExposureReader& read, const WarmStart& warm, int threads,
                  int most_evaluations) {
  const AreaData data = area_data(target, epochs);
  if (data.rows.empty()) {
    return {
        .reason =
            epochs.empty()
                ? "no exposure has fallen in a stacking window"
                : "every epoch has fewer bands than there are surfaces, so none can be unmixed"};
  }
  Fit fit{.axis = target.planet.axis};
  AxisFit search{.land = warm.land};
  if (fits_axis(target)) {
    search = fit_axis(target, area_data(target, stacked_orbits(target, epochs)), warm, threads,
                      most_evaluations);
    fit.axis = search.minima[0].axis;
  }
  const Axis axis = fit.axis.value_or(Axis{});
  LandFitter fitter(target, data);
  fitter.start_from(search.land);
  double chi2 = fitter.chi2(axis);
  fit.unique = is_unique(fitter.design().matrix(), data.land, fitter.land());
  if (!*fit.unique) {
    // Of the equally good maps, give the one that does not depend on the start.
    fitter.start_from({});
    chi2 = fitter.chi2(axis);
    fit.warnings.emplace_back("other maps within the bounds fit as well as this one");
  }
  const Scatter scatter = scatter_of(epochs, data, fitter, chi2);
  fit.chi2 = chi2;
  fit.dof = static_cast<int>(std::ssize(data.rows) - std::ssize(fitter.land()));
  fit.map = fitter.design().empty_map();
  fit.map.layers["land"].value = fitter.land();
  for (std::size_t k = 0; k < target.surfaces.size(); ++k) {
    if (target.surfaces[k].role == Role::kCloud) continue;
    fit.map.layers[target.surfaces[k].name].value = fitter.fit(data.surfaces[k], {}).x;
  }
  add_predictions(target, epochs, axis, fit);

  fit.reason = why_unconstrained(target, epochs, fit, search, scatter);
  if (fit.reason.empty()) {
    Verdict verdict = test_assumptions(target, epochs, read, axis);
    fit.reason = std::move(verdict.reason);
    std::ranges::move(verdict.warnings, std::back_inserter(fit.warnings));
  }
  fit.constrained = fit.reason.empty();
  for (const auto& [rival, rival_chi2] : search.minima) {
    if (rival != axis &&
        rival_chi2 - search.minima[0].value < kBootstrapRivalChi2 * scatter.variance) {
      fit.rival_minima.push_back(rival);
    }
  }
  fit.axis_surface = std::move(search.surface);
  if (fit.constrained && fit.dof <= 0) {
    fit.warnings.push_back(too_few_epochs(fit) + ", so trust only the map's broadest features");
  }
  for (const double end :
       {target.planet.obliquity_range_deg.low, target.planet.obliquity_range_deg.high}) {
    if (fits_axis(target) && end > 0 && end < 180 && std::abs(axis.obliquity_deg - end) < 0.1) {
      fit.warnings.emplace_back(
          "ζ is held at an end of obliquity_range_deg, which cuts its error short");
    }
  }
  if (scatter.variance > kBadReducedChi2) {
    fit.warnings.push_back("the fit is bad for its errors: the residuals are " +
                           show(std::sqrt(scatter.variance), 2) +
                           " times as large; check the errors, the spin period and the spectra");
  }
  if (std::ranges::count(target.surfaces, Role::kCloud, &Surface::role) > 0) {
    fit.warnings.emplace_back("the maps show only the ground that the clouds leave in view");
  }
  return fit;
}

}  // namespace

Fit fit_bvls(const Target& target, const std::vector<Epoch>& epochs, const ExposureReader& read,
             const WarmStart& warm, int threads, int most_evaluations) {
  if (target.geometry == Geometry::kVectors) {
    return {.reason = "the paper's method needs an observer who stands still; use the posterior"};
  }
  if (target.flux_unit == FluxUnit::kRelative) {
    return {.reason = "the paper's method needs albedos, not relative fluxes; use the posterior"};
  }
  if (target.surfaces.empty()) {
    return {.reason =
                "the paper's method needs the surfaces' spectra, and the target file has no "
                "[[surface]]; use the posterior"};
  }
  try {
    return fit_and_judge(target, epochs, read, warm, threads, most_evaluations);
  } catch (const BvlsFailure& failure) {
    return {.reason = failure.what()};
  }
}

}  // namespace palemap
