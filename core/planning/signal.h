#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "palemap/core/planning/stretches.h"

// How strongly a planet's colours vary over its surface, and from day to day.
namespace palemap {

struct PlanetSignal {
  // The albedo in each band that one standard deviation of each of three fixed fields adds. Two
  // have the colours of land against sea, and the last that of cloud.
  Eigen::MatrixX3d ground;
  double weather = 0;      // The same, as the rms over the bands, for cloud that changes.
  double cloud_cover = 0;  // Hides a sea.
};

// The rms over the bands.
double mean_level(const Eigen::VectorXd& colour);

// The standard deviation of a cover that is 0 or 1 everywhere and has this mean, counting only the
// large scales that a light curve shows.
double cover_deviation(double mean);

// The share of the weather's variance that is left in its mean over so many days.
double weather_kept(double days);

// An Earth-like planet with the target's surfaces, or with Earth's if it has none. The cloud cover
// defaults to Earth's, or to 0 if the target has surfaces and none is cloud.
PlanetSignal assumed_signal(const Target& target, std::optional<double> cloud_cover);

// For each order from 1, E|y|² of the light curve's coefficient for a field of unit variance.
using OrderPower = std::array<double, kPlannedOrders>;

// Rescales each field of `assumed` to the log. It needs the spin rate only well enough to follow
// one stretch. What differs between the halves of a stretch, beyond the noise, is weather.
PlanetSignal fitted_signal(PlanetSignal assumed, const Series& series,
                           const std::vector<ObservedStretch>& stretches,
                           const std::vector<OrderPower>& power, double turns_per_day);

}  // namespace palemap
