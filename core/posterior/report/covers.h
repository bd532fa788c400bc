#pragma once

#include "palemap/core/posterior/report/fitted_planet.h"

// From the fields to the cover fractions of the target's surfaces.
//
// The spectra are a guess. The map's colour at a place is taken to be Gaussian: the sum of land
// against sea, each surface against its own kind, fixed cloud, and a small part that no spectrum
// explains. The sizes of these are fitted to the colours that the map has, and each cover is the
// posterior mean.
namespace palemap {

// A cover before it is brought into 0–1: mean + weights · the fixed map's fields.
struct LinearCover {
  Eigen::VectorXd weights;
  double mean = 0;
  double mean_error = 0;
};

struct Covers {
  SurfaceMap map;  // "land" and each surface that is not cloud, in 0–1. `seen` is left empty.
  std::map<std::string, double> amplitude;  // The standard deviation of each surface's cover.
  LinearCover land;
};

// The target must have surfaces.
Covers covers_of(const FittedPlanet& planet, const PixelFields& fields);

}  // namespace palemap
