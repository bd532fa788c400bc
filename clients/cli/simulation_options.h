#pragma once

#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/telescope_options.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap::cli {

// The options that describe a simulated planet and its observation.
class SimulationOptions {
 public:
  SimulationOptions();

  // They point into this object.
  std::vector<Option> options();

  // What the options ask for. Reads the files that they name.
  Simulation simulation() const;

  const std::optional<std::string>& name() const { return name_; }
  std::uint32_t seed() const { return given_.seed; }

 private:
  std::vector<Option> planet_options();
  std::vector<Option> trait_options();
  std::vector<Option> observation_options();

  Simulation given_;
  TelescopeOptions telescope_;
  std::vector<std::optional<double>> traits_;  // Those given, of the values that a preset sets.
  std::optional<std::string> preset_;
  std::optional<std::string> planet_file_;
  std::optional<std::string> name_;
  std::optional<std::string> world_;
  std::optional<std::string> spectra_;
  bool no_sea_ = false;
  std::optional<std::string> schedule_;
};

}  // namespace palemap::cli
