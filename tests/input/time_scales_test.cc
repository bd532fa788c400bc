#include "palemap/clients/input/time_scales.h"

#include <gmock/gmock.h>

#include "samples.h"

namespace palemap::input {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr double kSecond = 1.0 / 86400;
constexpr double kStep = 1e-9;  // Two of a Julian date's.

Reading read_times(const std::string& above, const std::string& cells,
                   const std::string& settings) {
  return read_log(above + ",blue,blue_err,red,red_err\n" + cells + ",0.2,0.01,0.3,0.01\n",
                  target_from(settings + "\n" + kTargetText));
}

TEST(TimeScales, UtcIsBehindTtByTheLeapSecondsOfItsDay) {
  ScaleConverter scales;
  EXPECT_NEAR(scales.convert(2451545, "utc", TimeScale::kTt).value(), 2451545 + 64.184 * kSecond,
              kStep);
  EXPECT_NEAR(scales.convert(2461042, "utc", TimeScale::kTt).value(), 2461042 + 69.184 * kSecond,
              kStep);
  EXPECT_NEAR(scales.convert(2461042, "gps", TimeScale::kUtc).value(), 2461042 - 18 * kSecond,
              kStep);
}

TEST(TimeScales, TdbFollowsEarthsAnomalyAndEveryConversionIsUndone) {
  std::mt19937 random(2);
  ScaleConverter scales;
  for (int trial = 0; trial < 200; ++trial) {
    const double tt = std::uniform_real_distribution<double>(2441400, 2470000)(random);
    const double anomaly = 6.2401 + 0.01720197 * (tt - 2451545);
    const double tdb = scales.convert(tt, "tt", TimeScale::kTdb).value();
    EXPECT_NEAR(tdb, tt + 0.001657 * std::sin(anomaly) * kSecond, kStep);
    const double utc = scales.convert(tdb, "tdb", TimeScale::kUtc).value();
    EXPECT_NEAR(scales.convert(utc, "utc", TimeScale::kTt).value(), tt, 2 * kStep);
  }
}

TEST(TimeScales, ADeclaredScaleIsConvertedUnderTimeScaleAndNotedWithoutIt) {
  const std::vector<std::pair<std::string, std::string>> logs = {
      {"jd_utc", "2461042"},
      {"MJD (UTC)", "61041.5"},
      {"time", "2026-01-01T12:00Z"},
      {"time", "2026-01-01T14:00+02:00"},
      {"time [unix]", "1767268800"},
      {"time [hours since 2026-01-01 00:00 UTC]", "12"},
      {"# TIMESYS = 'UTC' / the clock\ntime", "2461042"}};
  for (const auto& [header, cell] : logs) {
    SCOPED_TRACE(header);
    const Reading converted = read_times(header, cell, "time_scale = 'tt'");
    EXPECT_NEAR(converted.exposures.at(0).time, 2461042 + 69.184 * kSecond, kStep);
    EXPECT_THAT(converted.notes, ElementsAre(HasSubstr("are converted to TT")));
    const Reading noted = read_times(header, cell, "");
    EXPECT_NEAR(noted.exposures.at(0).time, 2461042, kStep);
    EXPECT_THAT(noted.notes, ElementsAre(HasSubstr("set time_scale")));
    EXPECT_THAT(read_times(header, cell, "time_scale = 'utc'").notes, IsEmpty());
  }
}

TEST(TimeScales, ATimeThatDeclaresNoScaleIsOnTheTargets) {
  for (const char* header : {"time", "# TIMESYS = UTC\nbjd", "# TIMESYS = UTC\njd_tdb"}) {
    const Reading reading = read_times(header, "2461042", "time_scale = 'tdb'");
    EXPECT_EQ(reading.exposures.at(0).time, 2461042);
    EXPECT_THAT(reading.notes, IsEmpty());
  }
}

TEST(TimeScales, ABarycentricDateWinsOverAClockUnlessTheTargetsClockIsOnEarth) {
  const std::string earth = "time_at = 'earth'\nstar = {ra_deg = 1, dec_deg = 2}";
  for (const std::string name : {"bjd_tdb", "BJD", "time_bjd_tdb", "BJD_TDB (mid)"}) {
    SCOPED_TRACE(name);
    const Reading reading = read_times("time," + name, "2461042,2461042.004", "");
    EXPECT_EQ(reading.exposures.at(0).time, 2461042.004);
    EXPECT_THAT(reading.notes, ElementsAre(HasSubstr("not from \"time\"")));
    EXPECT_EQ(read_times("jd," + name, "2461042,2461042.004", earth).exposures.at(0).time, 2461042);
    EXPECT_THAT(read_times(name, "2461042", earth).error, HasSubstr("at the barycentre"));
  }
}

}  // namespace
}  // namespace palemap::input
