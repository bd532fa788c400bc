#include "palemap/core/forward/harmonic_kernels.h"

#include "palemap/core/forward/reflection.h"
#include "palemap/core/infra/gauss_legendre.h"
#include "palemap/core/infra/interpolation.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {
namespace {

// The table ends at 171°, where a Lambertian planet has 1/2400 of its full light.
constexpr double kTableStep = radians(3);
constexpr int kTableRows = 58;
constexpr int kNodes = 16;

// The table's frame has x midway between the star and the observer and z across both. Every law is
// even in y and in z there, so only the cosines of even l + m remain.
struct TableRow {
  std::vector<int> harmonics;
  std::vector<double> values;  // [harmonic · kLawCount + law]
  double air_mass = 0;
};

// A Gauss rule over a quarter of the lune that is both lit and seen.
TableRow integrate_at(double phase_angle, const std::vector<QuadratureNode>& nodes) {
  Columns points(kNodes * kNodes, 3), laws(kNodes * kNodes, kLawCount);
  std::array<double, kLawCount> sums{};
  const double half = phase_angle / 2, cos_phase = std::cos(phase_angle);
  const Vec3 star{std::cos(half), -std::sin(half), 0}, observer{star[0], -star[1], 0};
  std::vector<std::pair<double, double>> latitudes;
  latitudes.reserve(kNodes);
  for (const QuadratureNode& node : nodes) {
    latitudes.emplace_back(std::cos(kPi / 2 * node.x), std::sin(kPi / 2 * node.x));
  }
  int p = 0;
  for (const QuadratureNode& across : nodes) {
    const double lon = (kPi / 2 - half) * across.x, x = std::cos(lon), y = std::sin(lon);
    for (int k = 0; k < kNodes; ++k, ++p) {
      const auto [cos_lat, sin_lat] = latitudes[k];
      const Vec3 r{cos_lat * x, cos_lat * y, sin_lat};
      const Cosines c{dot(r, star), dot(r, observer), cos_phase};
      const std::array<double, kLawCount> values{
          lambert(c), lommel_seeliger(c), lambert(c) * std::exp(-kTypicalAirDepth * air_mass(c)),
          glint(c, kCalmWindMPerS), glint(c, kRoughWindMPerS)};
      for (int i = 0; i < 3; ++i) points[i][p] = r[i];
      for (int law = 0; law < kLawCount; ++law) {
        laws[law][p] = across.weight * nodes[k].weight * cos_lat * values[law];
        sums[law] += laws[law][p];
      }
    }
  }
  for (p = 0; p < laws.rows(); ++p) {
    for (const Law law : {kLambertLaw, kCalmGlintLaw, kRoughGlintLaw}) {
      laws[law][p] /= sums[kLambertLaw];
    }
    laws[kLimbLaw][p] = laws[kLimbLaw][p] / sums[kLimbLaw] - laws[kLambertLaw][p];
    laws[kAirLaw][p] = (laws[kAirLaw][p] / sums[kAirLaw] - laws[kLambertLaw][p]) / kTypicalAirDepth;
  }

  Columns harmonics;
  evaluate_harmonics(points, kHighestDegree, harmonics);
  TableRow row{.air_mass = std::log(sums[kLambertLaw] / sums[kAirLaw]) / kTypicalAirDepth};
  std::vector<const double*> even;
  for (int l = 0; l <= kHighestDegree; ++l) {
    for (int m = l % 2; m <= l; m += 2) {
      row.harmonics.push_back(harmonic_index(l, m));
      even.push_back(harmonics[harmonic_index(l, m)]);
    }
  }
  row.values.resize(even.size() * kLawCount);
  dot_columns(laws.pointers(), even, points.stride(), row.values.data(), kLawCount);
  return row;
}

const std::vector<TableRow>& table() {
  static const std::vector<TableRow> rows = [] {
    const std::vector<QuadratureNode> nodes = gauss_legendre(kNodes);
    std::vector<TableRow> made;
    made.reserve(kTableRows);
    for (int k = 0; k < kTableRows; ++k) made.push_back(integrate_at(k * kTableStep, nodes));
    return made;
  }();
  return rows;
}

// The first of four rows of the table, and their weights or the derivatives of those.
std::pair<int, Four> stencil_at(double phase_angle, bool slopes) {
  const double position = std::min(phase_angle / kTableStep, kTableRows - 1.0);
  const int second = std::clamp(static_cast<int>(position), 1, kTableRows - 3);
  if (!slopes) return {second - 1, cubic_weights(position - second)};
  Four weights = cubic_slopes(position - second);
  for (double& weight : weights) weight *= position < kTableRows - 1 ? 1 / kTableStep : 0;
  return {second - 1, weights};
}

double air_mass_at(double phase_angle, bool slope) {
  const auto [first, weights] = stencil_at(phase_angle, slope);
  double sum = 0;
  for (int k = 0; k < 4; ++k) sum += weights[k] * table()[first + k].air_mass;
  return sum;
}

Rotation placing_of(const Directions& view) {
  const auto& [s, o] = view;
  Vec3 pole = cross(s, o);
  if (dot(pole, pole) < 1e-16) {
    pole = cross(s, std::abs(s[0]) < 0.5 ? Vec3{1, 0, 0} : Vec3{0, 1, 0});
  }
  pole = normalized(pole);
  // s + o vanishes at new phase and o − s at full phase; both terms point the same way.
  const Vec3 across = cross({o[0] - s[0], o[1] - s[1], o[2] - s[2]}, pole);
  return {normalized({s[0] + o[0] + across[0], s[1] + o[1] + across[1], s[2] + o[2] + across[2]}),
          pole};
}

}  // namespace

