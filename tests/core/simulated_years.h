#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <vector>

#include "palemap/core/estimation/estimator.h"
#include "palemap/core/folding/series.h"
#include "palemap/core/geometry/viewing.h"
#include "palemap/core/simulation/score.h"
#include "palemap/core/simulation/simulation.h"

// What the tests of whole fits share.
namespace palemap {

inline constexpr SolveOptions kBvls{.posterior = false}, kPosterior{.bvls = false};

// With a third of the exposures, each three times as long, a year is quick to simulate.
inline Simulation year(Simulation simulation = {}) {
  simulation.exposure_s = 11300;
  return simulation;
}

inline Estimate solved(const Simulation& simulation, const SolveOptions& options = {}) {
  return solve(simulated_target(simulation), simulate(simulation), options);
}

inline Series series_of(const Target& target, const std::vector<Exposure>& exposures) {
  Series series;
  extend_series(target, reader_of(exposures), {0, 1e9}, {.bin_days = 0.02}, series);
  return series;
}

// Pearson's r between a layer of a true map and one of a found map, over the latter's seen pixels.
inline double correlation(const SurfaceMap& truth, const std::string& true_layer, SurfaceMap found,
                          const std::string& found_layer) {
  SurfaceMap real = truth;
  real.layers["land"] = truth.layers.at(true_layer);
  found.layers["land"] = found.layers.at(found_layer);
  return land_correlation(found, real);
}

inline bool mentions(const std::string& text, const std::string& words) {
  return text.find(words) != std::string::npos;
}

inline bool warns(const std::vector<std::string>& warnings, const std::string& words) {
  return std::ranges::any_of(warnings,
                             [&](const std::string& text) { return mentions(text, words); });
}

inline void expect_within_its_errors(const Fit& fit, const Axis& truth) {
  ASSERT_TRUE(fit.constrained) << fit.reason;
  EXPECT_NEAR(fit.axis.value().obliquity_deg, truth.obliquity_deg,
              3.5 * fit.obliquity_error_deg.value());
  EXPECT_NEAR(wrap_180(fit.axis.value().theta_s_deg - truth.theta_s_deg), 0,
              3.5 * fit.theta_s_error_deg.value());
}

inline void expect_unconstrained(const Estimate& estimate, const std::string& words) {
  for (const Fit& fit : {estimate.bvls.value(), estimate.posterior.value()}) {
    EXPECT_FALSE(fit.constrained);
    EXPECT_TRUE(mentions(fit.reason, words)) << fit.reason;
  }
}

}  // namespace palemap
