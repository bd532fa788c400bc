// Whatever the bytes, the readers of a planet's map and of a telescope file either give something
// that the simulator can use, or throw an InputError.
#include <cstdlib>

#include "palemap/clients/input/input_error.h"
#include "palemap/clients/input/planet_map.h"
#include "palemap/clients/input/telescope_file.h"

namespace palemap::input {
namespace {

void read_map(const std::string& bytes) {
  OwnPlanet planet{{{"sea"}, {"sand"}}};
  const bool is_image = bytes.starts_with("\x89PNG");
  const Legend legend{{is_image ? "#000000" : "0", 0}, {is_image ? "#ffffff" : "1", 1}};
  try {
    read_planet_map(bytes_of("map", bytes), legend, -180, planet);
  } catch (const InputError&) {
    return;
  }
  for (const OwnSurface& surface : planet.surfaces) {
    if (!surface.cover.empty() && std::ssize(surface.cover) != 12L * kFineNside * kFineNside)
      std::abort();
    for (const float share : surface.cover) {
      if (!(share >= 0 && share <= 1.01)) std::abort();
    }
  }
}

void read_any_telescope(const std::string& bytes) {
  try {
    if (read_telescope(bytes_of("telescope", bytes)).bands.empty()) std::abort();
  } catch (const InputError&) {
    return;
  }
}

}  // namespace
}  // namespace palemap::input

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  palemap::input::read_map({data, data + size});
  palemap::input::read_any_telescope({data, data + size});
  return 0;
}
