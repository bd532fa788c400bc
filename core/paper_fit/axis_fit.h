#pragma once

#include <vector>

#include "palemap/core/paper_fit/land_fitter.h"
#include "palemap/core/solver/axis_search.h"

// The paper's fit of (ζ, Θs): the least χ² of the best map.
namespace palemap {

// Fills a grid from axis_grid with χ² itself, not its excess over the least value.
void scan_chi2(const Target& target, const AreaData& data, int threads, AxisSurface& surface);

struct AxisFit {
  std::vector<AxisValue> minima;           // Lowest first.
  std::vector<double> land;                // The map at the lowest.
  AxisSurface surface;                     // χ² above the lowest.
  LocalStop stop = LocalStop::kConverged;  // Of the first refinement that stopped short, if any.
};

// Scans the whole range, then refines the best minima of the scan and the last axis. The last axis
// wins only where it leads to a deeper minimum than the scan does, so that the history of a
// stream does not show in the result.
AxisFit fit_axis(const Target& target, const AreaData& data, const WarmStart& warm, int threads,
                 int most_evaluations = LocalSearch().most_evaluations);

}  // namespace palemap
