#include "palemap/clients/input/target_file.h"

#include <gmock/gmock.h>

#include "samples.h"

namespace palemap::input {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

std::string error_of(const std::string& text) {
  try {
    target_from(text);
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

std::string error_with(std::string_view from, std::string_view to) {
  return error_of(replaced(kTargetText, from, to));
}

TEST(TargetFile, GivesItsValuesAndTheDefaults) {
  const Target target = target_from(kTargetText).target;
  EXPECT_EQ(target.flux_unit, FluxUnit::kApparentAlbedo);
  EXPECT_EQ(target.orbit.semi_major_axis_au, 1.0);
  EXPECT_EQ(target.stack.orbit_bins, 23);
  EXPECT_EQ(target.bands.at(1).name, "red");
  EXPECT_EQ(target.surfaces.at(1), (Surface{"soil", Role::kLand, {0.165, 0.36}}));
}

TEST(TargetFile, ReadsTheSameHoweverItWasSaved) {
  const std::string text = kTargetText;
  const std::u16string wide = u"\uFEFF" + std::u16string(text.begin(), text.end());
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + text, replaced(text, "\n", "\r\n"), replaced(text, "\n", "\r"),
        as_utf16(wide, false), as_utf16(wide, true), "```toml\n" + text + "```",
        replaced(text, "2461041.5", "2026-01-01T00:00:00"),
        replaced(text, "2461041.5", "2026-01-01T09:00:00+09:00"),
        replaced(text, "2461041.5", "2026-01-01")}) {
    EXPECT_EQ(target_from(saved).target, target_from(text).target) << saved;
  }
}

TEST(TargetFile, AMisspeltKeyIsAnErrorWithASuggestion) {
  EXPECT_EQ(error_with("period_days", "perod_days"),
            "b.toml, line 9: unknown key \"orbit.perod_days\"; did you mean \"period_days\"?");
  EXPECT_THAT(error_with("spin_period_hours", "spin_period"), HasSubstr("\"spin_period_hours\"?"));
  EXPECT_THAT(error_with("[[band]]", "[[bands]]"), HasSubstr("did you mean \"band\"?"));
  EXPECT_THAT(error_with("spin_period_hours", "eccentricity"), HasSubstr("belongs under [orbit]"));
}

TEST(TargetFile, AValueThatCannotWorkIsNamedWithItsLine) {
  EXPECT_THAT(error_with("365.0", "-1"), StartsWith("b.toml, line 9: orbit.period_days: "));
  EXPECT_THAT(error_with("365.0", "nan"), StartsWith("b.toml, line 9: orbit.period_days: "));
  EXPECT_THAT(error_with("[0.165, 0.36]", "[0.165]"),
              StartsWith("b.toml, line 26: surface[1].albedo: "));
  EXPECT_THAT(error_with("\"red\"", "\"blue\""), StartsWith("b.toml, line 16: band[1].name: "));
}

TEST(TargetFile, AMissingKeyIsPlacedAtItsTable) {
  EXPECT_THAT(error_with("period_days = 365.0", ""),
              StartsWith("b.toml, line 8: orbit.period_days"));
  EXPECT_THAT(error_with("epoch = 2461041.5", ""), StartsWith("b.toml: epoch"));
}

TEST(TargetFile, NeedsNoSurfaceAndOnlyOneBand) {
  const Target target = target_from(R"(
      name = "b"
      epoch = 2461041.5
      flux_unit = "contrast"
      planet.spin_period_search_hours = [6, 60]
      orbit = {period_days = 365, semi_major_axis_au = 1}
      band = [{name = "V"}])")
                            .target;
  EXPECT_THAT(target.surfaces, testing::IsEmpty());
  EXPECT_EQ(target_from(target_file_text(target)).target, target);
}

TEST(TargetFile, AnErrorThatCannotWorkIsNamedWithItsLine) {
  for (const std::string key :
       {"inclination_error_deg", "eccentricity_error", "periastron_error_deg",
        "periastron_time_error_days", "period_error_days"}) {
    EXPECT_EQ(error_with("[orbit]", "[orbit]\n" + key + " = 0.1"), "no error");
    for (const char* value : {" = -1", " = nan", " = 200"}) {
      EXPECT_THAT(error_with("[orbit]", "[orbit]\n" + key + value),
                  StartsWith("b.toml, line 9: orbit." + key + ": "));
    }
  }
  const auto at_spin_error = StartsWith("b.toml, line 7: planet.spin_period_error_hours: ");
  EXPECT_THAT(error_with("24.0", "24.0\nspin_period_error_hours = 7"), at_spin_error);
  EXPECT_THAT(error_with("_hours = 24.0", "_search_hours = [8, 9]\nspin_period_error_hours = 1"),
              at_spin_error);
}

TEST(TargetFile, TheNumberOfSurfacesMustSuitTheBandsAndTheGivenSurfaces) {
  const std::string given = kTargetText;
  const std::string none = given.substr(0, given.find("[[surface]]"));
  EXPECT_EQ(target_from(none + "[map]\nsurfaces = 3").target.map.surfaces, 3);
  EXPECT_THAT(error_of(none + "[map]\nsurfaces = 1"), StartsWith("b.toml, line 19: map.surfaces"));
  EXPECT_THAT(error_of(none + "[map]\nsurfaces = 4"), HasSubstr("at most 3 surfaces"));
  EXPECT_EQ(error_of(given + "[map]\nsurfaces = 2"), "no error");
  EXPECT_THAT(error_of(given + "[map]\nsurfaces = 3"), HasSubstr("2 are given"));
}

TEST(TargetFile, ElementsThatAreLeftOutComeFromTheSamples) {
  const std::string sample = R"([[orbit.samples]]
      period_days = 400
      inclination_deg = 50
      eccentricity = 0.2
      periastron_deg = 30
      periastron_time = 2461100)";
  const std::string text = kTargetText + sample;
  const Orbit orbit = target_from(text).target.orbit;
  EXPECT_EQ(orbit.period_days, 365);
  EXPECT_EQ(orbit.inclination_deg, 50);
  EXPECT_NEAR(orbit.periastron_deg, 30, 1e-9);
  EXPECT_NEAR(orbit.periastron_time.value_or(0), 2461100, 1e-6);
  EXPECT_THAT(error_of(replaced(text, "= 0.2\n", "= 1.2\n")),
              StartsWith("b.toml, line 30: orbit.samples[0].eccentricity: "));
  EXPECT_THAT(error_of(replaced(text, "eccentricity = 0.2", "")),
              StartsWith("b.toml, line 27: orbit.samples[0]: needs"));
  EXPECT_THAT(error_of(replaced(text, "[orbit]", "[orbit]\nperiod_error_days = 1")),
              HasSubstr("cannot be given with samples"));
}

