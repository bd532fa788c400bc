#pragma once

#include "palemap/core/posterior/report/field_maps.h"

namespace palemap {

// The fixed map without its mean clouds, which are the part of it that has the weather's colour.
struct Ground {
  // `scene` is the zonal one of `maps`. Nothing is taken out unless the planet is cloudy.
  Ground(const Scene& scene, const FieldMaps& maps);

  Eigen::MatrixXd colours;  // What each of the fixed map's fields adds to the ground, as columns.
  Eigen::VectorXd mean_albedo, mean_albedo_error;  // As in FieldMaps.
  double cloud_cover = 0;                          // The mean cover that was taken out.

  // The weights of those fields in the map of the land; empty if there is none.
  Eigen::VectorXd land;
  std::string note;  // Which colour that is, or why there is none.
};

// The weights of the fixed map's fields in its mean clouds, in standard deviations of the weather.
Eigen::VectorXd cloud_weights(const Scene& scene);

// A cloud of albedo 0.6 over ground of 0.15.
inline constexpr double kCloudContrast = 0.45;

}  // namespace palemap
