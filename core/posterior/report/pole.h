#pragma once

#include "palemap/core/posterior/search/inference.h"

// What is said only of a body whose geometry is given by vectors.
namespace palemap {

// Turns fit.axis, if there is one, into the pole in the frame of the vectors. Warns if they leave
// the orbit's frame, and so ζ or Θs, in doubt.
void add_pole(const Inference& inference, Fit& fit);

// Says so if the fluxes show that one of the two vectors points the wrong way; else empty.
std::string reversed_vector(const Target& target, const Series& series);

}  // namespace palemap
