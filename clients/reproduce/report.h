#pragma once

#include <string>

#include "palemap/clients/reproduce/experiments.h"

namespace palemap::reproduce {

// One self-contained HTML page, with the published numbers beside ours.
std::string report_html(const Results& results, const Settings& settings);

}  // namespace palemap::reproduce
