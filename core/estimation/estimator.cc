#include "palemap/core/estimation/estimator.h"

#include <set>
#include <utility>

#include "palemap/core/estimation/fit_input.h"
#include "palemap/core/folding/exposure_digest.h"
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
// The first refolding mends the albedos, and the second what the wrong albedos did to the orbit.
constexpr int kMostRefolds = 2;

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
  const auto warn = [&](std::ptrdiff_t count, const char* one, const char* many) {
    if (count == 0) return;
    estimate.warnings.push_back(std::to_string(count) + (count == 1 ? one : many) +
                                " left out of the fits; see `outliers`");
  };
  const std::ptrdiff_t overconfident = std::ranges::count_if(outliers, &Outlier::error_too_small);
  warn(std::ssize(outliers) - overconfident, " exposure is far from the rest and",
       " exposures are far from the rest and");
  warn(overconfident, " exposure has an error far smaller than the rest and is",
       " exposures have errors far smaller than the rest and are");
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

// The exposures behind the stacks, and no others. The target and `read` must outlive the reader.
ExposureReader reader_within(const Target& target, const Stacks& stacks,
                             const ExposureReader& read) {
  std::set<CellKey> keys;
  for (const auto& [key, cell] : stacks) keys.insert(keys.end(), key);
  return [&target, &read, keys = std::move(keys), times = times_of(target, stacks)](
             double begin, double end, const std::function<void(const Exposure&)>& visit) {
    read(std::max(begin, times.low), std::min(end, times.high), [&](const Exposure& exposure) {
      if (keys.contains(cell_key(target, exposure.time))) visit(exposure);
    });
  };
}

Stacks refolded(const Target& target, const ExposureReader& read) {
  Stacks stacks;
  read(-HUGE_VAL, HUGE_VAL, [&](const Exposure& exposure) {
    fold(target, exposure, stacks[cell_key(target, exposure.time)]);
  });
  return stacks;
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
    // A wrong orbit or period passes for seasons, and could for any other finding.
    fit.glint.reset();
    fit.seasons.reset();
    fit.weather.reset();
    fit.daily.reset();
    fit.winds.reset();
  } else if (!doubt.advice.empty()) {
    fit.warnings.push_back(doubt.advice + "; this moves the axis by less than twice its error");
  }
}

void note_doubtful_period(const std::optional<double>& fitted_hours, Estimate& estimate) {
  if (!estimate.spin_search) return;
  SpinSearch& spin = *estimate.spin_search;
  const bool disputed = fitted_hours && add_rival_period(*fitted_hours, spin);
  if (spin.reason.empty()) return;
  estimate.warnings.push_back(spin.reason);
  withhold(spin.reason, estimate.bvls);
  // The posterior has summed over the aliases that are within its reach.
  if (disputed || probability_beyond_reach(estimate.target, spin) > kMostUnsummed)
    withhold(spin.reason, estimate.posterior);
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
  ExposureDigest digest;
  std::shared_ptr<const PosteriorStart> start;
  Target target;
  std::optional<Orbit> adopted_orbit;  // For that target.

  // Why the fit must be made again.
  struct Redo {
    std::optional<Orbit> orbit;  // A better one.
    bool without_period = false;
  };

  // Fits the stacks of estimate.folded_target().
  Redo fit(Stacks stacks, const ExposureReader& read, const SolveOptions& options,
           const WarmStart& warm, Estimate& estimate);
};

Estimator::Memory::Redo Estimator::Memory::fit(Stacks stacks, const ExposureReader& read,
                                               const SolveOptions& options, const WarmStart& warm,
                                               Estimate& estimate) {
  const Target folded = estimate.folded_target();
  const std::vector<Outlier> outliers = remove_outliers(folded, read, stacks);
  // This is the last use of the stacks, whose memory the series can then have.
  const auto binned = [&](const Binning& binning) {
    const PhaseTotals totals = totals_by_phase(std::exchange(stacks, {}));
    return options.follow_posterior ? series.update(folded, totals, read, binning)
                                    : series_of(folded, totals, read, binning);
  };
  if (estimate.spin_search &&
      (!estimate.spin_search->period_hours || !folded.planet.spin_period_hours)) {
    add_early_results(binned({search_bin_days(folded), 1, outliers}), options, estimate);
    return {};
  }

  list_outliers(outliers, estimate);
  note_light_time(folded, stacks, read, estimate);
  const double area_scale = estimate_radius(folded, stacks, estimate);
  for (std::string& warning : spectrum_warnings(folded, stacks, area_scale)) {
    estimate.warnings.push_back(std::move(warning));
  }
  PosteriorSettings settings = posterior_settings(estimate.target, estimate.spin_search, options);
  if (options.follow_posterior) settings.start = start;
  estimate.epochs = unmixer.epochs(folded, stacks, options.seed, area_scale, settings.threads);
  if (options.bvls) estimate.bvls = fit_bvls(folded, estimate.epochs, read, warm, settings.threads);
  const auto samples = [&] {
    Series all = binned({fit_bin_days(folded), area_scale, outliers});
    all.orbit = estimate.adopted_orbit;
    return all;
  };
  PosteriorFit fitted;
  if (options.posterior) {
    fitted = fit_posterior(estimate.target, samples(), estimate.epochs, settings);
    estimate.posterior = std::move(fitted.fit);
    start = std::move(fitted.start);
  } else if (estimate.bvls && estimate.bvls->axis) {
    fitted.doubt = doubt_target(estimate.target, samples(), settings);
  }
  for (std::optional<Fit>* one : wanted_fits(options, estimate))
    add_doubt(fitted.doubt, one->value());
  note_doubtful_period(fitted.spin_period_hours, estimate);
  return {fitted.orbit, fitted.refutes_period};
}

Estimator::Estimator() : memory_(std::make_unique<Memory>()) {}
Estimator::~Estimator() = default;

Estimate Estimator::update(const Target& target, Stacks stacks, const ExposureReader& stored,
                           const SolveOptions& options, const WarmStart& warm,
                           const std::optional<SpinSearch>& spin) {
  Estimate blank{.target = target, .seed = options.seed};
  count_data(target, stacks, blank);
  blank.exposures_digest =
      memory_->digest.update(target, stacks, reader_within(target, stacks, stored));
  const SourceScales scales(target, stored, times_of(target, stacks));
  const ExposureReader read = scales.reader(stored), within = reader_within(target, stacks, read);
  if (!scales.warning().empty()) blank.warnings.push_back(scales.warning());
  if (target.planet.spin_period_search_hours) {
    blank.spin_search = spin.value_or(SpinSearch{.reason = "the search has not run yet"});
  }
  if (options.posterior && options.follow_posterior && memory_->target == target)
    blank.adopted_orbit = memory_->adopted_orbit;
  for (int refolds = 0;; ++refolds) {
    Estimate estimate = blank;
    // Relative fluxes have been scaled since they were folded.
    if (refolds > 0 || estimate.adopted_orbit || target.flux_unit == FluxUnit::kRelative)
      stacks = refolded(estimate.folded_target(), within);
    const Memory::Redo redo = memory_->fit(
        std::exchange(stacks, {}), estimate.adopted_orbit ? within : read, options, warm, estimate);
    blank.adopted_orbit = redo.orbit;
    if (redo.without_period) withdraw_period(blank.spin_search.value());
    if (redo.without_period || (redo.orbit && refolds < kMostRefolds)) continue;
    memory_->target = target;
    memory_->adopted_orbit = estimate.adopted_orbit;
    return estimate;
  }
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
