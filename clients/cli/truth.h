#pragma once

#include <optional>
#include <string>

#include "palemap/v1/estimate.pb.h"

namespace palemap::cli {

// Reads what `palemap simulate --truth` wrote. Gives nothing for no path.
std::optional<v1::Truth> read_truth(const std::optional<std::string>& path);

}  // namespace palemap::cli
