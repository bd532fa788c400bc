#pragma once

#include <optional>
#include <string>

#include "palemap/core/posterior/search/selection.h"

// Tests the target file's values against the mistakes that are easy to make: the solar day for the
// sidereal one, another spin period close by, angles in radians, the star's ω for the planet's, a
// time of periastron that is some days off, and a range of obliquities that leaves out the true
// one.
namespace palemap {

struct Mistake {
  std::string advice;       // Names the key and the value to try.
  bool moves_axis = false;  // By more than twice its error.
};

// The neighbour that the data prefer most, if they clearly prefer one. `rough` are the model's
// rough solutions, and `selection` what they led to, if that is known already. The spin period is
// tested only if it was given.
std::optional<Mistake> find_mistake(const PlanetModel& model, const std::vector<Solution>& rough,
                                    std::optional<Selection> selection, int threads);

}  // namespace palemap
