#pragma once

#include <optional>
#include <string>
#include <vector>

#include "palemap/core/unmixing/unmixing.h"

// What the mean spectrum of all exposures says about the planet and its target file.
namespace palemap {

// Every band must weigh the cells alike, or the mean is no mixture of the surfaces. So cells that
// lack a band are left out, unless that would leave out nearly all.
struct MeanSpectrum {
  std::vector<BandSums> bands;
  int fewest_bands = 0;  // Of the cells that went in, each with its `weight`.
};

MeanSpectrum mean_spectrum(const Stacks& stacks);

struct Radius {
  double earths = 0;
  double error = 0;
};

// Whether the target leaves the radius open and the flux can give it.
inline bool estimates_radius(const Target& target) {
  return !target.planet.radius_earth && needs_radius(target.flux_unit);
}

// The stacks assume one Earth radius, so the areas sum to the squared radius. They are those of the
// mean spectrum of all exposures: clipping at zero makes each epoch's own sum grow with its noise.
// Nothing is returned where the radius is not open, or the sum is within 5σ of zero.
std::optional<Radius> radius_from_areas(const Target& target, const Stacks& stacks);

// Warns where the surfaces cannot make that spectrum, or their areas do not sum to `area_scale`.
std::vector<std::string> spectrum_warnings(const Target& target, const Stacks& stacks,
                                           double area_scale);

}  // namespace palemap
