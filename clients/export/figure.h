#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/export/export.h"
#include "palemap/clients/export/panels.h"

namespace palemap::exports {

// An estimate's pictures. Each part is drawn when first asked for, and once for all formats. The
// estimate and the truth must outlive it. Throws std::runtime_error. Not safe across threads.
class Figure {
 public:
  Figure(const v1::Estimate& estimate, const std::optional<v1::Truth>& truth)
      : estimate_(estimate), truth_(truth) {}

  // The results in words, and the panels.
  std::string sheet(Format format);

  // One panel, at a journal's column width.
  std::string panel(const std::string& name, Format format);
  std::vector<std::string> panel_names();

 private:
  const std::vector<Panel>& panels();
  const Canvas& in_a_column(const Panel& panel);
  Canvas draw_sheet();

  const v1::Estimate& estimate_;
  const std::optional<v1::Truth>& truth_;
  std::optional<std::vector<Panel>> panels_;
  std::map<std::string, Canvas> columns_;
  std::optional<Canvas> sheet_;
};

}  // namespace palemap::exports
