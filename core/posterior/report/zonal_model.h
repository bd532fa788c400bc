#pragma once

#include "palemap/core/posterior/model/planet_model.h"

namespace palemap {

// Order 0: the part of the light curve that does not turn with the planet. It holds the maps' mean
// at each latitude, but also the air's own light, belts of cloud, zonal seasons and drifts of the
// telescope, so it has no say in the axis. The effects add terms for those, whose sizes the
// evidence chooses.
class ZonalModel {
 public:
  // Fits the sizes, for a planet with these parameters. Order 0 cannot show an effect by itself, so
  // it is told the log Bayes factors of the turning light.
  ZonalModel(PlanetModel planet, const Parameters& at,
             const std::vector<double>& log_bayes_factors);

  // `at` may have another axis than before.
  Scene scene(const Parameters& at) const {
    return planet_.zonal_scene(at, favoured_, {sizes_, 0, false});
  }

 private:
  PlanetModel planet_;
  std::vector<bool> favoured_;
  std::vector<double> sizes_;
};

}  // namespace palemap
