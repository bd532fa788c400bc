#pragma once

#include "palemap/core/exposure.h"
#include "palemap/core/invalid_input.h"

namespace palemap {

// An error that can be summed, but that no measurement has: a pipeline's mark, such as 1e30 for a
// missing value or 1e-30 for a zero. One tiny error would outweigh all the other data.
struct AbsurdErrorBar : InvalidInput {
  using InvalidInput::InvalidInput;
};

// The last part of check_exposure. Throws AbsurdErrorBar.
void check_error_bars(const Target& target, const Exposure& exposure);

}  // namespace palemap
