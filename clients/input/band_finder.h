#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/input/target_file.h"

namespace palemap::input {

// Which band a filter's name or a wavelength stands for. Throws InvalidInput about `column`. Not
// thread-safe.
class BandFinder {
 public:
  using Bands = std::vector<std::optional<std::size_t>>;

  // `note` is given each choice that is made, perhaps more than once.
  BandFinder(const TargetFile& file, std::function<void(const std::string&)> note);

  // A filter that is no band's name may be a wavelength: 0.469, or 469 nm.
  std::size_t of_filter(const std::string& column, const std::string& filter);

  // For each, the nearest of the bands that it lies in, if any. One at least has a band, and no two
  // the same. With no unit they are in whichever of µm, nm and Å meets the bands.
  Bands of_wavelengths(const std::string& column, const std::vector<double>& wavelengths,
                       std::optional<double> um_per_unit);

  // Why two channels of one spectrum cannot be read.
  std::string two_channels(double first, double second, std::size_t band) const;

 private:
  std::optional<std::size_t> band_at(double um) const;
  std::optional<double> presumed_unit(const std::string& column,
                                      const std::vector<double>& wavelengths);

  std::vector<Band> bands_;
  std::function<void(const std::string&)> note_;
  std::map<std::string, std::size_t> by_name_;  // As the filter column calls them.
  std::multimap<std::string, std::size_t> by_lower_case_;
  std::optional<double> presumed_um_;
};

}  // namespace palemap::input
