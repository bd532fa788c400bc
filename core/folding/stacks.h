#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <limits>
#include <map>
#include <vector>

#include "palemap/core/exposure.h"
#include "palemap/core/target.h"

// Folding. Each orbit has equal bins of time, called phases. A phase has a window at its centre,
// and each part of it is folded into spin bins. The cells inside windows are the paper's epochs.
namespace palemap {

enum class Part : int { kBeforeWindow = 0, kWindow = 1, kAfterWindow = 2 };

// Keys sort by time, then by spin bin.
struct CellKey {
  std::int32_t phase = 0;  // orbit · orbit_bins + orbit_bin; negative before the target's epoch.
  Part part = Part::kWindow;
  std::int32_t spin_bin = 0;  // 0 while the spin period is unknown.
  auto operator<=>(const CellKey&) const = default;
};

inline constexpr double kOutlierSigmas = 6;

// Sums over one band's apparent albedos a, with weights w = 1/σ². Where the target gives no
// radius, the albedos are those of a planet of one Earth radius.
struct BandSums {
  std::uint32_t count = 0;
  double weight = 0;          // Σ w
  double albedo = 0;          // Σ w a
  double albedo_squared = 0;  // Σ w a²
  // The extremes that noise cannot explain, which show whether the cell can hold an outlier.
  double highest_floor = -std::numeric_limits<double>::infinity();  // max (a − 6σ)
  double lowest_ceiling = std::numeric_limits<double>::infinity();  // min (a + 6σ)
  bool operator==(const BandSums&) const = default;
};

// Running sums of a cell's exposures. They do not depend on the order of folding, beyond rounding.
// An exposure's weight W is the sum of its bands' weights.
struct Cell {
  std::uint32_t exposures = 0;
  double weight = 0;        // Σ W
  double days = 0;          // Σ W d, with d the days since the start of the phase
  double days_squared = 0;  // Σ W d²
  double turns = 0;         // Σ W u, with u the spin phase in [0, 1)
  double turns_squared = 0;
  std::array<double, 3> to_star{};  // Σ W s and Σ W o, where the log gives the geometry
  std::array<double, 3> to_observer{};
  std::vector<BandSums> bands;
  bool operator==(const Cell&) const = default;
};

using Stacks = std::map<CellKey, Cell>;

CellKey cell_key(const Target& target, double time);

// Adds an exposure that has passed check_exposure to its cell, which may be empty.
void fold(const Target& target, const Exposure& exposure, Cell& cell);

void merge(const Cell& from, Cell& into);

// All cells in one.
Cell total(const Stacks& stacks);
using PhaseTotals = std::map<std::int32_t, Cell>;
PhaseTotals totals_by_phase(const Stacks& stacks);

Stacks fold_all(const Target& target, const std::vector<Exposure>& exposures);

// Whether exposures fold into the same cells and sums under both targets.
bool folds_alike(const Target& a, const Target& b);

// Julian dates. A phase is complete once observation time has passed the end of its window; its
// revision is made from the cells that sort before {phase, kAfterWindow, 0}.
double phase_start(const Target& target, std::int32_t phase);
double window_end(const Target& target, std::int32_t phase);

std::int32_t orbit_of(const Target& target, std::int32_t phase);

}  // namespace palemap
