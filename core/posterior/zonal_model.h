#pragma once

#include "palemap/core/posterior/planet_model.h"

namespace palemap {

// Order 0: the part of the light curve that does not turn with the planet. It holds the maps' mean
// at each latitude, but also the air's own light, belts of cloud, zonal seasons and drifts of the
// telescope, so it has no say in the axis. Those get terms of their own, whose sizes the evidence
// chooses.
//
// The fields are PlanetModel's with seasons, then the belts, then the terms that are not maps.
class ZonalModel {
 public:
  // Fits the sizes, for a planet with these parameters. `has_frost` is for one whose turning light
  // favours seasons, since order 0 cannot show them by itself.
  ZonalModel(const PlanetModel& planet, const Parameters& at, bool has_frost);

  // `at` must have the same traits as before.
  LinearModel build(const Parameters& at) const;

  int belt_field() const { return belt_field_; }
  // The colour that one standard deviation of the belts adds.
  Colour belt_colour() const;
  // The colour that one standard deviation of polar frost adds. Its term follows the belts.
  Colour frost_colour() const;
  // The zonal seasons over those that turn with the planet.
  double season_factor() const;

 private:
  struct Parts;
  Parts parts_at(const Parameters& at) const;
  LinearModel assemble(const Parts& parts, const std::vector<double>& x) const;

  PlanetModel planet_;
  Features fitted_;  // Those of the planet as it was given.
  Traits traits_;
  bool has_frost_;
  int belt_field_ = 0;
  std::vector<double> x_;
};

}  // namespace palemap
