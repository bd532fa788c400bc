#pragma once

#include <string>
#include <vector>

#include "palemap/core/target.h"

// The posterior of an orbit fit as orbitize! saves it: its HDF5 results, or a text table of the
// same columns. docs/target-file.md gives the conventions.
namespace palemap::input {

struct OrbitSamples {
  std::vector<OrbitSample> samples;  // At most kMaxOrbitSamples, from all over the file.
  double semi_major_axis_au = 0;     // Their median.
};

// Throws InputError, which names the file and the row.
OrbitSamples read_orbit_samples(const std::string& path);

}  // namespace palemap::input
