#include <gmock/gmock.h>

#include "samples.h"

namespace palemap::input {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsNan;

// A row for each cell of one more column, an hour apart.
Reading read_with(const std::string& name, const std::vector<std::string>& cells,
                  const std::string& columns = "") {
  std::string text = "mjd,blue,blue_err,red,red_err," + name + "\n";
  for (std::size_t i = 0; i < cells.size(); ++i) {
    text += std::to_string(61041 + i) + ",0.2,0.01,0.3,0.01," + cells[i] + "\n";
  }
  Reading reading = read_log(text, target_from(kTargetText + ("[columns]\n" + columns)));
  EXPECT_THAT(reading.bad_rows, IsEmpty());
  return reading;
}

std::vector<int> rows_of(const Reading& reading) {
  std::vector<int> rows;
  rows.reserve(reading.exposures.size());
  for (const Exposure& each : reading.exposures)
    rows.push_back(static_cast<int>(each.time - 2461041.5));
  return rows;
}

TEST(RowScreen, FlaggedRowsAreLeftOutNotedAtOnceAndCounted) {
  for (const std::string name : {"quality", "FLAG", "dq", "SAP_QUALITY", "Quality Flag"}) {
    const Reading reading =
        read_with(name, {"0", "4", "", "0.0", "True", "False", "ok", "cloud", "-1", "0x00"});
    EXPECT_THAT(rows_of(reading), ElementsAre(0, 2, 3, 5, 6, 9));
    EXPECT_THAT(reading.notes, ElementsAre(AllOf(HasSubstr("line 3"), HasSubstr("quality_mask")),
                                           "b.csv: left out 4 rows flagged in \"" + name + "\""));
  }
  EXPECT_THAT(rows_of(read_with("good", {"1", "0", "True", "no"})), ElementsAre(0, 2));
  EXPECT_THAT(rows_of(read_with("quality,dq", {"0,0", "1,0", "0,1"})), ElementsAre(0));
}

TEST(RowScreen, AMaskLeavesOutExactlyTheRowsThatShareABitWithIt) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const auto sparse = [&] { return 1ULL << random() % 63 | 1ULL << random() % 4; };
    const std::uint64_t mask = sparse();
    std::vector<std::string> cells = {"0"};
    std::vector<int> kept = {0};
    for (int row = 1; row < 30; ++row) {
      const std::uint64_t bits = sparse();
      cells.push_back(std::to_string(bits));
      if ((bits & mask) == 0) kept.push_back(row);
    }
    EXPECT_EQ(
        rows_of(read_with("Q", cells, "quality = 'Q'\nquality_mask = " + std::to_string(mask))),
        kept);
  }
}

TEST(RowScreen, ALogWithNothingLeftSaysWhyAndFlagsCanBeIgnored) {
  EXPECT_THAT(read_with("quality", {"A", "B"}).error, HasSubstr("no row is left"));
  EXPECT_THAT(rows_of(read_with("quality", {"A", "B"}, "quality = false")), ElementsAre(0, 1));
}

TEST(RowScreen, AFlagOrLimitOfOneBandLeavesTheOthers) {
  for (const char* name : {"red_flag", "dq_red", "red_upper_limit", "red_lim"}) {
    const Reading reading = read_with(name, {"0", "1"});
    EXPECT_THAT(reading.exposures.at(0).flux, ElementsAre(0.2, 0.3));
    EXPECT_THAT(reading.exposures.at(1).flux, ElementsAre(0.2, IsNan()));
  }
}

TEST(RowScreen, LimitsAreNeverMeasurements) {
  const Reading reading = read_with("is_limit", {"no", "True", "<", "=", "1", "-1", "0", ""});
  EXPECT_THAT(rows_of(reading), ElementsAre(0, 3, 6, 7));
  EXPECT_THAT(reading.notes, Contains("b.csv: left out 8 limits"));
  EXPECT_THAT(rows_of(read_with("detected", {"T", "F"})), ElementsAre(0));
  EXPECT_THAT(
      read_log("time,blue,blue_err,red,red_err\n2461042,< 0.2,,0.3,0.01\n").exposures.at(0).flux,
      ElementsAre(IsNan(), 0.3));
}

TEST(RowScreen, AColumnOfDepthsMakesLimitsOnlyOfFluxesThatRepeatThem) {
  EXPECT_THAT(read_with("upper_limit", {"0.2"}).exposures.at(0).flux, ElementsAre(IsNan(), 0.3));
}

TEST(RowScreen, ASecondObjectIsRefusedUntilOneIsChosen) {
  const std::vector<std::string> cells = {"HD 1,b", "HD 1,", "HD 1,c", "HD 1,b"};
  EXPECT_THAT(read_with("target,companion", cells).error,
              AllOf(HasSubstr("line 4: \"companion\" is \"c\""), HasSubstr("only_object = \"b\"")));
  EXPECT_THAT(read_with("target,companion", cells, "only_object = 'HD 1'").error,
              HasSubstr("\"c\""));
  EXPECT_THAT(rows_of(read_with("target,companion", cells, "only_object = 'b'")),
              ElementsAre(0, 3));
  EXPECT_THAT(rows_of(read_with("who", {"7", "8"}, "object = 'who'\nonly_object = 8")),
              ElementsAre(1));
  EXPECT_THAT(rows_of(read_with("object", {"b", "B"}, "object = false")), ElementsAre(0, 1));
  EXPECT_THAT(read_with("object", {"b"}, "only_object = 'd'").error, HasSubstr("no row is left"));
}

TEST(RowScreen, ABandMayHaveTheNameOfAFlag) {
  const Reading reading = read_log("time,blue,blue_err,flag,flag_err\n2461042,0.2,0.01,0.3,0.01\n",
                                   target_from(replaced(kTargetText, "\"red\"", "\"flag\"")));
  EXPECT_THAT(reading.exposures.at(0).flux, ElementsAre(0.2, 0.3));
}

}  // namespace
}  // namespace palemap::input
