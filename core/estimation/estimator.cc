#include "palemap/core/estimation/estimator.h"

#include <set>

#include "palemap/core/estimation/fit_input.h"
#include "palemap/core/folding/photometry.h"
#include "palemap/core/folding/series_cache.h"
#include "palemap/core/folding/source_scales.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/paper_fit/bvls_fit.h"
#include "palemap/core/posterior/posterior.h"
#include "palemap/core/posterior/report/longitude_map.h"
#include "palemap/core/spin_period/spin_search.h"
#include "palemap/core/unmixing/mean_spectrum.h"
#include "palemap/core/unmixing/unmixing.h"

namespace palemap {
namespace {

constexpr std::size_t kMostOutliersListed = 1000;
// The probability of spin periods that a constrained posterior may leave out.
constexpr double kMostUnsummed = 0.05;

// The places in the estimate of the fits that the options ask for.
std::vector<std::optional<Fit>*> wanted_fits(const SolveOptions& options, Estimate& estimate) {
  std::vector<std::optional<Fit>*> fits;
  if (options.bvls) fits.push_back(&estimate.bvls);
  if (options.posterior) fits.push_back(&estimate.posterior);
  return fits;
}

void count_data(const Target& target, const Stacks& stacks, Estimate& estimate) {
  std::set<std::int32_t> phases;
  for (const auto& [key, cell] : stacks) {
    if (cell.exposures > 0) phases.insert(key.phase);
    estimate.exposures += cell.exposures;
    if (cell.weight > 0) {
      estimate.time = std::max(estimate.time.value_or(0),
                               phase_start(target, key.phase) + cell.days / cell.weight);
    }
  }
  estimate.phases_complete = static_cast<int>(phases.size());
}

void list_outliers(std::vector<Outlier> outliers, Estimate& estimate) {
  if (outliers.empty()) return;
  estimate.warnings.push_back((outliers.size() == 1
                                   ? "1 exposure is"
                                   : std::to_string(outliers.size()) + " exposures are") +
                              " far from the rest and left out of the fits; see `outliers`");
  outliers.resize(std::min(outliers.size(), kMostOutliersListed));
  estimate.outliers = std::move(outliers);
}

// Returns the factor by which the stacks' albedos are too high.
double estimate_radius(const Target& target, const Stacks& stacks, Estimate& estimate) {
  if (const auto radius = radius_from_areas(target, stacks)) {
    estimate.radius_earth = radius->earths;
    estimate.radius_error_earth = radius->error;
    return radius->earths * radius->earths;
  }
  if (estimates_radius(target) && target.surfaces.empty()) {
    estimate.warnings.emplace_back(
        "with no spectra the radius cannot be told from the albedo, so albedos are for one Earth "
        "radius; give planet.radius_earth");
  } else if (estimates_radius(target)) {
    estimate.warnings.emplace_back(
        "the radius cannot be estimated from these data, so areas are for one Earth radius; give "
        "planet.radius_earth");
  }
  return 1;
}

Interval times_of(const Target& target, const Stacks& stacks) {
  if (stacks.empty()) return {};
  return {phase_start(target, stacks.begin()->first.phase),
          phase_start(target, stacks.rbegin()->first.phase + 1)};
}

// The same cells, from exposures that have been scaled since they were folded.
Stacks refolded(const Target& target, const Stacks& stacks, const ExposureReader& read) {
  Stacks again;
  const Interval times = times_of(target, stacks);
  read(times.low, times.high, [&](const Exposure& exposure) {
    const CellKey key = cell_key(target, exposure.time);
    if (stacks.contains(key)) fold(target, exposure, again[key]);
  });
  return again;
}

// For a target that does not say where its clock is. Only changes of the light's travel time
// matter.
void note_light_time(const Target& target, const Stacks& stacks, const ExposureReader& read,
                     Estimate& estimate) {
  constexpr double kMostCostDeg = 0.5;
  if (target.clock.at || target.geometry == Geometry::kPerExposure) return;
  Interval delay{HUGE_VAL, -HUGE_VAL};
  const auto add = [&](const View& view) {
    const double days = delay_across_orbit(target, view);
    delay = {std::min(delay.low, days), std::max(delay.high, days)};
  };
  if (target.geometry == Geometry::kVectors) {
    const Interval times = times_of(target, stacks);
    read(times.low, times.high, [&](const Exposure& exposure) { add(view_of(target, exposure)); });
  } else if (target.orbit.semi_major_axis_au) {
    for (const auto& [key, cell] : stacks) add(view_at(target, window_end(target, key.phase)));
  }
  const double cost_deg =
      (delay.high - delay.low) / 2 * 360 * 24 / target.planet.spin_period_hours.value();
  if (cost_deg <= kMostCostDeg) return;
  estimate.warnings.push_back(
      "the times are taken to be at the body; if they are not, the light's travel across its orbit "
      "moves longitudes by up to " +
      show(cost_deg, 2) + "°, so set time_at to \"body\", \"barycentre\" or \"earth\"");
}

void withhold(const std::string& reason, std::optional<Fit>& fit) {
  if (!fit || !fit->constrained) return;
  fit->constrained = false;
  fit->reason = reason;
}

void add_doubt(const TargetDoubt& doubt, Fit& fit) {
  if (doubt.withholds) {
    fit.constrained = false;
    fit.reason = doubt.advice;
  } else if (!doubt.advice.empty()) {
    fit.warnings.push_back(doubt.advice + "; this moves the axis by less than twice its error");
  }
}

// What can be shown while the sidereal period is not known.
void add_early_results(const Series& series, const SolveOptions& options, Estimate& estimate) {
  const SpinSearch& search = estimate.spin_search.value();
  estimate.target.planet.spin_period_hours.reset();
  estimate.photometry = binned_photometry(estimate.target, series);
  const Fit waiting{.reason = "still searching for the spin period: " + search.reason};
  for (std::optional<Fit>* fit : wanted_fits(options, estimate)) *fit = waiting;
  if (estimate.posterior && search.apparent_period_hours && series.size() > 0) {
    estimate.posterior->longitude_map =
        longitude_map_of(estimate.target, series, 24 / *search.apparent_period_hours);
  }
}

}  // namespace

struct Estimator::Memory {
  EpochUnmixer unmixer;
  SeriesCache series;
  std::shared_ptr<const PosteriorStart> start;
};

Estimator::Estimator() : memory_(std::make_unique<Memory>()) {}
Estimator::~Estimator() = default;

Estimate Estimator::update(const Target& target, const Stacks& stacks, const ExposureReader& stored,
                           const SolveOptions& options, const WarmStart& warm,
                           const std::optional<SpinSearch>& spin) {
  Estimate estimate{.target = target, .seed = options.seed};
  count_data(target, stacks, estimate);
  const SourceScales scales(target, stored, times_of(target, stacks));
  const ExposureReader read = scales.reader(stored);
  if (!scales.warning().empty()) estimate.warnings.push_back(scales.warning());
  Stacks screened =
      target.flux_unit == FluxUnit::kRelative ? refolded(target, stacks, read) : stacks;
  const std::vector<Outlier> outliers = remove_outliers(target, read, screened);
  if (target.planet.spin_period_search_hours) {
    estimate.spin_search = spin.value_or(SpinSearch{.reason = "the search has not run yet"});
    if (!estimate.spin_search->period_hours || !target.planet.spin_period_hours) {
      const Binning binning{search_bin_days(target), 1, outliers};
      add_early_results(memory_->series.update(target, screened, read, binning), options, estimate);
      return estimate;
    }
  }

  list_outliers(outliers, estimate);
  note_light_time(target, screened, read, estimate);
  const double area_scale = estimate_radius(target, screened, estimate);
  for (std::string& warning : spectrum_warnings(target, screened, area_scale)) {
    estimate.warnings.push_back(std::move(warning));
  }
  estimate.epochs = memory_->unmixer.epochs(target, screened, options.seed, area_scale,
                                            std::max(1, options.threads));
  PosteriorSettings settings = posterior_settings(target, estimate.spin_search, options);
  if (options.follow_posterior) settings.start = memory_->start;
  if (options.bvls) estimate.bvls = fit_bvls(target, estimate.epochs, read, warm, settings.threads);
  const auto series = [&] {
    return memory_->series.update(target, screened, read,
                                  {fit_bin_days(target), area_scale, outliers});
  };
  TargetDoubt doubt;
  if (options.posterior) {
    PosteriorFit fitted = fit_posterior(target, series(), estimate.epochs, settings);
    estimate.posterior = std::move(fitted.fit);
    doubt = std::move(fitted.doubt);
    memory_->start = std::move(fitted.start);
  } else if (estimate.bvls && estimate.bvls->axis) {
    doubt = doubt_target(target, series(), settings);
  }
  for (std::optional<Fit>* fit : wanted_fits(options, estimate)) add_doubt(doubt, fit->value());
  if (estimate.spin_search && spin && !spin->reason.empty()) {
    withhold(spin->reason, estimate.bvls);
    // The posterior has summed over the aliases that are within its reach.
    if (probability_beyond_reach(target, *spin) > kMostUnsummed)
      withhold(spin->reason, estimate.posterior);
  }
  return estimate;
}

SpinSearch search_spin_period(const Target& target, const std::vector<Exposure>& exposures,
                              const SolveOptions& options) {
  return find_spin_period(target, exposures, std::max(1, options.threads));
}

Estimate solve(const Target& target, const std::vector<Exposure>& exposures,
               const SolveOptions& options) {
  Target folded = target;
  std::optional<SpinSearch> spin;
  if (target.planet.spin_period_search_hours) {
    spin = search_spin_period(target, exposures, options);
    folded.planet.spin_period_hours = spin->period_hours;
  }
  return Estimator().update(folded, fold_all(folded, exposures), reader_of(exposures), options, {},
                            spin);
}

}  // namespace palemap
