// Where a text table can declare units. tests/end_to_end/test_formats.py tries the units
// themselves.
#include <gmock/gmock.h>

#include "samples.h"

namespace palemap::input {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string kHeader = "time,blue,blue_err,red,red_err\n";
const std::string kRow = "4041.75,12.5,1,-0.5,0.25\n";
const std::string kEcsv = R"(# %ECSV 1.0
# ---
# delimiter: ','
# datatype:
# - {datatype: float64, unit: BJD - 2457000, name: time}
## A remark.
# - name: "blue"
#   description: 'not unit: Jy, but a long text, {name: red}
#     on two lines'
#   unit: &scale '%'
# - {name: blue_err,
#    unit: *scale}
# - {name: red, meta: {unit: Jy}}
# - {name: red_err}
)" + kHeader + kRow;

TEST(Declarations, AUnitCountsWhereverItStands) {
  const std::string units = "BJD-2457000,%,1e-2,-,\n";
  const std::vector<std::string> texts = {
      kEcsv,
      kHeader + units + kRow,
      kHeader + "# " + units + kRow,
      "# " + kHeader + "# " + units + kRow,
      kHeader + "[BTJD],[%],(%),,\n" + kRow,
      "Time (BJD-2457000),blue [%],blue_err (%),red (859 nm),red (err)\n" + kRow};
  for (const std::string& text : texts) {
    SCOPED_TRACE(text);
    const Reading reading = read_log(text);
    EXPECT_THAT(reading.bad_rows, IsEmpty());
    ASSERT_EQ(reading.exposures.size(), 1) << reading.error;
    EXPECT_EQ(reading.exposures[0].time, 2461041.75);
    EXPECT_THAT(reading.exposures[0].flux, ElementsAre(0.125, -0.5));
    EXPECT_THAT(reading.exposures[0].error, ElementsAre(0.01, 0.25));
  }
}

TEST(Declarations, JoinedLogsEachKeepTheirOwn) {
  const std::string second = replaced(kHeader, "time", "BJD-2450000") + "11042.75,0.3,0.02,,\n";
  const Reading reading = read_log(kEcsv + second + replaced(second, "2450000", "2450001"));
  ASSERT_EQ(reading.exposures.size(), 3) << reading.error;
  EXPECT_EQ(reading.exposures[1].time, 2461042.75);
  EXPECT_EQ(reading.exposures[1].flux[0], 0.3);
  EXPECT_EQ(reading.exposures[2].time, 2461043.75);
}

TEST(Declarations, ADamagedEcsvHeaderIsRefused) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {replaced(kEcsv, "{name: red_err}", "{name: red_err"), "is not YAML"},
      {replaced(kEcsv, "# datatype:", "# columns:"), "no list of columns"},
      {replaced(kEcsv, "time,blue,", "time,BLUE,"), "rename the column in both places"},
      {replaced(kEcsv, "{unit: Jy}", std::string(100000, '[')), "is not YAML"},
      {replaced(kEcsv, "float64", "float32"), "32-bit"},
      {replaced(replaced(kEcsv, "\"blue\"", "blue [ppm]"), ",blue,", ",blue [ppm],"),
       "its name says otherwise"}};
  for (const auto& [text, problem] : cases) EXPECT_THAT(read_log(text).error, HasSubstr(problem));
}

TEST(Declarations, AShortFilterNameMustMatchInCase) {
  const TargetFile target = target_from(replaced(kTargetText, "\"red\"", "\"r\""));
  const Reading reading = read_log(
      "time,band,flux,error\n2461041.75,BLUE,0.1,0.01\n2461041.75,R,0.2,0.01\n"
      "2461041.75,r,0.3,0.01\n2461041.75,r,0.4,0.01\n",
      target);
  EXPECT_THAT(reading.exposures.at(0).flux, ElementsAre(0.1, 0.3));
  EXPECT_THAT(reading.bad_rows, ElementsAre(HasSubstr("line 3: band: \"R\" is none of the"),
                                            HasSubstr("line 5: conflict: line 4 has")));
}

}  // namespace
}  // namespace palemap::input
