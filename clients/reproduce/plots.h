#pragma once

#include <string>
#include <vector>

#include "palemap/core/estimate.h"

// The report's plots, each a <figure> with an SVG picture.
namespace palemap::reproduce {

// Shades the axis surface, and marks the true axis with a cross and the fitted one with a ring.
std::string surface_figure(const Fit& fit, const Axis& truth, const std::string& caption);

// One band's folded albedos, with the BVLS maps' prediction.
std::string light_curve_figure(const Estimate& estimate, std::size_t band,
                               const std::string& caption);

std::string singular_value_figure(const std::vector<double>& values, const std::string& caption);

}  // namespace palemap::reproduce
