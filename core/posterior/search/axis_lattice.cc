#include "palemap/core/posterior/search/axis_lattice.h"

#include <map>
#include <stdexcept>

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/interpolation.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/solver/axis_search.h"

namespace palemap {
namespace {

constexpr double kBaseStepDeg = 15;
constexpr int kBaseSpan = 1 << 12;  // A base cell, in the lattice's finest steps.
constexpr int kTurn = static_cast<int>(360 / kBaseStepDeg) * kBaseSpan;
constexpr double kNegligible = 11;  // Below the peak, in the logarithm.
constexpr double kNearTop = 6;

double combine(const Four& weights, const Four& values) {
  return weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2] +
         weights[3] * values[3];
}

// One cell of the lattice, with the 4 × 4 nodes round it: values[ζ][Θs].
struct Patch {
  int i = 0, j = 0, span = 0;
  std::array<Four, 4> values{};
  double top = 0;  // Its ceiling().

  Four along_theta(double u) const {
    const Four weights = cubic_weights(u);
    Four line{};
    for (int b = 0; b < 4; ++b) {
      line[b] = combine(weights, {values[0][b], values[1][b], values[2][b], values[3][b]});
    }
    return line;
  }
  double at(double u, double v) const { return combine(cubic_weights(v), along_theta(u)); }

  // The largest finite difference with this stencil along each direction, on the middle lines.
  std::pair<double, double> difference(const Four& stencil) const {
    double tilt = 0, turn = 0;
    for (const int k : {1, 2}) {
      tilt = std::max(tilt, std::abs(combine(stencil, along_obliquity(k))));
      turn = std::max(turn, std::abs(combine(stencil, values[k])));
    }
    return {tilt, turn};
  }
  Four along_obliquity(int b) const {
    return {values[0][b], values[1][b], values[2][b], values[3][b]};
  }
  double roughness() const {
    const auto [tilt, turn] = difference({-1, 3, -3, 1});
    return std::max(tilt, turn);
  }
  std::pair<double, double> curvature() const { return difference({0.5, -0.5, -0.5, 0.5}); }

  // No more than this can lie in the cell, if the function is as smooth as its nodes suggest.
  double ceiling() const {
    constexpr int kProbes = 8;
    double highest = -INFINITY;
    for (int a = 0; a <= kProbes; ++a) {
      const Four line = along_theta(static_cast<double>(a) / kProbes);
      for (int b = 0; b <= kProbes; ++b) {
        highest = std::max(highest, combine(cubic_weights(static_cast<double>(b) / kProbes), line));
      }
    }
    const auto [tilt, turn] = curvature();
    return highest + (tilt + turn) / (4 * kProbes * kProbes) + 0.3 * roughness();
  }
};

class Lattice {
 public:
  Lattice(const LogLikelihood& function, const Interval& range, int threads)
      : function_(function),
        range_(range),
        base_rows_(static_cast<int>(std::ceil((range.high - range.low) / kBaseStepDeg))),
        threads_(threads) {}

  Axis step() const { return {(range_.high - range_.low) / base_rows_ / kBaseSpan, 360.0 / kTurn}; }
  Axis axis_at(double i, double j) const {
    return {range_.low + i * step().obliquity_deg, j * step().theta_s_deg};
  }

  // Splits cells until the rest are negligible or resolved, and returns all that were not split.
  std::vector<Patch> leaves(std::size_t most_nodes, const std::optional<Axis>& peak) {
    const double at_peak = peak ? function_(*peak, 0) : -HUGE_VAL;
    std::vector<Patch> open, done;
    for (int i = 0; i < base_rows_; ++i) {
      for (int j = 0; j < kTurn; j += kBaseSpan) open.push_back({i * kBaseSpan, j, kBaseSpan});
    }
    while (!open.empty()) {
      fill(open);
      std::ranges::stable_sort(open, std::greater(), &Patch::top);
      std::vector<Patch> next;
      for (const Patch& patch : open) {
        const double depth = highest_ - patch.top;
        // A cubic's error is about a fiftieth of the third difference, and matters less in a tail.
        const bool hides_peak = peak && is_near(patch, *peak) && highest_ < at_peak - kNearTop;
        const bool resolved =
            !hides_peak && (depth > kNegligible || patch.roughness() < 2 + std::max(0.0, depth));
        if (resolved || patch.span == 1 || nodes_.size() + next.size() > most_nodes) {
          if (!resolved) stop_ = LatticeStop::kOutOfBudget;
          done.push_back(patch);
          continue;
        }
        const int half = patch.span / 2;
        for (int k = 0; k < 4; ++k)
          next.push_back({patch.i + k / 2 * half, patch.j + k % 2 * half, half});
      }
      open = std::move(next);
    }
    return done;
  }

  double highest() const { return highest_; }
  LatticeStop stop() const { return stop_; }

 private:
  using Node = std::pair<int, int>;

  // Within half a cell of it.
  bool is_near(const Patch& patch, const Axis& axis) const {
    const Axis centre = axis_at(patch.i + patch.span / 2.0, patch.j + patch.span / 2.0);
    return std::abs(axis.obliquity_deg - centre.obliquity_deg) <=
               patch.span * step().obliquity_deg &&
           std::abs(wrap_180(axis.theta_s_deg - centre.theta_s_deg)) <=
               patch.span * step().theta_s_deg;
  }

