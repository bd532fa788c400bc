#include "palemap/core/posterior/view/kernels.h"

#include "palemap/core/forward/harmonics.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// Degree 0 is scaled so that Lambert's kernel gives 1.
std::vector<Jet> harmonic_deviations(int degree, const Jet& slope) {
  std::vector<Jet> deviations(degree + 1, std::sqrt(4 * kPi));
  Jet variance;
  for (int l = 1; l <= degree; ++l) {
    deviations[l] = exp(-std::log(1 + l) / 2 * slope);
    variance.add_product((2 * l + 1) / (4 * kPi), square(deviations[l]));
  }
  const Jet scale = 1 / sqrt(variance);
  for (int l = 1; l <= degree; ++l) deviations[l] = deviations[l] * scale;
  return deviations;
}

// How much of a law's degree `from` goes to degree l of a kernel. With x the sine of the latitude,
// x Y_l = ε_l Y_(l−1) + ε_(l+1) Y_(l+1), where ε_l² = (l² − m²) / (4 l² − 1).
double mixing(const Kernel& kernel, int m, int l, int from, int degree) {
  const auto step = [&](int n) {
    return n > degree || n <= m ? 0 : std::sqrt((n * n - m * m) / (4.0 * n * n - 1));
  };
  const auto [constant, linear, quadratic] = kernel.polynomial;
  const int higher = std::max(l, from);
  if (from == l)
    return constant + (quadratic == 0 ? 0 : quadratic * (square(step(l)) + square(step(l + 1))));
  return step(higher) * (std::abs(l - from) == 1 ? linear : quadratic * step(higher - 1));
}

void add_scaled(const double* in, double factor, int count, double* out) {
#pragma omp simd
  for (int k = 0; k < count; ++k) out[k] += factor * in[k];
}

// The share of Y_l′m′ in exp(i (m′ − m) longitude) Y_lm, for complex orthonormal Y whose Y_l,−m is
// the conjugate of Y_lm. It takes the harmonic_index of (l, |m|) and of (l′, |m′|).
double overlap(int first, int second) {
  constexpr int kDegree = 12, kNodes = 256;
  static const Columns table = [] {
    Columns meridian(kNodes, 3), values, sums(harmonic_count(kDegree), harmonic_count(kDegree));
    for (int k = 0; k < kNodes; ++k) {
      meridian[0][k] = std::sin(kPi * (k + 0.5) / kNodes);
      meridian[2][k] = std::cos(kPi * (k + 0.5) / kNodes);
    }
    evaluate_harmonics(meridian, kDegree, values);
    for (int l = 1; l <= kDegree; ++l) {
      for (int m = 1; m <= l; ++m) {
        for (int k = 0; k < kNodes; ++k) values[harmonic_index(l, m)][k] /= std::sqrt(2);
      }
    }
    for (int a = 0; a < sums.columns(); ++a) {
      for (int b = 0; b < sums.rows(); ++b) {
        for (int k = 0; k < kNodes; ++k)
          sums[a][b] += 2 * kPi * kPi / kNodes * meridian[0][k] * values[a][k] * values[b][k];
      }
    }
    return sums;
  }();
  return table[first][second];
}

// Adds harmonic (l, m) of a kernel with a wave, times `scale`. With w the wave, the kernel is the
// law times (w + w̄) / 2 or (w − w̄) / 2i. `laws` has the real harmonics, whose norm is √2 times the
// complex ones' above order 0.
void add_wave(const Kernel& kernel, int l, int m, double scale,
              const std::vector<ComplexColumns>& laws, int degree, double* out) {
  for (const int side : {1, -1}) {
    const int signed_order = m + side * std::abs(kernel.wave), order = std::abs(signed_order);
    const double norm = std::sqrt((m > 0 ? 2.0 : 1.0) / (order != 0 ? 2 : 1));
    const double conjugate = signed_order < 0 ? -1 : 1;
    // Only harmonics with the same symmetry about the equator overlap.
    for (int from = order + (l + m) % 2; from <= degree; from += 2) {
      const double share =
          scale * norm * overlap(harmonic_index(l, m), harmonic_index(from, order)) / 2;
      const int run = laws[order].length();
      const double *real = laws[order][kernel.law * (degree + 1) + from], *imaginary = real + run;
      if (kernel.wave > 0) {
        add_scaled(real, share, run, out);
        add_scaled(imaginary, share * conjugate, run, out + run);
      } else {
        add_scaled(imaginary, share * side * conjugate, run, out);
        add_scaled(real, -share * side, run, out + run);
      }
    }
  }
}

std::vector<Directions> directions_at_nodes(const Views& views) {
  std::vector<Directions> directions;
  for (const Views::Node& node : views.nodes) {
    for (int span = 0; span < views.spans; ++span) directions.push_back(node.directions(span));
  }
  return directions;
}

}  // namespace

int Kernels::index_of(const Kernel& kernel) const {
  const auto found = std::ranges::find(list, kernel);
  if (found == list.end()) throw std::logic_error("an effect uses a kernel that none has listed");
  return static_cast<int>(found - list.begin());
}

