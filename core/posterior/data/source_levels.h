#pragma once

#include <span>

#include "palemap/core/folding/series.h"
#include "palemap/core/infra/columns.h"

namespace palemap {

// One band of one block of relative fluxes. Each source has a level of its own, and
//     flux = level · (1 + Σ_j coefficient_j term_j).
// With the level eliminated, flux / its mean = (1 + h) / (1 + h̄), where h is the sum and h̄ its mean
// at the source's times. That is not linear where a source sees part of a turn, so the coefficients
// are found by Gauss–Newton steps. The arguments must outlive it.
class SourceLevels {
 public:
  // `terms` has a row for each of the samples, and its first column is 1.
  SourceLevels(const Series& series, const std::vector<int>& samples, int band,
               const Columns& terms);

  // Sets the linear problem that holds near these coefficients: terms(), and each sample's value
  // and weight. A source whose mean is lost in its noise gets no weight.
  void linearise(std::span<const double> coefficients, double* values,
                 std::vector<double>& weights);
  const Columns& terms() const { return linear_; }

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
  const Columns& terms_;
  Columns linear_;
};

}  // namespace palemap
