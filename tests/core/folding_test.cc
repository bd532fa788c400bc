#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "palemap/core/folding/albedo.h"
#include "palemap/core/folding/outliers.h"
#include "palemap/core/geometry/sphere.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/simulation/simulation.h"
#include "palemap/core/unmixing/unmixing.h"

namespace palemap {
namespace {

Target albedo_target() {
  Target target = simulated_target({});
  target.flux_unit = FluxUnit::kApparentAlbedo;
  return target;
}

Exposure flat(double days, double albedo, double error) {
  return {.time = Simulation().epoch + days,
          .flux = std::vector(4, albedo),
          .error = std::vector(4, error)};
}

template <class Call>
std::string refused_field(const Call& call) {
  try {
    call();
  } catch (const InvalidInput& error) {
    return error.field();
  }
  return "nothing";
}

TEST(Folding, AYearGivesThePapers529EpochsOf14Exposures) {
  const Target target = albedo_target();
  std::vector<Exposure> year;
  year.reserve(365 * 23);
  for (int i = 0; i < 365 * 23; ++i) year.push_back(flat((i + 0.4) / 23, 0.1, 0.1));
  const Stacks stacks = fold_all(target, year);
  const std::vector<Epoch> epochs = EpochUnmixer().epochs(target, stacks, 1);
  ASSERT_EQ(epochs.size(), 529U);
  for (const Epoch& epoch : epochs) {
    EXPECT_EQ(epoch.exposures, 14U);
    EXPECT_NEAR(epoch.spin_phase, (epoch.spin_bin + 0.4) / 23, 1e-8);
    EXPECT_NEAR(epoch.time - target.epoch, (epoch.orbit_bin + 0.5) * 365 / 23, 0.51);
  }
  EXPECT_EQ(total(stacks).exposures, 8395U);
}

TEST(Folding, EveryTimeLiesBetweenTheBoundariesOfItsCell) {
  Target target = albedo_target();
  for (const double window_days : {14.0, 100.0}) {
    target.stack.window_days = window_days;
    for (int phase = -60; phase < 60; ++phase) {
      const double start = phase_start(target, phase), end = window_end(target, phase);
      EXPECT_EQ(cell_key(target, start).phase, phase);
      EXPECT_EQ(cell_key(target, std::nextafter(start, 0)).phase, phase - 1);
      EXPECT_EQ(cell_key(target, std::nextafter(end, 0)).part, Part::kWindow);
      EXPECT_GE(cell_key(target, end), (CellKey{phase, Part::kAfterWindow, 0}));
    }
  }
  EXPECT_EQ(orbit_of(target, -1), -1);
}

TEST(Folding, WeighsByInverseVarianceAndKeepsTimeApartFromSpinPhase) {
  const Target target = albedo_target();
  Exposure partial = flat(9.02, 0.4, 0.2);
  partial.flux[3] = NAN;
  const Epoch epoch =
      EpochUnmixer().epochs(target, fold_all(target, {flat(2.01, 0.1, 0.1), partial}), 1).at(0);
  EXPECT_NEAR(epoch.albedo[0], (100 * 0.1 + 25 * 0.4) / 125, 1e-12);
  EXPECT_NEAR(epoch.albedo_error[0], 1 / std::sqrt(125), 1e-12);
  EXPECT_NEAR(epoch.albedo[3], 0.1, 1e-12);
  EXPECT_NEAR(epoch.time - target.epoch, (400 * 2.01 + 75 * 9.02) / 475, 1e-8);
  EXPECT_NEAR(epoch.spin_phase, (400 * 0.01 + 75 * 0.02) / 475, 1e-8);
}

TEST(Folding, ContrastAndCountsGiveTheSameAlbedo) {
  Target target = simulated_target({});
  const double contrast = 0.3 * 2 / (3 * kPi) * std::pow(6378.1 / 1.495978707e8, 2);
  Exposure exposure = flat(3, contrast, contrast / 10);
  EXPECT_NEAR(ApparentAlbedos(target, exposure)[0].value().value, 0.3, 1e-9);
  target.flux_unit = FluxUnit::kCounts;
  target.bands[0].star_rate_per_s = 1e9;
  target.bands[0].background_rate_per_s = 2;
  exposure = flat(3, 100 * (1e9 * contrast + 2), NAN);
  exposure.exposure_s = 100;
  const Albedo albedo = ApparentAlbedos(target, exposure)[0].value();
  EXPECT_NEAR(albedo.value, 0.3, 1e-9);
  EXPECT_NEAR(albedo.error, 0.3 * std::sqrt(exposure.flux[0]) / (1e11 * contrast), 0.005);
}

TEST(Checks, NameTheFieldOfABadExposure) {
  const auto field = [](const auto& spoil) {
    Exposure exposure = flat(1, -0.1, 0.1);
    spoil(exposure);
    return refused_field([&] { check_exposure(albedo_target(), exposure); });
  };
  EXPECT_EQ(field([](Exposure& e) { e.flux[1] = e.error[1] = NAN; }), "nothing");
  EXPECT_EQ(field([](Exposure& e) { e.time = INFINITY; }), "time");
  EXPECT_EQ(field([](Exposure& e) { e.time -= 2400000.5; }), "time");
  EXPECT_EQ(field([](Exposure& e) { e.flux.pop_back(); }), "flux");
  EXPECT_EQ(field([](Exposure& e) { e.flux[2] = INFINITY; }), "b645");
  EXPECT_EQ(field([](Exposure& e) { e.error[1] = 0; }), "b555_err");
  EXPECT_EQ(field([](Exposure& e) { e.error[1] = NAN; }), "b555_err");
  EXPECT_EQ(field([](Exposure& e) { e.source = "a\nb"; }), "source");
  EXPECT_EQ(field([](Exposure& e) { e.source = "\xed\xa0\x80"; }), "source");
  EXPECT_EQ(field([](Exposure& e) { e.source = "Tōkyō 望遠鏡 🔭"; }), "nothing");
}

TEST(Checks, NameTheKeyOfABadTarget) {
  const auto field = [](const auto& spoil) {
    Target target = simulated_target({});
    spoil(target);
    return refused_field([&] { check_target(target); });
  };
  EXPECT_EQ(field([](Target& t) { t.epoch = 61041; }), "epoch");
  EXPECT_EQ(field([](Target& t) { t.orbit.eccentricity = NAN; }), "orbit.eccentricity");
  EXPECT_EQ(field([](Target& t) { t.planet.spin_period_hours.reset(); }),
            "planet.spin_period_hours");
  EXPECT_EQ(field([](Target& t) { t.map.rings = 400; }), "map.rings");
  EXPECT_EQ(field([](Target& t) { t.bands[2].name = "b469_err"; }), "band[2].name");
  EXPECT_EQ(field([](Target& t) { t.flux_unit = FluxUnit::kCounts; }), "band[0].star_rate_per_s");
  EXPECT_EQ(field([](Target& t) { t.surfaces[1].albedo.pop_back(); }), "surface[1].albedo");
  EXPECT_EQ(field([](Target& t) { t.surfaces[1].name = "land"; }), "surface[1].name");
}

TEST(Checks, RefuseAWrongUnitButNotOneWildValue) {
  const std::vector<Exposure> albedos{flat(1, 0.1, 0.1), flat(2, 1e9, 0.1), flat(3, -0.1, 0.1)};
  EXPECT_EQ(refused_field([&] { check_flux_scale(albedo_target(), albedos); }), "nothing");
  EXPECT_EQ(refused_field([&] { check_flux_scale(simulated_target({}), albedos); }), "flux_unit");
  EXPECT_EQ(refused_field([] { check_flux_scale(albedo_target(), {flat(1, 1e-10, 1e-11)}); }),
            "flux_unit");
}

TEST(Outliers, AreExactlyTheWildExposures) {
  // Bright continents, clouds and a thin crescent must not pass for cosmic rays.
  for (const double cloud_cover : {0.0, 0.4}) {
    Simulation simulation{.cloud_cover = cloud_cover, .days = 200, .noise_scale = 0.01};
    simulation.orbit.inclination_deg = 70;
    const Target target = simulated_target(simulation);
    std::vector<Exposure> exposures = simulate(simulation);
    Stacks clean = fold_all(target, exposures);
    EXPECT_TRUE(remove_outliers(target, {}, clean).empty());

    exposures[500].flux[1] = 1e20;
    exposures[523].flux[2] = -3e-9;  // In the same cell.
    Stacks stacks = fold_all(target, exposures);
    const std::vector<Outlier> found = remove_outliers(target, reader_of(exposures), stacks);
    ASSERT_EQ(found.size(), 2U);
    EXPECT_EQ(found[0].time, exposures[500].time);
    EXPECT_EQ(found[1].band, "b645");
    exposures.erase(exposures.begin() + 523);
    exposures.erase(exposures.begin() + 500);
    EXPECT_NEAR(total(stacks).bands[1].albedo / total(fold_all(target, exposures)).bands[1].albedo,
                1, 1e-12);
  }
}

std::vector<BandSums> spectrum(const std::vector<double>& albedos,
                               const std::vector<double>& errors) {
  std::vector<BandSums> bands;
  for (std::size_t b = 0; b < albedos.size(); ++b) {
    bands.push_back({1, std::pow(errors[b], -2), albedos[b] * std::pow(errors[b], -2)});
  }
  return bands;
}

TEST(Unmixing, RecoversAnyMixtureOfTheSurfaces) {
  const std::vector<Surface> surfaces = albedo_target().surfaces;
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-0.5, 1);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<double> areas(4), albedos(4);
    for (int k = 0; k < 4; ++k) {
      areas[k] = std::max(0.0, uniform(random));
      for (int b = 0; b < 4; ++b) albedos[b] += areas[k] * surfaces[k].albedo[b];
    }
    const Unmixed found = unmix(surfaces, spectrum(albedos, {0.01, 0.03, 0.02, 0.05}));
    for (int k = 0; k < 4; ++k) EXPECT_NEAR(found.areas[k], areas[k], 1e-6);
  }
}

