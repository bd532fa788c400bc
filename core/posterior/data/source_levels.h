#pragma once

#include <span>

#include "palemap/core/folding/series.h"
#include "palemap/core/infra/columns.h"

namespace palemap {

// One band of one block of relative fluxes. Each source has a level of its own, and
//     flux = level · (1 + Σ_j coefficient_j term_j).
// A source that sees half a turn has a mean that differs from its level, so the two are found in
// turn. The arguments must outlive it.
class SourceLevels {
 public:
  // `terms` has a row for each of the samples, and its first column is 1.
  SourceLevels(const Series& series, const std::vector<int>& samples, int band,
               const Columns& terms);

  // The terms after the first, less their mean in each source. A fit to these leaves the levels
  // free.
  const Columns& terms() const { return centred_; }

  // With the levels that these coefficients imply, sets each sample's `share`, which is 1 plus its
  // departure from its source's mean in units of the level, and its weight. `level` is laid out as
  // the series' albedos are. A source whose mean is lost in its noise gets no weight.
  void divide(std::span<const double> coefficients, double* share, std::vector<double>& weights,
              std::vector<double>& level) const;

 private:
  struct Source {
    std::vector<int> rows;
    double weight = 0;
    double mean = 0;
    std::vector<double> mean_terms;
  };

  const Series& series_;
  std::vector<std::size_t> entries_;  // For each row: its index in the series' albedos.
  std::vector<Source> sources_;
  Columns centred_;
};

}  // namespace palemap