  // Across a pole the lattice goes on at Θs + 180°, and at the pole Θs means nothing.
  Node node(const Patch& patch, int a, int b) const {
    int i = patch.i + (a - 1) * patch.span, j = patch.j + (b - 1) * patch.span;
    const int last = base_rows_ * kBaseSpan;
    if ((i < 0 && range_.low == 0) || (i > last && range_.high == 180)) {
      i = i < 0 ? -i : 2 * last - i;
      j += kTurn / 2;
    }
    const bool pole = (i == 0 && range_.low == 0) || (i == last && range_.high == 180);
    return {i, pole ? 0 : (j + kTurn) % kTurn};
  }

  void fill(std::vector<Patch>& patches) {
    std::vector<std::map<Node, double>::iterator> added;
    for (const Patch& patch : patches) {
      for (int k = 0; k < 16; ++k) {
        const auto [entry, is_new] = nodes_.try_emplace(node(patch, k / 4, k % 4));
        if (is_new) added.push_back(entry);
      }
    }
    parallel_for(static_cast<int>(added.size()), threads_, [&](int k, int worker) {
      auto& [place, value] = *added[k];
      value = function_(axis_at(place.first, place.second), worker);
      if (!std::isfinite(value)) {
        throw std::runtime_error("the posterior cannot be computed: the evidence is not finite");
      }
    });
    for (Patch& patch : patches) {
      for (int k = 0; k < 16; ++k)
        patch.values[k / 4][k % 4] = nodes_.at(node(patch, k / 4, k % 4));
      patch.top = patch.ceiling();
      for (const int a : {1, 2})
        highest_ = std::max({highest_, patch.values[a][1], patch.values[a][2]});
    }
  }

  const LogLikelihood& function_;
  Interval range_;
  int base_rows_;
  int threads_;
  std::map<Node, double> nodes_;
  double highest_ = -INFINITY;
  LatticeStop stop_ = LatticeStop::kResolved;
};

// Boxes of a quarter of the local σ, and no wider than 2.5°.
void sample(const Lattice& lattice, const Patch& patch, double& highest,
            std::vector<AxisSample>& samples) {
  const auto parts = [&](double curvature, double step_deg) {
    return static_cast<int>(std::ceil(
        std::clamp(std::max(4 * std::sqrt(curvature), patch.span * step_deg / 2.5), 2.0, 400.0)));
  };
  const Axis step = lattice.step();
  const int rows = parts(patch.curvature().first, step.obliquity_deg);
  const int columns = parts(patch.curvature().second, step.theta_s_deg);
  const Axis size{patch.span * step.obliquity_deg / rows, patch.span * step.theta_s_deg / columns};
  for (int a = 0; a < rows; ++a) {
    const double u = (a + 0.5) / rows;
    const Four line = patch.along_theta(u);
    for (int b = 0; b < columns; ++b) {
      const double v = (b + 0.5) / columns, value = combine(cubic_weights(v), line);
      if (value < highest - kNegligible) continue;
      highest = std::max(highest, value);
      samples.push_back(
          {lattice.axis_at(patch.i + u * patch.span, patch.j + v * patch.span), size, value});
    }
  }
}

AxisSurface surface_of(const Lattice& lattice, const std::vector<Patch>& leaves,
                       const Interval& range, double highest) {
  AxisSurface surface = axis_grid(range, 5, 5);
  const std::size_t columns = surface.theta_s_deg.size();
  const Axis step = lattice.step();
  for (const Patch& patch : leaves) {
    for (std::size_t a = 0; a < surface.obliquity_deg.size(); ++a) {
      const double u =
          ((surface.obliquity_deg[a] - range.low) / step.obliquity_deg - patch.i) / patch.span;
      if (std::abs(u - 0.5) > 0.5 + 1e-9) continue;
      for (std::size_t b = 0; b < columns; ++b) {
        const double v = (surface.theta_s_deg[b] / step.theta_s_deg - patch.j) / patch.span;
        if (std::abs(v - 0.5) > 0.5 + 1e-9) continue;
        surface.delta_chi2[a * columns + b] = std::max(0.0, 2 * (highest - patch.at(u, v)));
      }
    }
  }
  return surface;
}

}  // namespace

AxisDistribution explore_axes(const LogLikelihood& log_likelihood,
                              const Interval& obliquity_range_deg, int threads,
                              std::size_t most_evaluations, const std::optional<Axis>& known_peak) {
  Lattice lattice(log_likelihood, obliquity_range_deg, threads);
  const std::vector<Patch> leaves = lattice.leaves(most_evaluations, known_peak);
  AxisDistribution result{.stop = lattice.stop()};
  double highest = -INFINITY;
  for (const Patch& patch : leaves) {
    if (patch.top >= lattice.highest() - kNegligible)
      sample(lattice, patch, highest, result.samples);
  }
  std::erase_if(result.samples,
                [&](const AxisSample& s) { return s.log_density < highest - kNegligible; });
  double sum = 0;
  for (AxisSample& s : result.samples) {
    sum += s.probability = std::exp(s.log_density - highest) *
                           std::sin(radians(s.axis.obliquity_deg)) * radians(s.size.obliquity_deg) *
                           radians(s.size.theta_s_deg);
  }
  for (AxisSample& s : result.samples) s.probability /= sum;
  const double solid_angle =
      2 * kPi *
      (std::cos(radians(obliquity_range_deg.low)) - std::cos(radians(obliquity_range_deg.high)));
  result.log_mean = highest + std::log(sum / solid_angle);
  result.highest = highest;
  result.surface = surface_of(lattice, leaves, obliquity_range_deg, highest);
  return result;
}

}  // namespace palemap
