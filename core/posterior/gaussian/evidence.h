#pragma once

#include <Eigen/Core>
#include <optional>

#include "palemap/core/infra/phase_table.h"
#include "palemap/core/posterior/gaussian/linear_model.h"

namespace palemap {

// The evidence of a linear model: the likelihood with its fields integrated out. With
// K = G Gᴴ + N, each order above 0 is circular complex and gives −yᴴ K⁻¹ y − ln det K; order 0 is
// real and gives half of that.
//
// It keeps its memory between calls, and is not thread-safe. The data must outlive it.
class Evidence {
 public:
  explicit Evidence(const LinearData& data) : data_(data), orders_(data.data.columns()) {}

  // Nothing where rounding defeats the factorisation. The other methods refer to the model of the
  // last call, which must have succeeded.
  std::optional<double> evaluate(LinearModel model);
  const LinearModel& model() const { return model_; }

  // Finds the fields' posterior, which the methods below need.
  void solve();

  // The posterior mean and covariance of z at one order, field after field. Each has a prior
  // variance of 1.
  const std::vector<Complex>& mean(int order) const { return orders_[order].mean; }
  ComplexColumns covariance(int order) const;

  // K⁻¹ y. Any part of K times this is the posterior mean of that part of the data.
  const ComplexColumns& weighted_residual(int order) const { return orders_[order].raw_residual; }

  // Each value less its prediction from the earlier blocks and colours, over the error of that:
  // [block · colours + colour]. Under the model these are independent, with a variance of 1.
  std::vector<Complex> innovations(int order, int blocks) const;

  // What the log evidence gains if the data at each block are turned by a phase: phases[order] has
  // a row for each block. This tries many spin rates at once.
  PhasedSums gains_with_phases(const std::vector<PhaseTable>& phases);

  // The derivatives of the log evidence with respect to parameters, from those of the model.
  // `information` is the average of the observed and the expected curvature,
  // uᵢᴴ K⁻¹ uⱼ with uᵢ = ∂ᵢK K⁻¹ y (Gilmour, Thompson & Cullis 1995).
  struct Derivatives {
    Eigen::VectorXd gradient;
    Eigen::MatrixXd information;
  };
  Derivatives differentiate(const std::vector<LinearModel>& tangents, int threads = 1);

 private:
  // All but `raw_` are whitened, by a matrix W with W N Wᵀ = 1.
  struct Order {
    AlignedVector whitening;
    int count = 0;              // Of z.
    ComplexColumns design;      // G, then y.
    ComplexColumns factor;      // L, with L Lᴴ = 1 + Gᴴ G.
    ComplexColumns half_gain;   // G L⁻ᴴ
    ComplexColumns gain;        // K⁻¹ G
    std::vector<Complex> mean;  // Gᴴ K⁻¹ y
    ComplexColumns residual;    // K⁻¹ y
    ComplexColumns raw_residual;
    AlignedVector raw_noise_gradient;
    ComplexColumns responses;  // u for each parameter.
  };

  // The memory that one thread works in.
  struct Scratch {
    AlignedVector loads;
    std::vector<const double*> kernels;
    ComplexColumns change, products, work;
    std::vector<Complex> coefficients;
  };

  void gather(const Field& field, const Basis& basis, int order, Scratch& scratch) const;
  void build_columns(int count, Scratch& scratch, double* out) const;
  void find_half_gain(Order& order);
  void solve_order(Order& order);
  void find_noise_gradient(Order& order);
  double respond(int m, const LinearModel& tangent, Scratch& scratch, double* out) const;

  const LinearData& data_;
  LinearModel model_;
  std::vector<Order> orders_;
  AlignedVector matrices_;
  ComplexColumns work_;
  std::vector<Complex> coefficients_;
  std::vector<Scratch> scratches_{1};
};

}  // namespace palemap
