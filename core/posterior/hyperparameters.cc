#include "palemap/core/posterior/hyperparameters.h"

#include "palemap/core/infra/statistics.h"
#include "palemap/core/solver/local_search.h"

namespace palemap {
namespace {

// Continents that cover part of a planet vary by about this much, with about this slope.
constexpr double kTypicalAmplitude = 0.2;
constexpr double kTypicalSlope = 2.5;

// The noise scale is searched as its logarithm times this, which brings its curvature, set by
// thousands of measurements, nearer to that of the others.
constexpr double kNoiseScaleStretch = 4;

double in_steps(double value) { return std::round(value * 1024) / 1024; }

Hyperparameters unpack(std::span<const double> x) {
  Hyperparameters hyper{.slope = x[0],
                        .noise_scale = std::exp(x[1] / kNoiseScaleStretch),
                        .excess_noise = std::exp(x[2])};
  for (const double value : x.subspan(3)) hyper.amplitude.push_back(std::exp(value));
  return hyper;
}

}  // namespace

Hyperparameters first_hyperparameters(const Observations& observations) {
  return {.amplitude = std::vector<double>(observations.ground.mapped.size(), kTypicalAmplitude),
          .slope = kTypicalSlope};
}

Hyperparameters fit_hyperparameters(const Observations& observations, const Columns& design,
                                    const Hyperparameters& start) {
  LocalSearch search{.start = {start.slope, kNoiseScaleStretch * std::log(start.noise_scale),
                               std::log(start.excess_noise)},
                     .tolerance = 0.03};
  std::vector<double> lower{0, 0, std::log(1e-4)}, upper{6, kNoiseScaleStretch * 30, std::log(10)};
  for (const double amplitude : start.amplitude) {
    search.start.push_back(std::log(amplitude));
    lower.push_back(std::log(1e-4));
    upper.push_back(std::log(3));
  }
  for (std::size_t k = 0; k < lower.size(); ++k) {
    search.start[k] = std::clamp(search.start[k], lower[k], upper[k]);
  }
  search.step.assign(lower.size(), 0.7);
  EvidenceSolver solver;
  const auto cost = [&](std::span<const double> x) {
    double penalty = square(x[0] - kTypicalSlope);
    for (const double value : x.subspan(3))
      penalty += square((value - std::log(kTypicalAmplitude)) / 1.5);
    // BOBYQA magnifies rounding, which differs with the order in which exposures arrived.
    return in_steps(std::min(
        1e100, penalty / 2 - solver.log_evidence(gaussian_model(observations, unpack(x)), design)));
  };
  return unpack(bobyqa(cost, search, lower, upper).x);
}

}  // namespace palemap
