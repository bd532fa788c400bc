#include <gmock/gmock.h>

#include "palemap/clients/input/log_writer.h"
#include "samples.h"

namespace palemap::input {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string kAsteroid = R"(name = "rock"
epoch = 2461041.5
geometry = "vectors"
flux_unit = "relative"
time_at = "earth"
time_scale = "utc"
[star]
ra_deg = 10.5
dec_deg = -20
[planet]
spin_period_hours = 5.27
[[band]]
name = "V"
)";
const std::string kHeader = "time,V,V_err,star_x,star_y,star_z,observer_x,observer_y,observer_z\n";

TEST(Vectors, ATargetNeedsNoOrbitAndKeepsItsClockWhenWritten) {
  const Target target = target_from(kAsteroid).target;
  EXPECT_EQ(target.clock, (Clock{TimeAt::kEarth, TimeScale::kUtc, SkyPosition{10.5, -20}}));
  EXPECT_EQ(target_from(target_file_text(target)).target, target);
}

TEST(Vectors, AreReadInAuAndWrittenBack) {
  const TargetFile file = target_from(kAsteroid);
  const Reading reading = read_log(replaced(kHeader, "observer_y", "observer_y [km]") +
                                       "2461042,1e4,10,1,-2,0.5,0.25,-299195741.4,0\n",
                                   file);
  ASSERT_EQ(reading.exposures.size(), 1) << reading.error;
  const Exposure& exposure = reading.exposures[0];
  EXPECT_THAT(exposure.vectors.value().star, ElementsAre(1, -2, 0.5));
  EXPECT_THAT(exposure.vectors.value().observer, ElementsAre(0.25, DoubleNear(-2, 1e-14), 0));
  const LogWriter writer(file.target, LogWriter::Sources::kWritten);
  const Reading copy = read_log(writer.header() + writer.row(exposure), file);
  EXPECT_TRUE(same_measurement(copy.exposures.at(0), exposure));
}

TEST(Vectors, ABadOneIsReportedWithItsLine) {
  const Reading reading = read_log(kHeader +
                                       "2461042,1,0.1,0,0,0,1,1,1\n2461043,1,0.1,1.5e8,0,0,1,1,1\n"
                                       "2461044,1,0.1,1,0,0,1,,1\n",
                                   target_from(kAsteroid));
  EXPECT_THAT(reading.bad_rows,
              ElementsAre(HasSubstr("line 2: star_x: with star_y and star_z, gives a zero"),
                          HasSubstr("in km"), HasSubstr("line 4: observer_y: needs a finite")));
}

}  // namespace
}  // namespace palemap::input
