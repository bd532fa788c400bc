#include "palemap/clients/input/telescope_file.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <variant>

#include "palemap/clients/input/input_error.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/toml_file.h"
#include "palemap/core/invalid_input.h"

namespace palemap::input {
namespace {

enum class Need { kOptional, kRequired };

struct Key {
  std::string name;
  // A table is handed back as its node, to be read with keys of its own.
  std::variant<double*, std::optional<double>*, std::string*, std::vector<double>*,
               const toml::node**>
      destination;
  Need need = Need::kOptional;
};

// Reads tables by lists of their keys, and remembers the line of each.
class TableReader {
 public:
  explicit TableReader(std::string file) : file_(std::move(file)) {}

  void read(const toml::node& node, const std::string& path, const std::vector<Key>& keys) {
    if (!node.is_table()) fail(path, "must be a table, headed [" + path + "]");
    const std::string prefix = path.empty() ? "" : path + ".";
    if (!path.empty()) lines_[path] = node.source().begin.line;
    for (const auto& [name, value] : *node.as_table()) {
      const std::string key(name.str());
      lines_[prefix + key] = value.source().begin.line;
      const auto known = std::ranges::find(keys, key, &Key::name);
      if (known == keys.end()) refuse_unknown_key(prefix, key, keys);
      const toml::node& given = value;
      std::visit([&](auto* out) { store(given, prefix + key, *out); }, known->destination);
    }
    for (const Key& key : keys) {
      if (key.need == Need::kRequired && !node.as_table()->contains(key.name)) {
        fail(prefix + key.name, "is missing");
      }
    }
  }

  [[noreturn]] void fail(const std::string& path, const std::string& reason) const {
    throw InputError(place_of(path), path + ": " + reason);
  }

 private:
  // The line of a key or, where the file lacks it, of its table.
  Place place_of(const std::string& path) const {
    auto found = lines_.find(path);
    if (found == lines_.end()) found = lines_.find(path.substr(0, path.rfind('.')));
    return {file_, found == lines_.end() ? 0 : found->second};
  }

  [[noreturn]] void refuse_unknown_key(const std::string& prefix, const std::string& key,
                                       const std::vector<Key>& keys) const {
    std::vector<std::string> names(keys.size());
    std::ranges::transform(keys, names.begin(), &Key::name);
    const std::optional<std::string> likely = closest(key, names);
    throw InputError(place_of(prefix + key),
                     "unknown key " + in_quotes(prefix + key) + "; " +
                         (likely ? "did you mean " + in_quotes(*likely) + "?"
                                 : "the keys here are " + listed(names)));
  }

  void store(const toml::node& node, const std::string& path, double& out) const {
    if (!node.is_number()) fail(path, "must be a number, without quotes");
    out = node.is_integer() ? static_cast<double>(node.as_integer()->get())
                            : node.as_floating_point()->get();
  }
  void store(const toml::node& node, const std::string& path, std::optional<double>& out) const {
    store(node, path, out.emplace());
  }
  void store(const toml::node& node, const std::string& path, std::string& out) const {
    if (!node.is_string()) fail(path, "must be text in quotes");
    out = node.as_string()->get();
  }
  void store(const toml::node& node, const std::string& path, std::vector<double>& out) const {
    if (!node.is_array()) fail(path, "must be a list in brackets, such as [400, 500]");
    for (const toml::node& item : *node.as_array()) store(item, path, out.emplace_back());
  }
  static void store(const toml::node& node, const std::string& /*path*/, const toml::node*& out) {
    out = &node;
  }

  std::string file_;
  std::map<std::string, std::int64_t> lines_;
};

std::vector<Key> keys_of(Coronagraph& mask) {
  return {{"inner_working_angle", &mask.inner_working_angle},
          {"outer_working_angle", &mask.outer_working_angle},
          {"photometric_radius", &mask.photometric_radius},
          {"core_fraction", &mask.core_fraction},
          {"raw_contrast", &mask.raw_contrast},
          {"contrast_drift", &mask.contrast_drift},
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

Telescope read_tables(TableReader& reader, const toml::table& top) {
  Telescope telescope;
  const toml::node *coronagraph = nullptr, *detector = nullptr, *counts = nullptr;
  const toml::node *bands = nullptr, *spectrograph = nullptr;
  reader.read(top, "",
              {{"aperture_m", &telescope.aperture_m, Need::kRequired},
               {"throughput", &telescope.throughput,
                top.contains("counts") ? Need::kOptional : Need::kRequired},
               {"coronagraph", &coronagraph},
               {"detector", &detector},
               {"counts", &counts},
               {"band", &bands},
               {"spectrograph", &spectrograph}});
  if (coronagraph) reader.read(*coronagraph, "coronagraph", keys_of(telescope.coronagraph));
  if (detector) reader.read(*detector, "detector", keys_of(telescope.detector));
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
    return read_tables(reader, read_toml(std::move(bytes), "telescope file"));
  } catch (const InvalidInput& error) {
    reader.fail(error.field(), error.reason());
  }
}

Telescope read_telescope(const std::string& name_or_path) {
  const std::map<std::string, std::string> shipped{
#include "telescopes.inc"
  };
  if (shipped.contains(name_or_path)) {
    return read_telescope(bytes_of(name_or_path, shipped.at(name_or_path)));
  }
  std::error_code error;
  if (name_or_path != "-" && !std::filesystem::exists(name_or_path, error) && !error) {
    throw InputError({name_or_path},
                     "there is no such telescope file; the built-in ones are paper and hwo-6m");
  }
  return read_telescope(open_bytes(name_or_path));
}

}  // namespace palemap::input
