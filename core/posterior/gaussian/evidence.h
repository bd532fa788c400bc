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
  std::optional<double> evaluate(LinearModel model, int threads = 1);
  const LinearModel& model() const { return model_; }

  // Finds the fields' posterior, which the methods below need.
  void solve(int threads = 1);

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
  static double order_weight(int order) { return order == 0 ? 0.5 : 1; }
  static AlignedVector transposed(Runs runs, const AlignedVector& matrices);

  // What a field shows through one kernel. It turns any change of those loads into that of the
  // evidence, at a cost that does not grow with the field's degree.
  struct Sight {
    ComplexView kernel;
    AlignedVector light;   // Of the field's posterior mean: complex, at each block.
    AlignedVector volume;  // Half the derivative of ln det K with respect to each load.
  };

  // All but `raw_` are whitened, by a matrix W with W N Wᵀ = 1.
  struct Order {
    AlignedVector whitening, unwhitening;  // W and Wᵀ
    int count = 0;                         // Of z.
    ComplexColumns design;                 // G, then y.
    ComplexColumns factor;                 // L, with L Lᴴ = 1 + Gᴴ G.
    ComplexColumns half_gain;              // G L⁻ᴴ
    ComplexColumns gain;                   // K⁻¹ G
    std::vector<Complex> mean;             // Gᴴ K⁻¹ y
    ComplexColumns residual;               // K⁻¹ y
    ComplexColumns raw_residual;
    AlignedVector raw_noise_gradient;
    std::vector<std::vector<Sight>> sights;  // For each field, and each of its kernels.
    ComplexColumns responses;                // u for each parameter.
    AlignedVector work;
    std::vector<const double*> kernels;
    std::vector<Complex> coefficients;
  };

  // The memory that one thread works in.
  struct Scratch {
    AlignedVector raw_response, dots, volume;
    Sight sight;
    ComplexColumns products;
    std::vector<Complex> coefficients;
  };

  void fill_design(int m);
  double misfit_at(int m);
  static void find_half_gain(Order& order);
  void solve_order(Order& order) const;
  void find_noise_gradient(Order& order) const;
  void look(int m, int field, int first, const double* kernel, Scratch& scratch, Sight& out) const;
  double add_loads(int m, const double* loads, const Sight& sight, int first,
                   Scratch& scratch) const;
  double respond(int m, const LinearModel& tangent, Scratch& scratch, double* out) const;
  void prepare_derivatives(int m, int parameters, Scratch& scratch);
  Eigen::MatrixXd information_at(int m) const;

  const LinearData& data_;
  LinearModel model_;
  std::vector<Order> orders_;
  ComplexColumns work_;
  std::vector<Scratch> scratches_{1};
};

}  // namespace palemap