TEST(TargetFile, AValueOfTheWrongKindIsNotConverted) {
  EXPECT_THAT(error_with("24.0", "\"24\""),
              AllOf(HasSubstr("line 6"), HasSubstr("without quotes")));
  EXPECT_THAT(error_with("name = ", "name = 1 #"), HasSubstr("line 1: name: must be text"));
  EXPECT_THAT(error_with("24.0", "true"), HasSubstr("must be a number"));
  EXPECT_THAT(error_with("[0.1, 0.04]", "0.1"), HasSubstr("must be a list"));
  EXPECT_THAT(error_of(kTargetText + std::string("[map]\nrings = 4.5")), HasSubstr("whole number"));
  EXPECT_THAT(error_of(kTargetText + std::string("[map]\nrings = 4294967305")), HasSubstr("large"));
}

TEST(TargetFile, TextThatIsNotTomlIsNamedWithItsLine) {
  EXPECT_THAT(error_with("24.0", "24,0"), StartsWith("b.toml, line 6: "));
  EXPECT_THAT(error_with("soil", "sol\xE9"), AllOf(HasSubstr("line 24"), HasSubstr("not UTF-8")));
  EXPECT_THAT(error_of("\n"), HasSubstr("empty"));
}

TEST(TargetFile, PastItsLimitsItIsRefused) {
  EXPECT_THAT(error_of(std::string(kMaxTargetFileBytes + 1, '\n')), HasSubstr("limit"));
  EXPECT_THAT(error_of(replaced(std::string(100000, 'a'), "a", "a.")), HasSubstr("limit"));
}

