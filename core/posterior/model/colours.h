#pragma once

#include "palemap/core/infra/jet.h"
#include "palemap/core/posterior/data/observations.h"

namespace palemap {

// A Colour with derivatives. Each component may be an array, with an element for each time span.
using JetColour = std::vector<Jet>;

JetColour operator*(const Jet& factor, const JetColour& colour);
JetColour operator*(const Jet& factor, const Colour& colour);
JetColour operator+(JetColour a, const JetColour& b);
Jet dot(const JetColour& a, const JetColour& b);
JetColour normalized(const JetColour& colour);
Colour value_of(const JetColour& colour);  // In the first span.

// Multiplies the colour by a function of the air's optical depth. `factors` has that function's
// value at each of Observations::air_depths.
JetColour through_air(const Observations& data, const JetColour& factors, const JetColour& colour);

// The covariance Σ v vᵀ of independent changes of these colours: its lower triangle, row by row.
std::vector<Jet> covariance_of(const std::vector<JetColour>& changes);

}  // namespace palemap
