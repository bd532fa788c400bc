// Whatever the bytes, the log reader either gives exposures or throws an InputError, and the
// exposures that it gives survive being written and read again. The schedule reader likewise gives
// visits or throws.
#include <algorithm>
#include <cstdlib>

#include "palemap/clients/input/log_reader.h"
#include "palemap/clients/input/log_writer.h"
#include "palemap/clients/input/schedule_file.h"

namespace palemap::input {
namespace {

std::vector<TargetFile> make_targets() {
  const Target albedos{
      .name = "b",
      .epoch = 2461041.5,
      .flux_unit = FluxUnit::kApparentAlbedo,
      .planet = {.spin_period_hours = 24, .radius_earth = 1},
      .orbit = {.period_days = 365, .semi_major_axis_au = 1},
      .bands = {{"b", 0.45, 0.1, 1e8, 0.1}, {"r", 0.65, {}, 1e8, 0.1}},
      .surfaces = {{"ocean", Role::kOcean, {0.1, 0.04}}, {"soil", Role::kLand, {0.2, 0.4}}}};
  check_target(albedos);
  Target counts = albedos;
  counts.flux_unit = FluxUnit::kCounts;
  counts.geometry = Geometry::kPerExposure;
  Target contrasts = albedos;
  contrasts.flux_unit = FluxUnit::kContrast;
  contrasts.clock.scale = TimeScale::kUtc;
  Target relative = albedos;
  relative.flux_unit = FluxUnit::kRelative;
  relative.surfaces.clear();
  relative.geometry = Geometry::kVectors;
  relative.clock.scale = TimeScale::kTdb;
  return {{albedos}, {counts, {{"mjd", "T"}}}, {contrasts, {}, 2457000, 5, "b"}, {relative}};
}

void check_round_trip(const Target& target, const std::vector<Exposure>& exposures) {
  const LogWriter writer(target, LogWriter::Sources::kWritten);
  std::string text = writer.header();
  for (const Exposure& exposure : exposures) text += writer.row(exposure);
  const WholeLog copy = read_whole_log(bytes_of("copy", text), {target},
                                       {[](const Place&, const std::string&) { std::abort(); },
                                        [](const std::string& note) {
                                          if (note.find("the mean seems") == std::string::npos)
                                            std::abort();
                                        }});
  const auto same = [](const Exposure& a, const Exposure& b) {
    return a.time == b.time && a.source == b.source && same_measurement(a, b);
  };
  if (!std::ranges::equal(copy.exposures, exposures, same)) std::abort();
}

void read(const std::string& bytes) {
  static const std::vector<TargetFile> kTargets = make_targets();
  for (const TargetFile& file : kTargets) {
    WholeLog log;
    try {
      log = read_whole_log(bytes_of("log", bytes), file,
                           {[](const Place&, const std::string&) {}, [](const std::string&) {}});
    } catch (const InputError&) {
      continue;
    }
    check_round_trip(file.target, log.exposures);
  }
  try {
    if (read_schedule(bytes_of("schedule", bytes)).empty()) std::abort();
  } catch (const InputError&) {
    return;
  }
}

}  // namespace
}  // namespace palemap::input

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  palemap::input::read({data, data + size});
  return 0;
}
