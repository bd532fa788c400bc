#pragma once

#include <vector>

#include "palemap/core/infra/complex_columns.h"

namespace palemap {

// A sum for each trial of a PhaseTable, with its phases and with their opposites.
struct PhasedSums {
  std::vector<double> forwards, backwards;
};

// Trial phases p for each row of some complex columns x, laid out so that the sums
// Σ_j |Σ_row p_row x_row,j|² of many trials are made at once. Safe to share between threads.
class PhaseTable {
 public:
  PhaseTable(int rows, int trials);

  int trials() const { return trials_; }
  void set(int row, int trial, Complex phase);

  // Adds to sums that have an element for each trial.
  void add_powers(ComplexView x, PhasedSums& sums) const;

 private:
  int trials_;
  // A column for each kDoubleVector trials. For each row it has their cosines, then their sines.
  Columns tiles_;
};

}  // namespace palemap