TEST(Unmixing, ClipsAtZeroAndResamplesTheNoise) {
  const std::vector<Surface> surfaces{{"sea", Role::kOcean, {1, 0}},
                                      {"rock", Role::kLand, {0, 0.5}}};
  const Unmixed found = unmix(surfaces, spectrum({-0.2, 0.3}, {0.1, 0.01}), std::mt19937_64(1));
  EXPECT_EQ(found.areas[0], 0);
  EXPECT_NEAR(found.areas[1], 0.6, 1e-12);
  EXPECT_NEAR(found.land_scatter, 0.02, 0.005);
  EXPECT_TRUE(unmix(surfaces, {{1, 1, 1}, {}}).areas.empty());
}

TEST(Unmixing, IsRedoneOnlyForCellsThatChanged) {
  Target target = albedo_target();
  Stacks stacks = fold_all(target, {flat(2, 0.1, 0.1), flat(2.3, 0.2, 0.1), flat(20, 0.3, 0.1)});
  EpochUnmixer unmixer;
  unmixer.epochs(target, stacks, 1);
  EXPECT_EQ(unmixer.unmixed_last_time(), 3);
  const Exposure late = flat(3.3, 0.4, 0.1);
  fold(target, late, stacks[cell_key(target, late.time)]);
  const std::vector<Epoch> epochs = unmixer.epochs(target, stacks, 1);
  EXPECT_EQ(unmixer.unmixed_last_time(), 1);
  const std::vector<Epoch> fresh = EpochUnmixer().epochs(target, stacks, 1);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(epochs[i].areas, fresh[i].areas);
    EXPECT_EQ(epochs[i].land_error, fresh[i].land_error);
  }
  target.surfaces[0].albedo[0] = 0.2;
  unmixer.epochs(target, stacks, 1);
  EXPECT_EQ(unmixer.unmixed_last_time(), 3);
}

}  // namespace
}  // namespace palemap