TEST(TargetFile, ATimeOffsetIsAJulianDateThatGoesWithNoMjd) {
  const std::string text = kTargetText + std::string("[columns]\n");
  EXPECT_EQ(target_from(text + "time_offset = 2457000").time_offset, 2457000);
  EXPECT_EQ(target_from(text + "time = 'T'").time_offset, std::nullopt);
  for (const char* wrong : {"time_offset = '2457000'", "time_offset = -2457000",
                            "time_offset = nan", "time_offset = 2400000\nmjd = 'T'"}) {
    EXPECT_THAT([&] { target_from(text + wrong); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("time_offset")));
  }
}

TEST(TargetFile, ColumnsAreCheckedAgainstTheBands) {
  const std::string text = kTargetText + std::string("[columns]\n");
  EXPECT_EQ(target_from(text + "red_err = 'dR'").columns, (ColumnNames{{"red_err", "dR"}}));
  EXPECT_THAT(error_of(text + "blu = 'B'"), AllOf(HasSubstr("line 28"), HasSubstr("\"blue\"?")));
  EXPECT_THAT(error_of(text + "FLUX_B = 'blue'"), HasSubstr("blue = \"FLUX_B\""));
  EXPECT_THAT(error_of(text + "blue = 'F'\nred = 'F'"), HasSubstr("already used"));
  EXPECT_THAT(error_of(text + "time = 'a'\nmjd = 'b'"), HasSubstr("not both"));
}

TEST(TargetFile, WhatIsWrittenReadsBackAsTheSameTarget) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> unit(0.01, 0.9);
  for (int i = 0; i < 200; ++i) {
    Target target = target_from(kTargetText).target;
    target.name = awkward_text(random);
    target.epoch += unit(random);
    target.flux_unit = i % 2 == 0 ? FluxUnit::kCounts : FluxUnit::kContrast;
    target.planet.axis = {180 * unit(random), 360 * unit(random)};
    if (i % 3 == 0) {
      target.planet.spin_period_hours.reset();
      target.planet.spin_period_search_hours = {8, 9 + unit(random)};
    }
    target.orbit.eccentricity = unit(random);
    target.orbit.periastron_time = target.epoch + unit(random);
    if (i % 2 == 0) {
      target.orbit.samples.assign(i == 0 ? 1000 : 2,
                                  {300 + unit(random), unit(random), unit(random), unit(random),
                                   target.epoch + unit(random)});
    } else {
      target.orbit.inclination_error_deg = unit(random);
      target.orbit.eccentricity_error = unit(random) / 2;
      target.orbit.periastron_error_deg = unit(random);
      target.orbit.periastron_time_error_days = unit(random);
      target.orbit.period_error_days = unit(random);
      target.map.surfaces = 2;
    }
    if (target.planet.spin_period_hours) target.planet.spin_period_error_hours = unit(random);
    target.map.rings = 1 + i % 20;
    for (Band& band : target.bands) {
      band = {band.name + awkward_text(random), unit(random), {}, 1e17, 1e-7 * unit(random)};
    }
    target.surfaces[0].albedo = {unit(random), 0};
    EXPECT_EQ(target_from(target_file_text(target)).target, target) << target_file_text(target);
  }
}

}  // namespace
}  // namespace palemap::input
