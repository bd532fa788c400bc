// The part of Evidence that differentiates it.

#include "palemap/core/infra/parallel.h"
#include "palemap/core/posterior/gaussian/evidence.h"

namespace palemap {

// ∂/∂N = K⁻¹ y yᴴ K⁻¹ − K⁻¹, at each block. Whitened, K⁻¹ = 1 − (G L⁻ᴴ)(G L⁻ᴴ)ᴴ.
void Evidence::find_noise_gradient(Order& order) const {
  const Runs runs = data_.runs;
  AlignedVector& gradient = order.raw_noise_gradient;
  gradient.resize(order.whitening.size());
  AlignedVector other(gradient.size());
  outer_at_places(runs, order.half_gain.view(), gradient.data());
  outer_at_places(runs, order.residual.view(), other.data());
  for (std::size_t k = 0; k < gradient.size(); ++k) gradient[k] += other[k];
  for (int a = 0; a < runs.size; ++a) {
    for (int k = 0; k < runs.run; ++k) gradient[(a * runs.size + a) * runs.run + k] -= 1;
  }
  const double* back = order.unwhitening.data();
  multiply_at_places(runs, back, gradient.data(), runs.size, other.data());
  multiply_at_places(runs, back, transposed(runs, other).data(), runs.size, gradient.data());
}

// `first` is the field's first column of G, and `kernel` the kernel's column for that.
void Evidence::look(int m, int field, int first, const double* kernel, Scratch& scratch,
                    Sight& out) const {
  const Order& order = orders_[m];
  const Runs runs = data_.runs;
  const int count = model_.fields[field].columns(m);
  out.kernel = {kernel, runs.run, count};
  out.light.assign(2 * runs.run, 0);
  add_combination(out.kernel, &order.mean[first], out.light.data());
  correlate_at_places(runs, order.gain.view(first, count), kernel, scratch.volume.data());
  out.volume.resize(scratch.volume.size());
  multiply_at_places(runs, order.unwhitening.data(), scratch.volume.data(), 1, out.volume.data());
}

// For the change D of G that these loads make through the sight's kernel: adds D z to the raw
// response and Dᴴ K⁻¹ y to the coefficients, and returns Re tr(Gᴴ K⁻¹ D).
double Evidence::add_loads(int m, const double* loads, const Sight& sight, int first,
                           Scratch& scratch) const {
  const double trace =
      products_at_places(data_.runs, loads,
                         {sight.light.data(), scratch.raw_response.data(),
                          orders_[m].raw_residual[0], scratch.dots.data(), sight.volume.data()});
  inner_products(sight.kernel, {scratch.dots.data(), data_.runs.run, 1}, scratch.products);
  for (int j = 0; j < sight.kernel.columns; ++j)
    scratch.coefficients[first + j] += scratch.products.at(j, 0);
  return trace;
}

// Returns the derivative of the log evidence, and writes ∂K K⁻¹ y to `out`.
double Evidence::respond(int m, const LinearModel& tangent, Scratch& scratch, double* out) const {
  const Order& order = orders_[m];
  const int length = data_.data.length();
  double change = 0;
  if (!tangent.noise.empty() && !tangent.noise[m].empty()) {
    const double *noise = tangent.noise[m].data(), *gradient = order.raw_noise_gradient.data();
    const int size = data_.runs.size * length;
#pragma omp simd reduction(+ : change)
    for (int k = 0; k < size; ++k) change += noise[k] * gradient[k];
    multiply_at_places(data_.runs, noise, order.raw_residual[0], 2, scratch.raw_response.data());
  } else {
    std::ranges::fill(scratch.raw_response, 0);
  }
  scratch.coefficients.assign(order.count, 0);
  int begin = order.count, end = 0;  // The columns that change.
  for (int f = 0, first = 0; f < std::ssize(model_.fields);
       first += model_.fields[f++].columns(m)) {
    const Field &field = model_.fields[f], &moved = tangent.fields[f];
    if (field.columns(m) == 0 || (moved.kernels.empty() && !tangent.basis)) continue;
    begin = std::min(begin, first);
    end = first + field.columns(m);
    for (int t = 0; t < std::ssize(moved.kernels); ++t) {
      const auto slot = std::ranges::find(field.kernels, moved.kernels[t]) - field.kernels.begin();
      change -=
          2 * add_loads(m, &moved.loads[t * length], order.sights[f].at(slot), first, scratch);
    }
    for (int t = 0; tangent.basis && t < std::ssize(field.kernels); ++t) {
      look(m, f, first, tangent.basis->column(m, field.kernels[t], field.first_degree(m)), scratch,
           scratch.sight);
      change -= 2 * add_loads(m, &field.loads[t * length], scratch.sight, first, scratch);
    }
  }
  multiply_at_places(data_.runs, order.whitening.data(), scratch.raw_response.data(), 2, out);
  for (int j = begin; j < end; ++j) {
    const Complex c = scratch.coefficients[j];
    change += 2 * (c.real() * order.mean[j].real() + c.imag() * order.mean[j].imag());
  }
  if (begin < end)
    add_combination(order.design.view(begin, end - begin), &scratch.coefficients[begin], out);
  return change;
}

void Evidence::prepare_derivatives(int m, int parameters, Scratch& scratch) {
  Order& order = orders_[m];
  find_noise_gradient(order);
  order.responses.reshape(data_.data.length(), parameters);
  order.sights.resize(model_.fields.size());
  for (int f = 0, first = 0; f < std::ssize(model_.fields);
       first += model_.fields[f++].columns(m)) {
    const Field& field = model_.fields[f];
    order.sights[f].resize(field.columns(m) > 0 ? field.kernels.size() : 0);
    for (std::size_t t = 0; t < order.sights[f].size(); ++t) {
      look(m, f, first, model_.basis->column(m, field.kernels[t], field.first_degree(m)), scratch,
           order.sights[f][t]);
    }
  }
}

Eigen::MatrixXd Evidence::information_at(int m) const {
  const Order& order = orders_[m];
  ComplexColumns explained(std::max(1, order.count), order.responses.columns());
  inner_products(order.half_gain.view(), order.responses.view(), explained);
  return real_products(order.responses.view()) - real_products(explained.view());
}

Evidence::Derivatives Evidence::differentiate(const std::vector<LinearModel>& tangents,
                                              int threads) {
  const int length = data_.data.length(), parameters = static_cast<int>(tangents.size());
  scratches_.resize(threads);
  for (Scratch& scratch : scratches_) {
    scratch.raw_response.resize(2 * length);
    scratch.dots.resize(2 * data_.runs.run);
    scratch.volume.resize(length);
    scratch.products.reshape(model_.basis ? model_.basis->degree + 1 : 1, 1);
  }
  std::vector<Derivatives> parts(model_.highest_order + 1 - model_.lowest_order);
  parallel_for(static_cast<int>(parts.size()), threads, [&](int k, int worker) {
    const int m = model_.lowest_order + k;
    prepare_derivatives(m, parameters, scratches_[worker]);
    parts[k].gradient.resize(parameters);
    for (int i = 0; i < parameters; ++i)
      parts[k].gradient[i] = respond(m, tangents[i], scratches_[worker], orders_[m].responses[i]);
    parts[k].information = information_at(m);
  });
  Derivatives sum{Eigen::VectorXd::Zero(parameters), Eigen::MatrixXd::Zero(parameters, parameters)};
  for (int k = 0; k < std::ssize(parts); ++k) {
    sum.gradient += order_weight(model_.lowest_order + k) * parts[k].gradient;
    sum.information += order_weight(model_.lowest_order + k) * parts[k].information;
  }
  return sum;
}

}  // namespace palemap
