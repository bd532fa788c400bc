#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <ctime>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/text.h"
#include "samples.h"

namespace palemap::input {
namespace {

TEST(Numbers, AreReadAsAstronomersWriteThem) {
  const std::vector<std::pair<std::string, double>> cases = {{"1.5e-10", 1.5e-10},
                                                             {"1.0D-10", 1e-10},
                                                             {"+2.5d+3", 2500},
                                                             {"\u22123.5", -3.5},
                                                             {"0,125", 0.125},
                                                             {"-4,5E-11", -4.5e-11},
                                                             {"1,234.5", 1234.5},
                                                             {"2.461.041,5", 2461041.5},
                                                             {"1\u00A0234,5", 1234.5},
                                                             {"1,234,567", 1234567},
                                                             {".5", 0.5},
                                                             {"5.", 5},
                                                             {"1.234", 1.234},
                                                             {" 7 ", 7}};
  for (const auto& [text, value] : cases) EXPECT_EQ(NumberReader().read(text), value) << text;
}

TEST(Numbers, MarksOfAMissingValueGiveNaN) {
  for (const char* text :
       {"", "nan", "NaN", "-nan", "-", "--", "...", "—", "NA", "n/a", "NULL", "None"}) {
    EXPECT_TRUE(std::isnan(NumberReader().read(text).value_or(0))) << text;
  }
}

TEST(Numbers, TextThatOnlyBeginsAsANumberIsRefused) {
  for (const char* text : {"1.5 s", "1.5.2", "12,34,56", "0x10", "1e", "+-1", "---", "..", "1 2",
                           "#DIV/0!", "1e999", "<0.5", "1,2.5", ",", "1_000"}) {
    EXPECT_EQ(NumberReader().read(text), std::nullopt) << text;
  }
}

TEST(Numbers, AMarkBeforeThreeDigitsIsReadOnlyWhenTheFileHasShownItsMeaning) {
  EXPECT_EQ(NumberReader().read("1,234"), std::nullopt);

  NumberReader commas;
  commas.read("2461041,5");
  EXPECT_EQ(commas.read("1,234"), 1.234);
  EXPECT_EQ(commas.read("1.234"), std::nullopt);

  NumberReader points;
  points.read("2461041.5");
  EXPECT_EQ(points.read("1.234"), 1.234);
  EXPECT_EQ(points.read("1,234"), std::nullopt);
}

TEST(Calendar, GivesTheJulianDatesThatDefineJ2000AndMjd) {
  EXPECT_EQ(julian_date("2000-01-01T12:00:00"), 2451545.0);
  EXPECT_EQ(julian_date("1858-11-17 00:00"), 2400000.5);
  EXPECT_EQ(julian_date("2000-01-01T12:00:00.000Z"), 2451545.0);
  EXPECT_EQ(julian_date("2000-01-01T17:30:00+05:30"), 2451545.0);
  EXPECT_EQ(julian_date("1999-12-31T23:00:00-1300"), 2451545.0);
}

TEST(Calendar, AgreesWithTheCLibraryOnRandomInstants) {
  std::mt19937 random(1);
  for (int i = 0; i < 2000; ++i) {
    const std::time_t seconds = random();
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    std::array<char, 40> text{};
    std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%S.25", &parts);
    EXPECT_NEAR(julian_date(text.data()).value_or(0),
                2440587.5 + (static_cast<double>(seconds) + 0.25) / 86400, 1e-9)
        << text.data();
  }
}

TEST(Calendar, RefusesDatesThatDoNotExistOrLackATimeOfDay) {
  for (const char* text : {"2026-02-29T00:00", "2026-13-01T00:00", "2026-01-01T25:00", "2026-01-01",
                           "01/02/2026 10:00", "2026-01-01T10:00:00 PM", "12:00:00", ""}) {
    EXPECT_EQ(julian_date(text), std::nullopt) << text;
  }
}

TEST(Cells, AnyTextSurvivesWritingAndSplittingAndIsNeverAFormula) {
  std::mt19937 random(2);
  for (int i = 0; i < 3000; ++i) {
    const std::string first = awkward_text(random);
    const std::string second = awkward_text(random);
    std::vector<std::string> cells;
    ASSERT_TRUE(split_cells(text_cell(first) + "," + text_cell(second), ',', cells)) << first;
    ASSERT_EQ(cells.size(), 2);
    EXPECT_EQ(cell_text(cells[0]), first);
    EXPECT_EQ(cell_text(cells[1]), second);
    EXPECT_NE(cells[0].find_first_of("=+-@"), 0);
  }
}

TEST(Text, ControlCharactersAndStrayBytesCannotReachATerminal) {
  EXPECT_EQ(in_quotes("é\033[2J\xFF"), "\"é\\x1b[2J\\xff\"");
  EXPECT_LT(in_quotes(std::string(100000, 'x')).size(), 80);
}

}  // namespace
}  // namespace palemap::input