double mean_air_mass(double phase_angle) { return air_mass_at(phase_angle, false); }
double mean_air_mass_slope(double phase_angle) { return air_mass_at(phase_angle, true); }

// In the table's frame s = (cos h, −sin h, 0) and o = (cos h, sin h, 0), with h half the phase
// angle. A turn ω moves each by ω × itself, and the phase angle moves them apart about z.
ViewChange view_change(const Directions& view, const Directions& change) {
  constexpr double kLeast = 1e-9;  // At full and new phase, the turn about s does nothing.
  const auto [x, z] = placing_of(view);
  const Vec3 y = cross(z, x);
  const double star_up = dot(change.to_star, z), observer_up = dot(change.to_observer, z);
  const double star_on = dot(change.to_star, cross(z, view.to_star));
  const double observer_on = dot(change.to_observer, cross(z, view.to_observer));
  const double about_x = (observer_up - star_up) / std::max(kLeast, 2 * dot(view.to_observer, y));
  const double about_y = -(observer_up + star_up) / std::max(kLeast, 2 * dot(view.to_observer, x));
  return {added(added(added({}, about_x, x), about_y, y), (star_on + observer_on) / 2, z),
          observer_on - star_on};
}

HarmonicKernels::HarmonicKernels(std::span<const Directions> views, int laws, int degree,
                                 bool slopes)
    : degree_(degree), shapes_(laws * static_cast<int>(views.size()), harmonic_count(degree)) {
  const int count = static_cast<int>(views.size());
  for (int v = 0; v < count; ++v) {
    placings_.push_back(placing_of(views[v]));
    const auto [first, weights] =
        stencil_at(angle_between(views[v].to_star, views[v].to_observer), slopes);
    const TableRow* rows = &table()[first];
    for (std::size_t h = 0; h < rows->harmonics.size(); ++h) {
      if (rows->harmonics[h] >= shapes_.columns()) break;
      for (int law = 0; law < laws; ++law) {
        double sum = 0;
        for (int k = 0; k < 4; ++k) sum += weights[k] * rows[k].values[h * kLawCount + law];
        shapes_[rows->harmonics[h]][law * count + v] = sum;
      }
    }
  }
}

double HarmonicKernels::lambert_product(const HarmonicKernels& other, int view, int l) const {
  double sum = 0;
  for (int m = l % 2; m <= l; m += 2) {
    sum += shapes_[harmonic_index(l, m)][view] * other.shapes_[harmonic_index(l, m)][view];
  }
  return sum / (2 * l + 1);
}

void HarmonicKernels::in_frame(const SpinFrame& frame, int orders, HarmonicRotation& rotation,
                               Columns& out) const {
  std::vector<Rotation> rotations;
  rotations.reserve(placings_.size());
  for (const auto& [x, z] : placings_) {
    rotations.push_back({in_planet_frame(frame, 1, 0, x), in_planet_frame(frame, 1, 0, z)});
  }
  rotation.apply(rotations, shapes_, degree_, orders, out);
}

}  // namespace palemap
