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