Jet Kernels::power(const Kernel& kernel, int order) const {
  const int index = index_of(kernel), run = basis->orders[order].length();
  const auto product_with = [&](const Basis& other) {
    std::vector<double> sum(spans);
    for (int l = std::max(1, order); l <= basis->degree; ++l) {
      const double *a = basis->column(order, index, l), *b = other.column(order, index, l);
#pragma omp simd
      for (int k = 0; k < spans; ++k) sum[k] += a[k] * b[k] + a[run + k] * b[run + k];
    }
    return Jet(sum);
  };
  Jet power = product_with(*basis);
  for (const auto& [parameter, tangent] : tangents) {
    power.add_product(product_with(*tangent), 2 * Jet::parameter(0, parameter));
  }
  return power;
}

KernelShapes::KernelShapes(Views views, std::vector<Kernel> list, int degree)
    : views_(std::move(views)),
      list_(std::move(list)),
      laws_(std::ranges::max(list_, {}, &Kernel::law).law + 1),
      degree_(degree),
      directions_(directions_at_nodes(views_)),
      shapes_(directions_, laws_, degree),
      mean_power_(degree + 1) {
  for (const Kernel& kernel : list_) widest_wave_ = std::max(widest_wave_, std::abs(kernel.wave));
  for (std::size_t n = 0; n < views_.nodes.size(); ++n) {
    const Jet angle = phase_angle_of(views_.nodes[n]);
    moving_ |= angle.parameters() | views_.nodes[n].weight.parameters();
    if (moving_.any() && !shape_slopes_) shape_slopes_.emplace(directions_, laws_, degree, true);
    for (int l = 1; l <= degree; ++l) {
      const auto product_with = [&](const HarmonicKernels& other) {
        std::vector<double> products(views_.spans);
        for (int k = 0; k < views_.spans; ++k)
          products[k] = shapes_.lambert_product(other, n * views_.spans + k, l);
        return Jet(products);
      };
      Jet power = product_with(shapes_);
      if (shape_slopes_) power.add_product(2 * product_with(*shape_slopes_), change_of(angle));
      mean_power_[l].add_product(views_.nodes[n].weight, sqrt(power));
    }
  }
  for (Jet& power : mean_power_) power = square(power);
}

// Sets k = k_cos + i k_sin for each order that the kernels need: column (law · degrees + l).
void KernelShapes::average_laws(const Columns& turned, const KernelSettings& settings,
                                std::vector<ComplexColumns>& all) const {
  const int spans = views_.spans, count = static_cast<int>(directions_.size()),
            degrees = degree_ + 1;
  std::vector<Complex> steps(count, 1);
  std::vector<double> cos(count), sin(count);
  for (int v = 0; v < count; ++v) {
    const Views::Node& node = views_.nodes[v / spans];
    cos[v] = node.weight[v % spans];
    const double turns = settings.extra_turns_per_day.value() * node.days[v % spans];
    if (turns != 0) steps[v] = std::polar(1.0, -2 * kPi * turns);
  }
  all.resize(degree_ + 1);
  for (int m = 0; m <= std::min(degree_, settings.highest_order + widest_wave_); ++m) {
    for (int v = 0; v < count && m > 0; ++v) {
      const double next = cos[v] * steps[v].real() - sin[v] * steps[v].imag();
      sin[v] = cos[v] * steps[v].imag() + sin[v] * steps[v].real();
      cos[v] = next;
    }
    if (m < settings.lowest_order - widest_wave_) continue;
    ComplexColumns& laws = all[m];
    laws.reset(spans, laws_ * degrees);
    const int run = laws.length();
    const double has_sine = m > 0 ? 1 : 0;
    for (int law = 0; law < laws_; ++law) {
      for (int l = m; l <= degree_; ++l) {
        double *re = laws[law * degrees + l], *im = re + run;
        for (int first = 0; first < count; first += spans) {
          const double* x = turned[harmonic_index(l, m)] + law * count + first;
          const double* y = turned[harmonic_index(l, -m)] + law * count + first;
          const double *c = &cos[first], *s = &sin[first];
#pragma omp simd
          for (int k = 0; k < spans; ++k) {
            re[k] += x[k] * c[k] - y[k] * s[k];
            im[k] += has_sine * (x[k] * s[k] + y[k] * c[k]);
          }
        }
      }
    }
  }
}

