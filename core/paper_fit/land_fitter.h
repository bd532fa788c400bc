#pragma once

#include <span>
#include <vector>

#include "palemap/core/paper_fit/design_matrix.h"
#include "palemap/core/solver/bvls.h"

namespace palemap {

// The epochs as the paper's least-squares problem, with every row divided by its σ.
struct AreaData {
  std::vector<int> epoch;      // Each row's index among the estimate's epochs.
  std::vector<double> weight;  // 1 / σ
  std::vector<DesignRow> rows;
  std::vector<double> land;
  std::vector<std::vector<double>> surfaces;  // [surface][row]
};

// Leaves out the epochs that could not be unmixed.
AreaData area_data(const Target& target, const std::vector<Epoch>& epochs);

// Row i taken counts[i] times.
AreaData resampled(const AreaData& data, const std::vector<int>& counts);

// Fits maps with values in 0–1 to one set of data, at one axis after another. The data must
// outlive it. Not thread-safe.
class LandFitter {
 public:
  LandFitter(const Target& target, const AreaData& data);

  // Builds the design matrix for the axis and fits the land, starting from the last land map.
  double chi2(const Axis& axis);

  // Fits other areas at the last axis. Throws BvlsFailure if BVLS does not converge.
  BvlsResult fit(std::span<const double> areas, std::span<const double> start);

  void start_from(std::vector<double> land) { land_ = std::move(land); }
  const std::vector<double>& land() const { return land_; }
  const DesignMatrix& design() const { return design_; }
  const BvlsSolver& solver() const { return solver_; }

  // The work so far.
  long solves() const { return solves_; }
  long steps() const { return steps_; }

 private:
  const AreaData& data_;
  DesignMatrix design_;
  BvlsSolver solver_;
  std::vector<double> lower_, upper_, land_;
  long solves_ = 0;
  long steps_ = 0;
};

}  // namespace palemap
