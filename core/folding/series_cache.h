#pragma once

#include <map>

#include "palemap/core/folding/series.h"

namespace palemap {

// The series of the exposures behind some stacks. `totals` must be those of the stacks without
// binning.left_out.
Series series_of(const Target& target, const PhaseTotals& totals, const ExposureReader& read,
                 const Binning& binning);

// The same, for twice the memory. It keeps each phase's part, and reads again only
// the phases whose cells have changed. Not thread-safe.
class SeriesCache {
 public:
  Series update(const Target& target, const PhaseTotals& totals, const ExposureReader& read,
                const Binning& binning);

 private:
  struct Phase {
    Cell total;
    Series series;  // With an area scale of 1.
  };
  Target target_;
  double bin_days_ = 0;
  std::map<std::int32_t, Phase> phases_;
};

}  // namespace palemap