// With a likewise for the map, order m of the light curve is Re(k ā exp(−i m Φ)). So z = ā, whose
// variance is twice that of a real harmonic.
Basis KernelShapes::average(const Columns& turned, const Kernels& kernels) const {
  const KernelSettings& settings = kernels.settings;
  const int degrees = degree_ + 1;
  thread_local std::vector<ComplexColumns> laws;
  average_laws(turned, settings, laws);
  Basis basis{degree_, std::vector<ComplexColumns>(settings.highest_order + 1)};
  for (int m = settings.lowest_order; m <= settings.highest_order; ++m) {
    basis.orders[m].reset(views_.spans, static_cast<int>(list_.size()) * degrees);
    for (int k = 0; k < std::ssize(list_); ++k) {
      const int reach = list_[k].polynomial == Kernel().polynomial ? 0 : 2;
      for (int l = m; l <= degree_; ++l) {
        const double scale = kernels.deviation[l].value() * (m > 0 ? std::sqrt(2) : 1);
        double* out = basis.orders[m][k * degrees + l];
        if (list_[k].wave != 0) {
          add_wave(list_[k], l, m, scale, laws, degree_, out);
          continue;
        }
        for (int from = std::max(m, l - reach); from <= std::min(degree_, l + reach); ++from) {
          const double share = scale * mixing(list_[k], m, l, from, degree_);
          if (share == 0) continue;
          add_scaled(laws[m][list_[k].law * degrees + from], share, 2 * laws[m].length(), out);
        }
      }
    }
  }
  return basis;
}

// A parameter can turn each node's kernels in the planet's frame, change their phase angle, and
// change their weight. The slope changes only the deviations.
void KernelShapes::add_tangents(const SpinFrame& frame, const Columns& turned,
                                Kernels& kernels) const {
  const KernelSettings& settings = kernels.settings;
  const int spans = views_.spans, count = static_cast<int>(directions_.size()),
            rows = turned.rows();
  // The axis leans towards the longitude ψ.
  const Jet tilt = views_.first_longitude ? settings.obliquity : Jet();
  const Jet psi = views_.first_longitude ? *views_.first_longitude - settings.theta_s : Jet();
  const Jet::Mask turning =
      moving_ | tilt.parameters() | psi.parameters() | settings.extra_turns_per_day.parameters();
  if ((turning | settings.slope.parameters()).none()) return;
  thread_local HarmonicRotation rotation;
  Columns slopes, turns(rows, 5), change;  // `turns` ends with the phase angle and the log weight.
  const int orders = std::min(degree_, settings.highest_order + widest_wave_);
  if (shape_slopes_) shape_slopes_->in_frame(frame, orders, rotation, slopes);
  for (int p = 0; p < Jet::kMostParameters; ++p) {
    if (settings.slope.parameters()[p]) {
      Basis tangent = *kernels.basis;
      for (ComplexColumns& order : tangent.orders) {
        for (int j = 0; j < order.columns(); ++j) {
          const Jet& deviation = kernels.deviation[j % (degree_ + 1)];
          const double factor = deviation.slope(p) / deviation.value();
          for (int k = 0; k < 2 * order.length(); ++k) order[j][k] *= factor;
        }
      }
      kernels.tangents[p] = std::make_shared<Basis>(std::move(tangent));
    }
    if (!turning[p]) continue;
    const Vec3 of_frame{psi.slope(p) * std::sin(tilt.value()), -tilt.slope(p),
                        psi.slope(p) * std::cos(tilt.value())};
    const double spin_per_day = 2 * kPi * settings.extra_turns_per_day.slope(p);
    for (int v = 0; v < count; ++v) {
      const Views::Node& node = views_.nodes[v / spans];
      const int span = v % spans;
      const ViewChange own =
          moving_[p] ? view_change(directions_[v], node.slope(p, span)) : ViewChange();
      const Vec3 turn = added(in_planet_frame(frame, 1, 0, own.turn), -1, of_frame);
      const std::array all{turn[0], turn[1], turn[2] - spin_per_day * node.days[span],
                           own.phase_angle, node.weight.slope(p, span) / node.weight[span]};
      for (int row = v; row < rows; row += count) {
        for (int i = 0; i < turns.columns(); ++i) turns[i][row] = all[i];
      }
    }
    turn_slightly(turns, turned, degree_, orders, change);
    for (int h = 0; h < change.columns() && moving_[p]; ++h) {
      for (int row = 0; row < rows; ++row) {
        change[h][row] += turns[3][row] * slopes[h][row] + turns[4][row] * turned[h][row];
      }
    }
    kernels.tangents[p] = std::make_shared<Basis>(average(change, kernels));
  }
}

Kernels KernelShapes::kernels(const KernelSettings& settings) const {
  SpinFrame frame;
  if (views_.first_longitude) {
    frame = spin_frame(unit_vector(0, degrees(views_.first_longitude->value())),
                       {degrees(settings.obliquity.value()), degrees(settings.theta_s.value())});
  }
  thread_local HarmonicRotation rotation;
  thread_local Columns turned;
  shapes_.in_frame(frame, std::min(degree_, settings.highest_order + widest_wave_ + 1), rotation,
                   turned);
  Kernels kernels{settings, views_.spans, list_};
  kernels.deviation = harmonic_deviations(degree_, settings.slope);
  kernels.basis = std::make_shared<Basis>(average(turned, kernels));
  add_tangents(frame, turned, kernels);
  kernels.typical_power.resize(degree_ + 1);
  Jet sum;
  for (int l = degree_; l > 0; --l) {
    sum.add_product(square(kernels.deviation[l]), mean_power_[l]);
    kernels.typical_power[l] = 4 * sum;
  }
  kernels.typical_power[0] = sum;
  return kernels;
}

}  // namespace palemap
