#pragma once

#include <cstdint>

#include "palemap/core/posterior/search/inference.h"

namespace palemap {

struct ParameterDraw {
  int solution = 0;
  Parameters at;
};

// The axis comes from its posterior, and the rest from the solution's Gaussian at that axis.
std::vector<ParameterDraw> draw_parameters(const Inference& inference, int count,
                                           std::uint32_t seed);

}  // namespace palemap
