#pragma once

#include <string>
#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/folding/outliers.h"

// Tests of what the paper's method takes for granted: a fixed, bare, Lambertian map of the given
// surfaces, seen in short exposures by a steady instrument. Its χ² cannot tell, because the fit
// bends the axis and the map to absorb what is missing. docs/method.md has the measurements.
namespace palemap {

struct Verdict {
  std::string reason;  // Why the fit must not be quoted; empty when it may be.
  std::vector<std::string> warnings;
};

// `axis` is the paper's fit to these epochs. Throws BvlsFailure.
Verdict test_assumptions(const Target& target, const std::vector<Epoch>& epochs,
                         const ExposureReader& read, const Axis& axis);

}  // namespace palemap
