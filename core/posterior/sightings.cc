#include "palemap/core/posterior/sightings.h"

#include "palemap/core/forward/lambert.h"
#include "palemap/core/infra/gauss_legendre.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// Two nodes average order m over an arc A with an error of (m A)⁴ / 4320, which is 0.1 % for order
// 4 over 22°. A longer arc gets four.
constexpr double kLongArc = radians(22);
int node_count(const Target& target, const std::vector<Stretch>& stretches) {
  if (target.geometry == Geometry::kPerExposure) return 2;
  int count = 1;
  for (const Stretch& stretch : stretches) {
    if (stretch.spread_days == 0) continue;
    const auto star = [&](double days) {
      return orbit_point(target, target.epoch + days).directions.to_star;
    };
    const double arc = std::sqrt(3) * angle_between(star(stretch.days - stretch.spread_days),
                                                    star(stretch.days + stretch.spread_days));
    const bool long_arc = arc > kLongArc || stretch.spread_days > target.orbit.period_days / 8;
    count = std::max(count, long_arc ? 4 : 2);
  }
  return count;
}

// Each harmonic of degree l has this standard deviation, in a field of unit variance. Degree 0 is
// scaled so that Lambert's kernel gives 1.
std::vector<double> harmonic_deviations(int degree, double slope) {
  std::vector<double> deviations(degree + 1, std::sqrt(4 * kPi));
  double variance = 0;
  for (int l = 1; l <= degree; ++l) {
    deviations[l] = std::pow(1 + l, -slope / 2);
    variance += (2 * l + 1) * square(deviations[l]) / (4 * kPi);
  }
  for (int l = 1; l <= degree; ++l) deviations[l] /= std::sqrt(variance);
  return deviations;
}

void add_power(const double* column, int run, double share, double* power) {
#pragma omp simd
  for (int k = 0; k < run; ++k) power[k] += share * (square(column[k]) + square(column[run + k]));
}

// Adds `factor` times one law's kernel times the sine of the latitude, x, to another law's, by
// x Y_l = ε_l Y_(l−1) + ε_(l+1) Y_(l+1), with ε_l² = (l² − m²) / (4 l² − 1).
void add_times_sine(int m, int run, int from, double factor, int to, Basis& basis) {
  for (int l = m; l <= basis.degree; ++l) {
    double* out = basis.orders[m][to * (basis.degree + 1) + l];
    for (const int other : {l - 1, l + 1}) {
      if (other < m || other > basis.degree) continue;
      const double higher = square(std::max(l, other));
      const double weight = factor * std::sqrt((higher - m * m) / (4 * higher - 1)) *
                            basis.deviation[l] / basis.deviation[other];
      const double* in = basis.column(m, from, other);
#pragma omp simd
      for (int k = 0; k < 2 * run; ++k) out[k] += weight * in[k];
    }
  }
}

void add_seasonal_kernels(int m, int run, Basis& basis) {
  add_times_sine(m, run, kLambertLaw, 1, kWinterLaw, basis);
  for (int l = m; l <= basis.degree; ++l) {
    const double* in = basis.column(m, kLambertLaw, l);
    double* out = basis.orders[m][kSolsticeLaw * (basis.degree + 1) + l];
    for (int k = 0; k < 2 * run; ++k) out[k] = -in[k] / 2;
  }
  add_times_sine(m, run, kWinterLaw, 1.5, kSolsticeLaw, basis);
}

}  // namespace

struct Sightings::Nodes {
  std::optional<Vec3> first_star;
  std::vector<Place> places;
  std::vector<Directions> views;
  std::vector<double> days, weights;

  Nodes(const Target& target, const Orbit& orbit, const std::vector<Stretch>& stretches) {
    const Target trial{.epoch = target.epoch, .planet = target.planet, .orbit = orbit};
    const bool on_orbit = target.geometry == Geometry::kOrbit;
    const Vec3 start = orbit_point(trial, target.epoch).directions.to_star;
    if (on_orbit) first_star = start;
    for (const Stretch& stretch : stretches) {
      const Directions middle = orbit_point(trial, target.epoch + stretch.days).directions;
      const Directions& view = on_orbit ? middle : stretch.views[0];
      const double phase_angle = angle_between(view.to_star, view.to_observer);
      places.push_back({phase_angle,
                        mean_air_mass(phase_angle),
                        {dot(start, middle.to_star), cross(start, middle.to_star)[2]}});
    }
    const std::vector<QuadratureNode> rule = gauss_legendre(node_count(target, stretches));
    for (std::size_t k = 0; k < rule.size(); ++k) {
      for (const Stretch& stretch : stretches) {
        days.push_back(stretch.days + std::sqrt(12) * stretch.spread_days * (rule[k].x - 0.5));
        weights.push_back(rule[k].weight);
        const OrbitPoint point = orbit_point(trial, target.epoch + days.back());
        views.push_back(on_orbit ? point.directions : stretch.views[k]);
        if (!on_orbit || target.flux_unit == FluxUnit::kApparentAlbedo) continue;
        const OrbitPoint given = orbit_point(target, target.epoch + days.back());
        weights.back() *= contrast_per_albedo(target, point.directions, point.relative_distance) /
                          contrast_per_albedo(target, given.directions, given.relative_distance);
      }
    }
  }
};

