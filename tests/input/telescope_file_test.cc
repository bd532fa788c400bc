#include "palemap/clients/input/telescope_file.h"

#include <gmock/gmock.h>

#include "palemap/clients/input/input_error.h"
#include "palemap/clients/input/schedule_file.h"

namespace palemap::input {
namespace {

using testing::HasSubstr;

const std::string kOptics = "aperture_m = 4\nthroughput = 0.2\n";
const std::string kBand = "[[band]]\nname = 'v'\ncenter_um = 0.55\nwidth_um = 0.1\n";
const std::string kSpectrograph = "[spectrograph]\nlow_um = 0.5\nhigh_um = 1\nresolving_power = ";

template <class Reader>
std::string refusal(const Reader& read, const std::string& text) {
  try {
    read(bytes_of("t", text));
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(TelescopeFile, ThePapersFileIsTheDefaultTelescope) {
  EXPECT_TRUE(read_telescope("paper") == paper_telescope());
  EXPECT_EQ(read_telescope("hwo-6m").aperture_m, 6);
}

TEST(TelescopeFile, ASpectrographsChannelsAdjoinAndHaveItsResolvingPower) {
  const std::vector<TelescopeBand> bands =
      read_telescope(bytes_of("t", kOptics + kSpectrograph + "140")).bands;
  EXPECT_EQ(bands.size(), 97U);  // 140 ln 2
  double edge = 0.5;
  for (const TelescopeBand& band : bands) {
    EXPECT_NEAR(band.center_um / band.width_um, 140, 1e-9);
    EXPECT_NEAR(band.center_um - band.width_um / 2, edge, 1e-12);
    edge += band.width_um;
  }
  EXPECT_LE(edge, 1);
}

TEST(TelescopeFile, AMistakeIsNamedWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"aperture_m = 4\n" + kBand, "t: throughput: is missing"},
      {kOptics, "band: give from 1 to 256 bands, or a spectrograph"},
      {kOptics + "[detector]\nread_nose = 1\n", "line 4: unknown key"},
      {kOptics + "[detector]\nread_nose = 1\n", "read_noise"},
      {kOptics + "detector = 3\n", "line 3: detector: must be a table"},
      {kOptics + "[coronagraph]\nraw_contrast = '1e-10'\n",
       "line 4: coronagraph.raw_contrast: must"},
      {kOptics + "[coronagraph]\nraw_contrast = nan\n" + kBand, "line 4: coronagraph.raw_contrast"},
      {kOptics + "[[band]]\nname = 'v'\ncenter_um = 550\nwidth_um = 1\n",
       "line 5: band[0].center_um"},
      {kOptics + kBand + "[[band]]\nname = 'r'\n", "line 7: band[1].center_um: is missing"},
      {kOptics + kBand + kBand, "line 8: band[1].name"},
      {kOptics + "[band]\n", "double brackets"},
      {kOptics + kSpectrograph + "1000",
       "line 6: spectrograph.resolving_power: gives 693 channels"},
      {kOptics + kBand + kSpectrograph + "70", "not both"},
      {"", "the telescope file is empty"}};
  for (const auto& [text, reason] : mistakes) {
    EXPECT_THAT(refusal([](ByteStream bytes) { read_telescope(std::move(bytes)); }, text),
                HasSubstr(reason));
  }
}

TEST(ScheduleFile, IsJsonOrCsvAndAMistakeIsNamed) {
  const std::vector<Interval> visits{{2451545, 2451546.5}};
  EXPECT_EQ(read_schedule(bytes_of("t", R"({"visits": [{"start": 2451545, "end": 2451546.5}]})")),
            visits);
  EXPECT_EQ(read_schedule(bytes_of("t", "end,start\n2451546.5,2000-01-01T12:00:00\n")), visits);
  EXPECT_THAT(refusal(read_schedule, R"({"visits": [{"start": 1}]})"), HasSubstr("visit 1 needs"));
  EXPECT_THAT(refusal(read_schedule, "start,end\n1,soon\n"), HasSubstr("line 2"));
  EXPECT_THAT(refusal(read_schedule, "start,end\n"), HasSubstr("no visit"));
}

TEST(ScheduleFile, MayHaveAnyFormThatALogMay) {
  const std::vector<Interval> visits{{2451545, 2451546.5}};
  for (const char* text :
       {"start;end\n;\n2451545,0;2451546,5\n",
        "Visits in 2000\n\nStart\tStop\n2451545\t2451546.5\n",
        "# start end\n2451545 2451546.5 # the first\n", "start,end,\n,,\n2451545,2451546.5,\n,,\n",
        "MJD start,end (JD-2450000)\n51544.5,1546.5\n", "start,end\nMJD,MJD\n51544.5,51546\n",
        "start_phase,start_utc,end_utc\n0,2000-01-01 12:00,2000-01-03 00:00\n"}) {
    EXPECT_EQ(read_schedule(bytes_of("t", text)), visits) << text;
  }
}

TEST(ScheduleFile, ARowWithASpreadsheetsErrorIsNoComment) {
  for (const std::string row : {"#DIV/0!,2451550\n", "#N/A,#N/A\n", "#REF!,2000-01-09T00:00\n"}) {
    const std::string sound = "2000-01-01T12:00,2000-01-02T12:00\n";
    EXPECT_THAT(refusal(read_schedule, ("start,end\n" + sound).append(row)), HasSubstr("line 3"));
    EXPECT_THAT(refusal(read_schedule, ("start,end\n" + row).append(sound)),
                HasSubstr(row.substr(0, 4)));
  }
}

}  // namespace
}  // namespace palemap::input
