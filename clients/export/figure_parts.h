#pragma once

#include <optional>

#include "palemap/clients/export/map_panel.h"
#include "palemap/v1/estimate.pb.h"

// The lower parts of the PNG export. Each draws what the estimate has of it, which may be nothing,
// and returns the y of its bottom edge.
namespace palemap::exports {

// The found surfaces, the albedo, and the sea, seasons, weather and orbit.
double draw_findings(Canvas& canvas, const Slot& slot, const v1::Estimate& estimate,
                     const std::optional<v1::Truth>& truth);

// The photometry, the periodogram and the map in longitude.
double draw_early_results(Canvas& canvas, const Slot& slot, const v1::Estimate& estimate);

}  // namespace palemap::exports
