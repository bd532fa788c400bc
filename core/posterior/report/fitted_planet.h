#pragma once

#include "palemap/core/posterior/report/ground.h"
#include "palemap/core/posterior/search/inference.h"
#include "palemap/core/surfaces/colour_map.h"

namespace palemap {

// The planet of one mode of the posterior, with its maps. The inference must outlive it.
struct FittedPlanet {
  // The solution that holds most of the probability near `quoted`, whose longitudes the maps get.
  // Where no axis is fitted, the best solution.
  FittedPlanet(const Inference& inference, const Axis& quoted);

  const Observations& observations() const { return model.observations(); }

  // The ground on the target's grid, with `draws` seeded draws of it.
  ColourMap colour_map(const PixelFields& fields, const std::vector<double>& exposure, int draws,
                       std::uint32_t seed) const;

  Solution solution;
  Axis axis;
  PlanetModel model;
  ZonalModel zonal;
  Scene scene;  // The zonal one, which has every map.
  FieldMaps maps;
  Ground ground;
};

// Where the star and the observer stand in the planet's frame, at the fitted orbit and spin rate.
class PlanetViews {
 public:
  explicit PlanetViews(const FittedPlanet& planet);

  Directions of_sample(const Series& series, int sample) const;
  Directions of_epoch(const Epoch& epoch) const;

 private:
  Directions at(double days, double turns, const Directions& given) const;

  Target target_;
  SpinFrame orbit_frame_;  // In that of the log's vectors.
  SpinFrame frame_;
  double turns_per_day_;
  double extra_turns_per_day_;  // Beyond the rate at which the epochs were folded.
};

// How well each HEALPix pixel is seen: its summed kernel, with 1 for the best.
std::vector<double> pixel_exposure(const PlanetViews& views, const Series& series, int nside);

}  // namespace palemap
