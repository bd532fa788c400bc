#include "palemap/clients/input/telescope_file.h"

#include "palemap/clients/input/toml_keys.h"
#include "palemap/core/invalid_input.h"

namespace palemap::input {
namespace {

std::vector<Key> keys_of(Coronagraph& mask) {
  return {{"inner_working_angle", &mask.inner_working_angle},
          {"outer_working_angle", &mask.outer_working_angle},
          {"photometric_radius", &mask.photometric_radius},
          {"core_fraction", &mask.core_fraction},
          {"raw_contrast", &mask.raw_contrast},
          {"contrast_drift", &mask.contrast_drift},
          {"contrast_noise", &mask.contrast_noise},
          {"contrast_noise_hours", &mask.contrast_noise_hours},
          {"background_factor", &mask.background_factor}};
}

std::vector<Key> keys_of(Detector& detector) {
  return {{"quantum_efficiency", &detector.quantum_efficiency},
          {"pixels", &detector.pixels},
          {"pixels_at_um", &detector.pixels_at_um},
          {"dark_current_per_s", &detector.dark_current_per_s},
          {"read_noise", &detector.read_noise},
          {"clock_induced_charge", &detector.clock_induced_charge},
          {"frame_s", &detector.frame_s}};
}

std::vector<Key> keys_of(Observing& observing) {
  return {{"bands_at_once", &observing.bands_at_once},
          {"overhead_s", &observing.overhead_s},
          {"overhead_factor", &observing.overhead_factor},
          {"rolls", &observing.rolls},
          {"least_sun_angle_deg", &observing.least_sun_angle_deg},
          {"most_sun_angle_deg", &observing.most_sun_angle_deg}};
}

std::vector<Key> keys_of(CountTable& table) {
  return {{"aperture_m", &table.aperture_m, Need::kRequired},
          {"distance_pc", &table.distance_pc, Need::kRequired},
          {"seconds", &table.seconds, Need::kRequired},
          {"white_planet", &table.white_planet, Need::kRequired},
          {"sky", &table.sky, Need::kRequired}};
}

std::vector<TelescopeBand> read_bands(TableReader& reader, const toml::node& list) {
  if (!list.is_array_of_tables()) {
    reader.fail("band", "each needs its own heading with double brackets, [[band]]");
  }
  std::vector<TelescopeBand> bands;
  for (const toml::node& node : *list.as_array()) {
    const std::string path = "band[" + std::to_string(bands.size()) + "]";
    TelescopeBand& band = bands.emplace_back();
    reader.read(node, path,
                {{"name", &band.name, Need::kRequired},
                 {"center_um", &band.center_um, Need::kRequired},
                 {"width_um", &band.width_um, Need::kRequired},
                 {"transmission", &band.transmission}});
  }
  return bands;
}

std::vector<TelescopeBand> read_spectrograph(TableReader& reader, const toml::node& node) {
  double low_um = 0, high_um = 0, resolving_power = 0;
  reader.read(node, "spectrograph",
              {{"low_um", &low_um, Need::kRequired},
               {"high_um", &high_um, Need::kRequired},
               {"resolving_power", &resolving_power, Need::kRequired}});
  return spectrograph_bands(low_um, high_um, resolving_power);
}

Telescope read_telescope_tables(TableReader& reader, const toml::table& top) {
  Telescope telescope;
  const toml::node *coronagraph = nullptr, *detector = nullptr, *counts = nullptr;
  const toml::node *bands = nullptr, *spectrograph = nullptr, *observing = nullptr;
  reader.read(top, "",
              {{"aperture_m", &telescope.aperture_m, Need::kRequired},
               {"throughput", &telescope.throughput,
                top.contains("counts") ? Need::kOptional : Need::kRequired},
               {"exozodis", &telescope.exozodis},
               {"observing", &observing},
               {"coronagraph", &coronagraph},
               {"detector", &detector},
               {"counts", &counts},
               {"band", &bands},
               {"spectrograph", &spectrograph}});
  if (coronagraph) reader.read(*coronagraph, "coronagraph", keys_of(telescope.coronagraph));
  if (detector) reader.read(*detector, "detector", keys_of(telescope.detector));
  if (observing) reader.read(*observing, "observing", keys_of(telescope.observing));
  if (counts) reader.read(*counts, "counts", keys_of(telescope.counts.emplace()));
  if (bands && spectrograph) reader.fail("spectrograph", "give it or [[band]], not both");
  if (bands) telescope.bands = read_bands(reader, *bands);
  if (spectrograph) telescope.bands = read_spectrograph(reader, *spectrograph);
  check_telescope(telescope);
  return telescope;
}

}  // namespace

Telescope read_telescope(ByteStream bytes) {
  TableReader reader(bytes.name());
  try {
    return read_telescope_tables(reader, read_toml(std::move(bytes), "telescope file"));
  } catch (const InvalidInput& error) {
    reader.fail(error.field(), error.reason());
  }
}

Telescope read_telescope(const std::string& name_or_path) {
  return read_telescope(shipped_or_file(name_or_path, "telescope file",
                                        {
#include "telescopes.inc"
                                        }));
}

}  // namespace palemap::input
