#include "palemap/core/posterior/gaussian/evidence.h"

#include <numeric>

#include "palemap/core/infra/parallel.h"

namespace palemap {
namespace {

// Sets W = L⁻¹ at each block, where N = L Lᵀ, and returns Σ ln det N. The loops over the blocks are
// innermost, so that they are vectorised.
double whiten(Runs runs, const AlignedVector& noise, AlignedVector& lower,
              AlignedVector& whitening) {
  const int size = runs.size, run = runs.run;
  const auto at = [&](AlignedVector& matrix, int a, int b) {
    return &matrix[(a * size + b) * run];
  };
  const auto subtract_product = [run](const double* x, const double* y, double* out) {
#pragma omp simd
    for (int k = 0; k < run; ++k) out[k] -= x[k] * y[k];
  };
  const auto scale = [run](const double* factor, double* out) {
#pragma omp simd
    for (int k = 0; k < run; ++k) out[k] *= factor[k];
  };
  lower = noise;
  whitening.assign(noise.size(), 0);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b <= a; ++b) {
      for (int c = 0; c < b; ++c)
        subtract_product(at(lower, a, c), at(lower, b, c), at(lower, a, b));
      if (b < a) scale(at(whitening, b, b), at(lower, a, b));
    }
    const double* pivot = at(lower, a, a);
    double* diagonal = at(whitening, a, a);
#pragma omp simd
    for (int k = 0; k < run; ++k) diagonal[k] = 1 / std::sqrt(pivot[k]);
    for (int b = 0; b < a; ++b) {
      for (int c = b; c < a; ++c) {
        subtract_product(at(lower, a, c), at(whitening, c, b), at(whitening, a, b));
      }
      scale(diagonal, at(whitening, a, b));
    }
  }
  double log_determinant = 0;
  for (int k = 0; k < run; ++k) {
    double product = 1;
    for (int a = 0; a < size; ++a) product *= at(whitening, a, a)[k];
    log_determinant -= 2 * std::log(product);
  }
  return log_determinant;
}

void scale_column(ComplexColumns& matrix, int column, double factor) {
  double* values = matrix[column];
  const int count = 2 * matrix.length();
#pragma omp simd
  for (int k = 0; k < count; ++k) values[k] *= factor;
}

}  // namespace

AlignedVector Evidence::transposed(Runs runs, const AlignedVector& matrices) {
  AlignedVector result(matrices.size());
  for (int a = 0; a < runs.size; ++a) {
    for (int b = 0; b < runs.size; ++b) {
      std::copy_n(&matrices[(a * runs.size + b) * runs.run], runs.run,
                  &result[(b * runs.size + a) * runs.run]);
    }
  }
  return result;
}

void Evidence::fill_design(int m) {
  Order& order = orders_[m];
  order.count = unknowns_at(model_.fields, m);
  order.design.reshape(data_.data.length(), order.count + 1);
  int first = 0;
  for (const Field& field : model_.fields) {
    if (field.columns(m) == 0) continue;
    order.work.resize(std::max(order.work.size(), field.loads.size()));
    multiply_at_places(data_.runs, order.whitening.data(), field.loads.data(),
                       static_cast<int>(field.kernels.size()), order.work.data());
    order.kernels.clear();
    for (const int kernel : field.kernels)
      order.kernels.push_back(model_.basis->column(m, kernel, field.first_degree(m)));
    scale_at_places(data_.runs, order.work.data(), order.kernels, field.columns(m),
                    order.design[first]);
    first += field.columns(m);
  }
  multiply_at_places(data_.runs, order.whitening.data(), data_.data[m], 2, order.design[first]);
}

// yᴴ K⁻¹ y + ln det K, or NaN.
double Evidence::misfit_at(int m) {
  Order& order = orders_[m];
  const double log_determinant = whiten(data_.runs, model_.noise[m], order.work, order.whitening);
  fill_design(m);
  const int count = order.count;
  // The last row holds yᴴ G, so factorising also gives L⁻¹ Gᴴ y.
  order.factor.reshape(count + 1, count + 1);
  inner_products(order.design.view(), order.design.view(), order.factor, true);
  double misfit = order.factor[count][count] + log_determinant;
  for (int j = 0; j < count; ++j) order.factor[j][j] += 1;
  if (!factorise_cholesky(order.factor, count)) return NAN;
  for (int j = 0; j < count; ++j)
    misfit += 2 * std::log(order.factor[j][j]) - std::norm(order.factor.at(count, j));
  return misfit;
}

std::optional<double> Evidence::evaluate(LinearModel model, int threads) {
  model_ = std::move(model);
  const int lowest = model_.lowest_order;
  std::vector<double> parts(model_.highest_order + 1 - lowest);
  parallel_for(static_cast<int>(parts.size()), threads,
               [&](int k, int) { parts[k] = -order_weight(lowest + k) * misfit_at(lowest + k); });
  const double log_evidence = std::accumulate(parts.begin(), parts.end(), 0.0);
  return std::isfinite(log_evidence) ? std::optional(log_evidence) : std::nullopt;
}

