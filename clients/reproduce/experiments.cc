#include "palemap/clients/reproduce/experiments.h"

#include "palemap/core/checks.h"
#include "palemap/core/estimation/estimator.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/limits.h"
#include "palemap/core/paper_fit/bvls_fit.h"
#include "palemap/core/simulation/photometer.h"
#include "palemap/core/simulation/score.h"

namespace palemap::reproduce {
namespace {

constexpr double kNoNoise = 1e-6;
constexpr int kTruthNside = 8;
constexpr double kStackExposures = 14;

// The paper searches prograde axes only.
Target paper_target(const Simulation& simulation) {
  Target target = simulated_target(simulation);
  target.planet.obliquity_range_deg = {0, 90};
  return target;
}

void score(Run& run) {
  const SurfaceMap truth = true_map(run.simulation, kTruthNside);
  run.bvls_correlation = land_correlation(truth, run.estimate.bvls.value().map);
  if (run.estimate.posterior) {
    run.posterior_correlation = land_correlation(truth, run.estimate.posterior->map);
  }
}

// The fit's own scan is too coarse to draw.
void draw_finer_surface(Estimate& estimate, int threads) {
  Fit& fit = estimate.bvls.value();
  fit.axis_surface = axis_grid(estimate.target.planet.obliquity_range_deg, 5, 7.5);
  scan_chi2(estimate.target, area_data(estimate.target, estimate.epochs), threads,
            fit.axis_surface);
  for (double& chi2 : fit.axis_surface.delta_chi2) chi2 = std::max(0.0, chi2 - fit.chi2.value());
}

// A year without noise, which is unmixed and not yet fitted.
struct CleanYear {
  CleanYear(const Axis& axis, bool fit_the_axis, const Settings& settings)
      : simulation{.axis = axis, .noise_scale = kNoNoise}, exposures(simulate(simulation)) {
    Target target = paper_target(simulation);
    if (!fit_the_axis) target.planet.axis = axis;
    estimate = solve(target, exposures, {false, false, settings.seed});
  }

  Simulation simulation;
  std::vector<Exposure> exposures;
  Estimate estimate;
};

// Section 2 leaves out the photometry, and adds Gaussian noise to the true land area.
Run from_land_area(const CleanYear& year, double noise, const Settings& settings) {
  Run run{year.simulation, noise};
  run.estimate = year.estimate;
  const Target& target = year.estimate.target;
  Moments land;
  for (const Epoch& epoch : run.estimate.epochs) land.add(epoch.land);
  std::mt19937_64 random = random_stream(settings.seed, Stream::kNoise, 1);
  std::normal_distribution<double> normal;
  for (Epoch& epoch : run.estimate.epochs) {
    epoch.land += noise * land.mean() * normal(random);
    epoch.land_error = std::max(noise, 0.01) * land.mean();
  }
  run.estimate.bvls =
      fit_bvls(target, run.estimate.epochs, reader_of(year.exposures), {}, settings.threads);
  if (!target.planet.axis) {
    add_bootstrap_errors(run.estimate, {settings.bootstrap, settings.threads});
    draw_finer_surface(run.estimate, settings.threads);
  }
  score(run);
  return run;
}

Run from_photometry(const Simulation& simulation, const Settings& settings) {
  Run run{simulation};
  run.estimate = solve(paper_target(simulation), simulate(simulation),
                       {.seed = settings.seed, .threads = settings.threads});
  add_bootstrap_errors(run.estimate, {settings.bootstrap, settings.threads});
  add_eic(run.estimate, {settings.eic_resamples, settings.threads});
  draw_finer_surface(run.estimate, settings.threads);
  score(run);
  return run;
}

std::vector<BandCounts> stack_counts() {
  const Simulation near{.axis = {90, 180}, .noise_scale = kNoNoise}, far{.distance_pc = 10};
  const std::vector<Exposure> exposures = simulate(near);
  std::vector<BandCounts> bands;
  for (int band = 0; band < kPaperBands; ++band) {
    Moments contrast;
    for (const Exposure& exposure : exposures) contrast.add(exposure.flux[band]);
    const Counts counts = expected_counts(near, band);
    bands.push_back({kStackExposures * contrast.mean() * counts.star,
                     kStackExposures * contrast.mean() * expected_counts(far, band).star,
                     kStackExposures * counts.exozodi, kStackExposures * counts.dark,
                     kStackExposures * counts.read});
  }
  return bands;
}

}  // namespace

Results run_experiments(const Settings& settings) {
  check_range("bootstrap", settings.bootstrap, 2, kMaxResamples);
  check_range("eic_resamples", settings.eic_resamples, 2, kMaxResamples);
  // Each step has a weight: roughly the time that it takes.
  constexpr double kTotal = 8 * 0.02 + 2 * 0.5 + 8 * 1 + 0.1;
  double done = 0;
  const auto step = [&](const std::string& what, double weight) {
    if (settings.progress) settings.progress(what, done / kTotal);
    done += weight;
  };

  Results results;
  for (const double obliquity : {90.0, 23.45}) {
    const CleanYear year({obliquity, 0}, false, settings);
    for (const double noise : {0.0, 0.01, 0.1, 0.3}) {
      step("map at ζ = " + show(obliquity) + "° with " + show(100 * noise) + " % noise", 0.02);
      results.fixed_axis.push_back(from_land_area(year, noise, settings));
    }
  }
  const CleanYear tilted({45, 180}, true, settings);
  for (const double noise : {0.1, 0.3}) {
    step("axis with " + show(100 * noise) + " % noise", 0.5);
    results.free_axis.push_back(from_land_area(tilted, noise, settings));
  }
  for (const double distance : {5, 10}) {
    for (const double obliquity : {90, 60, 45, 30}) {
      step(std::string("case ") + (distance == 5 ? "A" : "B") + " at ζ = " + show(obliquity) + "°",
           1);
      const auto seed = static_cast<std::uint32_t>(8 * settings.seed + results.photometry.size());
      results.photometry.push_back(from_photometry(
          {.seed = seed, .axis = {obliquity, 180}, .distance_pc = distance}, settings));
    }
  }
  step("counts and null vectors", 0.1);
  results.counts = stack_counts();
  results.spectrum = design_spectrum(simulated_target({}), {90, 0});
  return results;
}

}  // namespace palemap::reproduce
