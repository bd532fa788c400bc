#include "palemap/core/paper_fit/spectrum.h"

#include <algorithm>
#include <filesystem>
#include <memory>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/export/atomic_file.h"
#include "palemap/clients/export/map_image.h"
#include "palemap/clients/input/target_file.h"
#include "palemap/clients/input/text.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/simulation/simulation.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

constexpr std::size_t kMostPictures = 24;

struct Spectrum {
  std::optional<std::string> target;
  std::optional<double> obliquity_deg;
  std::optional<double> theta_s_deg;
  std::optional<int> sectors;
  std::optional<int> rings;
  std::optional<int> orbit_bins;
  std::optional<int> spin_bins;
  std::optional<std::string> out;
  bool json = false;
};

Target target_of(const Spectrum& request) {
  Target target =
      request.target ? input::read_target_file(*request.target).target : simulated_target({});
  if (target.geometry != Geometry::kOrbit) {
    throw UsageError("--target: only geometry = \"orbit\" gives a design matrix");
  }
  const Axis axis = target.planet.axis.value_or(Axis{90, 0});
  target.planet.axis = {request.obliquity_deg.value_or(axis.obliquity_deg),
                        request.theta_s_deg.value_or(axis.theta_s_deg)};
  target.planet.obliquity_range_deg = Planet().obliquity_range_deg;
  target.map.sectors = request.sectors.value_or(target.map.sectors);
  target.map.rings = request.rings.value_or(target.map.rings);
  target.stack.orbit_bins = request.orbit_bins.value_or(target.stack.orbit_bins);
  target.stack.spin_bins = request.spin_bins.value_or(target.stack.spin_bins);
  check_target(target);
  return target;
}

std::string as_json(const std::vector<double>& singular_values, const v1::Map& null_vectors) {
  std::string list;
  for (const double value : singular_values) {
    list += (list.empty() ? "" : ",") + input::exact_text(value);
  }
  return "{\"singular_values\":[" + list + "],\"null_vectors\":" + to_json(null_vectors) + "}\n";
}

std::string as_text(const Target& target, const DesignSpectrum& spectrum) {
  const std::vector<double>& values = spectrum.singular_values;
  std::string text = counted(target.stack.orbit_bins * target.stack.spin_bins, "epoch") + " × " +
                     counted(values.size(), "pixel") +
                     " at ζ = " + show(target.planet.axis->obliquity_deg, 6) +
                     "°: " + counted(spectrum.null_vectors.layers.size(), "null vector") +
                     ", with singular values below " + show(kNullSingularValue, 3) +
                     "\n\nSingular values, largest first:\n";
  constexpr std::size_t kOnALine = 8;
  std::vector<std::vector<std::string>> rows((values.size() + kOnALine - 1) / kOnALine);
  for (std::size_t i = 0; i < values.size(); ++i) {
    rows[i / kOnALine].push_back(show(values[i], 4));
  }
  return text + aligned(rows);
}

void draw(const v1::Map& null_vectors, const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  const std::size_t count = std::min(null_vectors.layers().size(), kMostPictures);
  for (std::size_t i = 1; i <= count; ++i) {
    const std::string layer = "null_" + std::to_string(i);
    exports::write_atomically(folder / (layer + ".png"),
                              exports::layer_png(null_vectors, layer,
                                                 {.title = "Null vector " + std::to_string(i),
                                                  .label = "component",
                                                  .scale = exports::Scale::kDiverging}));
  }
  note("drew " + counted(count, "null vector") + " in " + folder.string());
}

Exit run_spectrum(const Spectrum& request) {
  const Target target = target_of(request);
  const DesignSpectrum spectrum = design_spectrum(target, *target.planet.axis);
  const v1::Map null_vectors = to_proto(spectrum.null_vectors);
  print(request.json ? as_json(spectrum.singular_values, null_vectors) : as_text(target, spectrum));
  if (request.out) draw(null_vectors, *request.out);
  return Exit::kSuccess;
}

}  // namespace

Command spectrum_command() {
  const auto request = std::make_shared<Spectrum>();
  return {"spectrum",
          "Show the singular values and null vectors of the design matrix",
          {{"--target", "FILE", &request->target,
            "Take the orbit, the grids and any fixed axis from it (default: the paper's)"},
           {"--obliquity-deg", "X", &request->obliquity_deg, "Tilt of the axis (default: 90)"},
           {"--theta-s-deg", "X", &request->theta_s_deg,
            "Orbital longitude at the epoch, from northern summer solstice (default: 0)"},
           {"--sectors", "N", &request->sectors, "Pixels in longitude"},
           {"--rings", "N", &request->rings, "Pixels in latitude"},
           {"--orbit-bins", "N", &request->orbit_bins, "Phases in an orbit"},
           {"--spin-bins", "N", &request->spin_bins, "Epochs in a phase"},
           {"--out", "DIR", &request->out,
            "Draw the null vectors there as PNG, up to " + std::to_string(kMostPictures)},
           {"--json", "", &request->json, "Print the values and the vectors as one line of JSON"}},
          [request] { return run_spectrum(*request); },
          "palemap spectrum --obliquity-deg 90 --sectors 23 --rings 9 --out null"};
}

}  // namespace palemap::cli