std::vector<Stretch> stretches_of(const Blocks& blocks) {
  std::vector<Stretch> stretches;
  stretches.reserve(blocks.list.size());
  for (const Block& block : blocks.list) {
    stretches.push_back({block.days, block.spread_days, block.views});
  }
  return stretches;
}

Sightings::Sightings(const Target& target, const Orbit& orbit,
                     const std::vector<Stretch>& stretches, int laws, int degree)
    : Sightings(Nodes(target, orbit, stretches), laws, degree) {}

Sightings::Sightings(Nodes nodes, int laws, int degree)
    : laws_(laws),
      degree_(degree),
      run_(padded_to_vector(static_cast<int>(nodes.places.size()))),
      first_star_(nodes.first_star),
      places_(std::move(nodes.places)),
      node_days_(std::move(nodes.days)),
      node_weights_(std::move(nodes.weights)),
      kernels_(nodes.views, std::min<int>(laws, kLawCount), degree),
      mean_power_((degree + 1) * run_) {
  const int rows = static_cast<int>(places_.size());
  for (int l = 1; l <= degree; ++l) {
    double* power = &mean_power_[l * run_];
    for (int v = 0; v < std::ssize(node_weights_); ++v) {
      power[v % rows] += node_weights_[v] * std::sqrt(kernels_.lambert_power(v, l));
    }
    for (int row = 0; row < rows; ++row) power[row] = square(power[row]);
  }
}

SpinFrame Sightings::frame(const Axis& axis) const {
  return first_star_ ? spin_frame(*first_star_, axis) : SpinFrame{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
}

// With k = k_cos + i k_sin and a likewise for the map, order m of the light curve is
// Re(k ā exp(−i m Φ)). So z = ā, whose variance is twice that of a real harmonic.
Basis Sightings::basis(const BasisSettings& settings, Workspace& workspace) const {
  kernels_.in_frame(frame(settings.axis), settings.highest_order, workspace.rotation,
                    workspace.rotated);
  const int rows = static_cast<int>(places_.size()), views = static_cast<int>(node_days_.size());
  const int orders = settings.highest_order + 1;
  Basis basis{degree_,
              std::vector<ComplexColumns>(orders),
              harmonic_deviations(degree_, settings.slope),
              std::vector<double>(orders * run_),
              std::vector<double>(orders * run_),
              std::vector<double>(orders * run_)};
  std::vector<Complex> steps(views, 1);
  for (int v = 0; v < views && settings.extra_turns_per_day != 0; ++v) {
    steps[v] = std::polar(1.0, -2 * kPi * settings.extra_turns_per_day * node_days_[v]);
  }
  std::vector<double> cos = node_weights_, sin(views);
  for (int m = 0; m < orders; ++m) {
    for (int v = 0; v < views && m > 0; ++v) {
      const double turned = cos[v] * steps[v].real() - sin[v] * steps[v].imag();
      sin[v] = cos[v] * steps[v].imag() + sin[v] * steps[v].real();
      cos[v] = turned;
    }
    if (m < settings.lowest_order) continue;
    basis.orders[m].reset(rows, laws_ * (degree_ + 1));
    for (int law = 0; law < std::min<int>(laws_, kLawCount); ++law) {
      for (int l = m; l <= degree_; ++l) {
        const double x_scale = basis.deviation[l] * (m > 0 ? std::sqrt(2) : 1);
        const double y_scale = m > 0 ? x_scale : 0;
        double *re = basis.orders[m][law * (degree_ + 1) + l], *im = re + run_;
        for (int first = 0; first < views; first += rows) {
          const double* x = workspace.rotated[harmonic_index(l, m)] + law * views + first;
          const double* y = workspace.rotated[harmonic_index(l, -m)] + law * views + first;
          const double *c = &cos[first], *s = &sin[first];
#pragma omp simd
          for (int k = 0; k < rows; ++k) {
            re[k] += x_scale * x[k] * c[k] - y_scale * y[k] * s[k];
            im[k] += y_scale * (x[k] * s[k] + y[k] * c[k]);
          }
        }
        if (l > 0 && law == kLambertLaw) {
          add_power(re, run_, 1, &basis.diffuse_power[m * run_]);
          const double variance = square(x_scale) + square(y_scale);
          for (int k = 0; k < rows; ++k) {
            basis.typical_power[m * run_ + k] += variance * mean_power_[l * run_ + k];
          }
        }
        if (l > 0 && law >= kCalmGlintLaw) add_power(re, run_, 0.5, &basis.glint_power[m * run_]);
      }
    }
    if (laws_ == kLawsWithSeasons) add_seasonal_kernels(m, run_, basis);
  }
  return basis;
}

}  // namespace palemap
