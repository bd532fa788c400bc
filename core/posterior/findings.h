#pragma once

#include "palemap/core/posterior/fitted_planet.h"
#include "palemap/core/posterior/light_curve.h"

// What the planet is like, besides its axis and its ground: its sea, its seasons and its weather.
namespace palemap {

// Sets fit.glint, fit.seasons and fit.weather. Seasons need the orbit to give the geometry.
void add_findings(const Inference& inference, const FittedPlanet& planet, const Series& series,
                  const LightCurve& curve, Fit& fit);

}  // namespace palemap
