#pragma once

#include <span>
#include <string>
#include <string_view>

#include "palemap/v1/estimate.pb.h"

// The page, as one HTML file with its script and style inside.
namespace palemap::web {

// Reads from the routes of the daemon that serves it.
std::string_view live_page();

// Carries one target's history, oldest first, and needs nothing else. Of a history with more than
// 200 revisions it keeps 200, evenly spaced, the last among them.
std::string saved_page(std::span<const v1::Estimate> history);

}  // namespace palemap::web
