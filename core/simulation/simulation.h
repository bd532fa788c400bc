#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/exposure.h"
#include "palemap/core/target.h"

// A Lambertian planet of one Earth radius round a Sun, seen in the paper's four bands with its
// noise: photons, exozodiacal light, dark current and read noise. The defaults are its case A.
namespace palemap {

enum class World { kEarth, kRandom, kOcean };

struct Simulation {
  std::string name = "earth";
  World world = World::kEarth;
  std::uint32_t seed = 1;  // Of the noise, the clouds and a random world.

  Axis axis{45, 180};
  double spin_period_hours = 24;
  std::optional<Interval> spin_period_search_hours;  // Keeps the period out of the target.
  double epoch = 2461041.5;
  Orbit orbit{.period_days = 365, .semi_major_axis_au = 1};
  double cloud_cover = 0;  // Mean fraction of the planet under cloud.
  double cloud_days = 3;   // Time in which the clouds change.

  double distance_pc = 5;
  double aperture_m = 1.1;
  double inner_working_angle_mas = 0;  // No exposure is taken with the planet inside it.
  double exposure_s = 86400.0 / 23;    // Exposures follow each other without a break.
  std::optional<double> days;          // One orbit when absent.
  double noise_scale = 1;              // Multiplies the noise and the error bars.
};

// Each throws InvalidInput for settings that cannot work.

// The target file of an observer who knows everything but the axis and the map.
Target simulated_target(const Simulation& simulation);

// In order of time, as contrasts.
std::vector<Exposure> simulate(const Simulation& simulation);

// The ground's cover fractions on HEALPix. `seen` marks the pixels that the observations weigh at
// least a tenth as much as the best observed one.
SurfaceMap true_map(const Simulation& simulation, int nside = 32);

}  // namespace palemap
