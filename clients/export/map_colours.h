#pragma once

#include <functional>

#include "palemap/clients/export/map_panel.h"
#include "palemap/clients/export/map_sampler.h"

namespace palemap::exports {

// The colour of each place in a panel, which must outlive the function. docs/exports.md gives the
// rules, and clients/web/src/texture.ts follows them for the page.
std::function<Colour(const Sample&)> map_colours(const MapPanel& panel);

}  // namespace palemap::exports
