#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "palemap/clients/export/chart_panel.h"
#include "palemap/clients/export/map_panel.h"

// Which maps and charts an estimate has. docs/exports.md lists their names.
namespace palemap::exports {

struct Panel {
  std::string name;
  std::variant<MapPanel, Chart> content;
  bool on_sheet = true;  // Otherwise it is only drawn alone.
};

// The most telling first. They refer to the estimate and the truth.
std::vector<Panel> map_panels(const v1::Estimate& estimate, const std::optional<v1::Truth>& truth);
std::vector<Panel> chart_panels(const v1::Estimate& estimate,
                                const std::optional<v1::Truth>& truth);

// Shades how well each axis fits, and marks the best with a ring and the true one with a cross.
Chart axis_chart(const v1::Fit& fit, const std::optional<v1::Truth>& truth);

// Whether some estimate could have a panel of this name.
bool is_panel_name(std::string name);

}  // namespace palemap::exports
