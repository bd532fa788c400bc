#pragma once

#include <string>
#include <vector>

#include "palemap/clients/cli/connection.h"
#include "palemap/core/exposure.h"

namespace palemap::cli {

struct Observed {
  Target target;
  std::vector<Exposure> exposures;
};

// A target's present settings, and all of its stored exposures.
Observed observed_by_daemon(const Connection& connection, const std::string& name);

}  // namespace palemap::cli
