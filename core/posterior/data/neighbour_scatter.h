#pragma once

#include <Eigen/Core>
#include <vector>

namespace palemap {

// Checks the stated errors against the differences between neighbouring residuals. Those hold the
// noise and any fast weather. Weather has few colours, so the quietest colours measure the noise.
class NeighbourScatter {
 public:
  explicit NeighbourScatter(int bands);

  // Each block's bands are added between these two calls.
  void begin_block(int samples);
  void end_block();

  // `lost` is how many of the differences the fit has taken up.
  void add_band(int band, const double* residuals, const std::vector<double>& weights, double lost);

  // The scatter over what the stated errors give, and at least 1.
  double noise_scale() const;

 private:
  int bands_;
  // Neighbouring bands are summed in groups. For the block: groups × samples.
  Eigen::MatrixXd differences_;
  Eigen::MatrixXd members_;
  Eigen::VectorXd lost_;
  // For all blocks.
  Eigen::MatrixXd products_;
  Eigen::VectorXd counts_;
};

// Of the difference between two measurements with these weights.
inline double difference_weight(double a, double b) { return a > 0 && b > 0 ? a * b / (a + b) : 0; }

}  // namespace palemap
