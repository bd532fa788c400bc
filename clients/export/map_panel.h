#pragma once

#include <string>
#include <vector>

#include "palemap/clients/export/canvas.h"
#include "palemap/clients/export/styles.h"

namespace palemap::exports {

// One map and how to colour it. The maps that it points to must outlive it.
struct MapPanel {
  MapStyle style;
  const v1::Map* map = nullptr;
  v1::Layer layer;  // On the map's grid.
  double low = 0;   // The ends of the colour bar.
  double high = 1;
  // If there are any, their colours are mixed by their cover, and the layer is not drawn.
  std::vector<SurfaceColour> surfaces;
  const v1::Map* coasts = nullptr;  // A line is drawn where its layer "land" passes a half.
  bool has_negatives = false;       // Though it cannot have. They are drawn grey.
  std::string caption;
};

// With the scale that the style asks for, and a caption: the style's caveat, then how far to trust
// these values. Throws std::runtime_error on a map that is not whole.
MapPanel map_panel(const MapStyle& style, const v1::Map& map, v1::Layer layer);

// The title; the map in Hammer–Aitoff, with north up, east to the right and its unseen regions
// hatched; the key; and the caption.
void add_map(Canvas& canvas, const MapPanel& panel);

}  // namespace palemap::exports
