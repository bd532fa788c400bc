#pragma once

#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/input/columns.h"

namespace palemap::input {

// What a file says of a column, apart from its name.
struct Declaration {
  std::string unit;
  std::string description;
  std::optional<double> time_zero;  // A Julian date that overrides what the name suggests.
  bool is_float32 = false;
  std::string time_scale;
};

// Sets the layout's conversions from its columns' names and declarations, of which there is one for
// each name. A unit of a column in use is either converted or becomes the layout's problem.
// `time_system` is the scale that the file declares for all of its times, if any.
void set_conversions(Layout& layout, const std::vector<Declaration>& declared, FluxUnit flux_unit,
                     const std::string& time_system);

}  // namespace palemap::input
