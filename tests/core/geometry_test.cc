#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "palemap/core/geometry/healpix.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/paper_fit/design_matrix.h"
#include "palemap/core/paper_fit/spectrum.h"
#include "palemap/core/posterior/harmonics.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

std::mt19937 generator(7);

double uniform(double low, double high) {
  return std::uniform_real_distribution(low, high)(generator);
}

Vec3 any_direction() { return unit_vector(degrees(std::asin(uniform(-1, 1))), uniform(0, 360)); }

double kernel(const Directions& d, const Vec3& r) {
  return std::max(0.0, dot(r, d.to_star)) * std::max(0.0, dot(r, d.to_observer));
}

TEST(Viewing, TheDefaultsGiveThePapersWeightFunction) {
  const Target target = simulated_target({});
  for (int trial = 0; trial < 200; ++trial) {
    const Axis axis{uniform(0, 180), uniform(0, 360)};
    const double days = uniform(0, 365), spin = uniform(0, 7), theta = uniform(0, kPi),
                 phi = uniform(0, 7);
    const Directions d = orbit_point(target, target.epoch + days).directions;
    const Vec3 r = unit_vector(90 - degrees(theta), degrees(phi));
    const auto cosine = [&](const Vec3& v) {
      return dot(r, in_planet_frame(spin_frame(target, axis), std::cos(spin), std::sin(spin), v));
    };
    using std::cos, std::sin;
    const double zeta = radians(axis.obliquity_deg),
                 orbit = radians(axis.theta_s_deg) + 2 * kPi * days / 365;
    EXPECT_NEAR(cosine(d.to_star),
                cos(theta) * cos(orbit) * sin(zeta) - sin(theta) * sin(phi + spin) * sin(orbit) -
                    sin(theta) * cos(phi + spin) * cos(orbit) * cos(zeta),
                1e-9);
    EXPECT_NEAR(cosine(d.to_observer),
                sin(theta) * cos(phi + spin) * sin(zeta) + cos(theta) * cos(zeta), 1e-9);
    EXPECT_NEAR(1 / kernel_sum(d), 1.5, 1e-9);
  }
}

TEST(Viewing, AnEccentricOrbitObeysKeplersEquation) {
  Target target = simulated_target({});
  for (int trial = 0; trial < 300; ++trial) {
    const double e = uniform(0, 0.99), anomaly = uniform(-kPi, kPi), omega = uniform(0, 360);
    target.orbit.eccentricity = e;
    target.orbit.periastron_deg = omega;
    target.orbit.periastron_time = target.epoch + 50;
    const OrbitPoint point = orbit_point(
        target, target.epoch + 50 + 365 * (3 + (anomaly - e * std::sin(anomaly)) / (2 * kPi)));
    const double f = 2 * std::atan(std::sqrt((1 + e) / (1 - e)) * std::tan(anomaly / 2));
    EXPECT_NEAR(dot(point.directions.to_star, unit_vector(0, omega + degrees(f) - 90)), 1, 1e-9);
    EXPECT_NEAR(point.relative_distance, (1 - e * e) / (1 + e * std::cos(f)), 1e-8);
  }
}

TEST(Viewing, AnEdgeOnPlanetTransitsWhereOmegaPlusFIs270Degrees) {
  Target target = simulated_target({});
  target.orbit.inclination_deg = 90;
  target.orbit.periastron_deg = 270;
  EXPECT_LT(kernel_sum(orbit_point(target, target.epoch).directions), 1e-9);
  target.orbit.periastron_deg = 90;
  EXPECT_NEAR(kernel_sum(orbit_point(target, target.epoch).directions), 2 * kPi / 3, 1e-9);
}

