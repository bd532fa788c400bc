#include <gmock/gmock.h>

#include "samples.h"

namespace palemap::input {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsNan;

const std::string kIpac = R"(\ time blue blue_err red red_err
\fixlen = T
|      mjd| source|  blue|blue_err|   red|red_err|
|   double|   char|double|  double|     r|      r|
|        d|       |     %|       %|      |       |
|     null|   null|  null|    null| -99.9|  -99.9|
  61041.25  café 1   12.5        1   -0.5    0.25
 61042.125    null     30        2 -99.90  -99.90
)";

const std::string kMrt = R"(Title: Photometry of b in 2026
Authors: One A., Two B.
================================================================================
Byte-by-byte Description of file: datafile1.txt
--------------------------------------------------------------------------------
   Bytes Format Units   Label    Explanations
--------------------------------------------------------------------------------
   1-  8 F8.3   d       BJD      [4041.75/4042.7] Barycentric Julian Date,
                                  BJD-2457000 (1)
  10- 15 A6     ---     source   ? Camera
      17 A1     ---     l_blue   Limit flag
  18- 21 F4.1   10-2    blue     Albedo
  23- 25 F3.1   10-2  e_blue     Its error
  27- 31 F5.2   ---     red      ?=-9.99 Albedo
  33- 36 F4.2   ---   e_red      ? Its error
--------------------------------------------------------------------------------
Note (1): At mid-exposure.
    ----------------
    1 2 3 4 5 6 7
--------------------------------------------------------------------------------
4041.750 café 1  12.5 1.0 -0.50 0.25
4042.625         30.0 2.0 -9.99
)";

void expect_the_two_exposures(const Reading& reading) {
  EXPECT_EQ(reading.error, "");
  ASSERT_EQ(reading.exposures.size(), 2);
  EXPECT_EQ(reading.exposures[0].time, 2461041.75);
  EXPECT_EQ(reading.exposures[0].source, "café 1");
  EXPECT_THAT(reading.exposures[0].flux, ElementsAre(0.125, -0.5));
  EXPECT_THAT(reading.exposures[0].error, ElementsAre(0.01, 0.25));
  EXPECT_EQ(reading.exposures[1].time, 2461042.625);
  EXPECT_EQ(reading.exposures[1].source, "");
  EXPECT_THAT(reading.exposures[1].flux, ElementsAre(0.3, IsNan()));
}

TEST(FixedWidth, UnitsNullsAndOffsetsAreTakenFromTheHeader) {
  for (const std::string& table : {kIpac, kMrt}) {
    for (const std::string& text :
         {table, replaced(table, "\n", "\r\n\r\n"), "Night 1\n" + table}) {
      SCOPED_TRACE(text);
      const Reading reading = read_log(text);
      EXPECT_THAT(reading.bad_rows, IsEmpty());
      expect_the_two_exposures(reading);
    }
  }
}

TEST(FixedWidth, ARowThatWouldBeMisreadIsABadRow) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {kMrt + " 4043.625        30.0 2.0\n", "does not line up"},
      {replaced(kMrt, "l_blue ", "l_BJD  ") + "4043.625        <30.0 2.0\n", "as a limit"},
      {kMrt + "4043.625         30.0 2.0 -0.50 0.2", "the file ends within this row"},
      {kIpac + " 61043.125    null      30       2\n", "does not line up"}};
  for (const auto& [text, problem] : cases) {
    const Reading reading = read_log(text);
    EXPECT_THAT(reading.bad_rows, ElementsAre(HasSubstr(problem)));
    expect_the_two_exposures(reading);
  }
}

TEST(FixedWidth, AFluxThatIsALimitIsLeftOutAndCounted) {
  const Reading reading = read_log(kMrt + "4043.625        <30.0 2.0\n");
  EXPECT_THAT(reading.notes, testing::Contains("b.csv: left out 1 limit"));
  expect_the_two_exposures(reading);
}

TEST(FixedWidth, AHeaderThatCannotBeTrustedIsRefused) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {replaced(kIpac, "     %|", "   uJy|"), "\"blue\" is in \"uJy\""},
      {replaced(kIpac, "|        d|", "|"), "line 5: the IPAC header has 6 names"},
      {replaced(kIpac, "|   double|", "|    float|"), "32-bit"},
      {replaced(kIpac, "|   double|", "|        r|"), "32-bit"},
      {kIpac + kIpac, "a second table"},
      {replaced(kMrt, "10-2 ", "[---]"), "is in \"[---]\""},
      {replaced(kMrt, "BJD      [", "MJD      ["), "which day it counts from"},
      {replaced(kMrt, "18- 21", "21- 18"), "line 12: no column can lie in bytes 21 to 18"},
      {kMrt.substr(0, kMrt.find("    1 2 3")), "ends within the header"}};
  for (const auto& [text, problem] : cases) EXPECT_THAT(read_log(text).error, HasSubstr(problem));
}

}  // namespace
}  // namespace palemap::input