void Evidence::find_half_gain(Order& order) {
  const int count = order.count, length = order.design.length();
  const ComplexColumns& factor = order.factor;
  order.coefficients.resize(count);
  order.half_gain.reshape(length, count);
  for (int j = 0; j < count; ++j) {
    std::copy_n(order.design[j], 2 * length, order.half_gain[j]);
    for (int k = 0; k < j; ++k) order.coefficients[k] = -std::conj(factor.at(j, k));
    add_combination(order.half_gain.view(0, j), order.coefficients.data(), order.half_gain[j]);
    scale_column(order.half_gain, j, 1 / factor[j][j]);
  }
}

// The phases enter only through |(G L⁻ᴴ)ᴴ y|², which is a sum over the blocks.
PhasedSums Evidence::gains_with_phases(const std::vector<PhaseTable>& phases) {
  const int size = data_.runs.size, run = data_.runs.run;
  const int trials = phases[model_.highest_order].trials();
  PhasedSums gains{std::vector<double>(trials), std::vector<double>(trials)};
  double unturned = 0;
  for (int m = model_.lowest_order; m <= model_.highest_order; ++m) {
    Order& order = orders_[m];
    find_half_gain(order);
    work_.reset(run, order.count);
    for (int j = 0; j < order.count; ++j) {
      for (int c = 0; c < size; ++c) {
        const double *h_re = order.half_gain[j] + c * run, *h_im = h_re + size * run;
        const double *y_re = order.design[order.count] + c * run, *y_im = y_re + size * run;
        double *re = work_[j], *im = re + run;
#pragma omp simd
        for (int k = 0; k < run; ++k) {
          re[k] += h_re[k] * y_re[k] + h_im[k] * y_im[k];
          im[k] += h_re[k] * y_im[k] - h_im[k] * y_re[k];
        }
      }
      unturned += std::norm(order.factor.at(order.count, j));
    }
    phases[m].add_powers(work_.view(), gains);
  }
  for (double& gain : gains.forwards) gain -= unturned;
  for (double& gain : gains.backwards) gain -= unturned;
  return gains;
}

void Evidence::solve_order(Order& order) const {
  const int count = order.count, length = order.design.length();
  const ComplexColumns& factor = order.factor;
  find_half_gain(order);
  order.gain.reshape(length, count);
  order.mean.resize(count);
  for (int j = count - 1; j >= 0; --j) {
    std::copy_n(order.half_gain[j], 2 * length, order.gain[j]);
    Complex sum = std::conj(factor.at(count, j));
    for (int k = j + 1; k < count; ++k) {
      order.coefficients[k] = -factor.at(k, j);
      sum += std::conj(order.coefficients[k]) * order.mean[k];
    }
    add_combination(order.gain.view(j + 1, count - j - 1), order.coefficients.data() + j + 1,
                    order.gain[j]);
    scale_column(order.gain, j, 1 / factor[j][j]);
    order.mean[j] = sum / factor[j][j];
  }
  order.residual.reshape(length, 1);
  std::copy_n(order.design[count], 2 * length, order.residual[0]);
  for (int j = 0; j < count; ++j) order.coefficients[j] = -order.mean[j];
  add_combination(order.design.view(0, count), order.coefficients.data(), order.residual[0]);
  order.raw_residual.reshape(length, 1);
  order.unwhitening = transposed(data_.runs, order.whitening);
  multiply_at_places(data_.runs, order.unwhitening.data(), order.residual[0], 2,
                     order.raw_residual[0]);
}

void Evidence::solve(int threads) {
  parallel_for(model_.highest_order + 1 - model_.lowest_order, threads,
               [&](int k, int) { solve_order(orders_[model_.lowest_order + k]); });
}

// (1 + Gᴴ G)⁻¹ = 1 − Gᴴ K⁻¹ G
ComplexColumns Evidence::covariance(int order) const {
  const Order& solved = orders_[order];
  ComplexColumns result(solved.count, solved.count);
  inner_products(solved.design.view(0, solved.count), solved.gain.view(), result);
  for (int j = 0; j < solved.count; ++j) {
    scale_column(result, j, -1);
    result[j][j] += 1;
  }
  return result;
}

// L⁻¹ y with L Lᴴ = 1 + G Gᴴ. As in `evaluate`, the factorisation gives it in an extra row.
std::vector<Complex> Evidence::innovations(int order, int blocks) const {
  const Order& solved = orders_[order];
  const auto [colours, run] = data_.runs;
  const int count = blocks * colours;
  const auto row_of = [each = colours, stride = run](int k) {
    return k % each * stride + k / each;
  };
  ComplexColumns adjoint(std::max(1, solved.count), count + 1), factor(count + 1, count + 1);
  for (int k = 0; k < count; ++k) {
    for (int j = 0; j < solved.count; ++j)
      adjoint.set(j, k, std::conj(solved.design.at(row_of(k), j)));
  }
  inner_products(adjoint.view(), adjoint.view(), factor, true);
  for (int k = 0; k < count; ++k) {
    factor[k][k] += 1;
    factor.set(count, k, std::conj(solved.design.at(row_of(k), solved.count)));
  }
  if (!factorise_cholesky(factor, count)) return {};
  std::vector<Complex> result(count);
  for (int k = 0; k < count; ++k) result[k] = std::conj(factor.at(count, k));
  return result;
}

}  // namespace palemap