TEST(DesignMatrix, MatchesABruteForceSumOverEachPixelWithEitherInstructionSet) {
  Target target = simulated_target({});
  target.geometry = Geometry::kPerExposure;
  std::vector<DesignRow> rows;
  rows.reserve(19);
  for (int i = 0; i < 19; ++i) rows.push_back({{any_direction(), any_direction()}});
  for (const bool portable : {true, false}) {
    use_portable_kernels(portable);
    DesignMatrix design(target);
    const Columns& g = design.build(rows, {});
    const std::vector<double> edges = design.empty_map().ring_edges_lat_deg;
    for (int i = 0; i < g.rows(); ++i) {
      double sum = 0;
      for (int pixel = 0; pixel < g.columns(); ++pixel) {
        const int sector = pixel / 9, ring = pixel % 9;
        const double north = std::sin(radians(edges[ring])),
                     south = std::sin(radians(edges[ring + 1]));
        double mean = 0;
        for (int a = 0; a < 30; ++a) {
          for (int b = 0; b < 8; ++b) {
            mean += kernel(rows[i].directions,
                           unit_vector(degrees(std::asin(std::lerp(south, north, (a + 0.5) / 30))),
                                       (sector + (b + 0.5) / 8) * 360 / 23)) /
                    240;
          }
        }
        ASSERT_NEAR(g[pixel][i], mean * (north - south) * 2 * kPi / 23, 0.01 * 4 * kPi / 207);
        sum += g[pixel][i];
      }
      EXPECT_NEAR(sum, kernel_sum(rows[i].directions), 3e-3);
    }
  }
}

TEST(DesignMatrix, CoversTheLatitudesThatCanBeSeen) {
  const Target target = simulated_target({});
  DesignMatrix design(target);
  const auto edges = [&](double obliquity_deg) {
    design.build({design_row(target, {.time = target.epoch})}, {obliquity_deg, 0});
    return design.empty_map().ring_edges_lat_deg;
  };
  EXPECT_NEAR(edges(23.45).front(), 90, 1e-9);
  EXPECT_NEAR(edges(23.45).back(), -23.45, 1e-9);
  EXPECT_NEAR(edges(130).front(), 50, 1e-9);
  EXPECT_NEAR(edges(130).back(), -90, 1e-9);
}

TEST(Spectrum, HasThePapersThreeNullVectors) {
  Target target = simulated_target({});
  const DesignSpectrum spectrum = design_spectrum(target, {90, 0});
  EXPECT_EQ(spectrum.null_vectors.layers.size(), 3U);
  EXPECT_NEAR(spectrum.singular_values.front(), 1.615, 2e-3);
  EXPECT_NEAR(spectrum.singular_values[203], 4.3e-4, 2e-5);
  target.map.rings = 1000;
  EXPECT_THROW(design_spectrum(target, {90, 0}), InvalidInput);
}

TEST(Harmonics, ObeyTheAdditionTheorem) {
  Columns points(2, 3), y;
  const Vec3 a = any_direction(), b = any_direction();
  for (int k = 0; k < 3; ++k) {
    points[k][0] = a[k];
    points[k][1] = b[k];
  }
  evaluate_harmonics(points, 8, y);
  for (int l = 0; l <= 8; ++l) {
    double sum = 0;
    for (int m = -l; m <= l; ++m) sum += y[harmonic_index(l, m)][0] * y[harmonic_index(l, m)][1];
    EXPECT_NEAR(sum, (2 * l + 1) / (4 * kPi) * std::legendre(l, dot(a, b)), 1e-12);
  }
}

TEST(Harmonics, OfAKernelMatchASumOverTheSphereAndRotateWithIt) {
  const Columns points = healpix_points(64);
  Columns y, before(1, 81), after;
  evaluate_harmonics(points, 8, y);
  KernelHarmonics harmonics(8);
  for (int trial = 0; trial < 6; ++trial) {
    const Vec3 s = any_direction(), aside = any_direction();
    const double lean = 0.4 * trial;  // From full phase on.
    const Directions d{
        s, normalized({s[0] + lean * aside[0], s[1] + lean * aside[1], s[2] + lean * aside[2]})};
    const std::vector<double> found = harmonics.of(d);
    for (int h = 0; h < 81; ++h) {
      double sum = 0;
      for (int p = 0; p < points.rows(); ++p)
        sum += y[h][p] * kernel(d, {points[0][p], points[1][p], points[2][p]});
      EXPECT_NEAR(found[h] * kernel_sum(d), sum * 4 * kPi / points.rows(), 3e-4);
      before[h][0] = found[h];
    }
    const SpinFrame frame = spin_frame(any_direction(), {uniform(0, 180), uniform(0, 360)});
    HarmonicRotation(8).apply(frame, before, after);
    const std::vector<double> turned = harmonics.of(
        {in_planet_frame(frame, 1, 0, d.to_star), in_planet_frame(frame, 1, 0, d.to_observer)});
    for (int h = 0; h < 81; ++h) EXPECT_NEAR(after[h][0], turned[h], 1e-4);
  }
}

}  // namespace
}  // namespace palemap
