#pragma once

#include <cstdint>

#include "palemap/core/estimate.h"
#include "palemap/core/surfaces/colour_map.h"

namespace palemap {

// Explains the map as a mixture of a few surfaces whose spectra are not known. Sets fit.surfaces,
// darkest first and named "surface1" and so on; fit.map, with a layer of cover for each; and
// fit.surfaces_note. Where there are none to find, it sets only the note. docs/surfaces.md
// describes the method.
void add_found_surfaces(const Target& target, const ColourMap& map, std::uint32_t seed, Fit& fit);

}  // namespace palemap
