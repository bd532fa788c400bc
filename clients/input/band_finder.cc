#include "palemap/clients/input/band_finder.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "palemap/clients/input/text.h"
#include "palemap/core/invalid_input.h"

namespace palemap::input {
namespace {

// How far from its centre a band without a width reaches: a wavelength rounded to two digits.
constexpr double kReachWithoutWidth = 0.01;

// A whole number below this in a filter column is a filter's number, and no wavelength.
constexpr double kLeastWholeWavelength = 100;

// So short a name may be that of another filter: r is Sloan's, and R is Cousins'.
bool is_short(const std::string& name) { return name.size() <= 2; }

}  // namespace

BandFinder::BandFinder(const TargetFile& file, std::function<void(const std::string&)> note)
    : bands_(file.target.bands), note_(std::move(note)) {
  // The log's own names come first, so that one of them may be another band's name.
  for (std::size_t band = 0; band < bands_.size(); ++band) {
    const auto renamed = file.columns.find(bands_[band].name);
    if (renamed != file.columns.end()) by_name_.emplace(renamed->second, band);
  }
  for (std::size_t band = 0; band < bands_.size(); ++band) {
    const std::string& name = bands_[band].name;
    if (!is_short(name) || !file.columns.contains(name)) by_name_.emplace(name, band);
  }
  for (const auto& [name, band] : by_name_) {
    if (!is_short(name)) by_lower_case_.emplace(lowercase(name), band);
  }
}

std::size_t BandFinder::of_filter(const std::string& column, const std::string& filter) {
  if (const auto found = by_name_.find(filter); found != by_name_.end()) return found->second;
  const std::string lower = lowercase(filter);
  if (by_lower_case_.count(lower) == 1) return by_lower_case_.find(lower)->second;

  double number = 0;
  const char* const end = filter.data() + filter.size();
  const auto [unit, error] = std::from_chars(filter.data(), end, number);
  const std::optional<double> um = microns_in({unit, end});
  const bool is_bare =
      unit == end && (number >= kLeastWholeWavelength || number != std::floor(number) ||
                      filter.find('.') != std::string::npos);
  if (error == std::errc() && (um || is_bare)) {
    const std::size_t band = of_wavelengths(column, {number}, um)[0].value();
    note_("filters in " + in_quotes(column) + " that name no band are read as wavelengths");
    return band;
  }
  std::vector<std::string> known;
  known.reserve(by_name_.size());
  for (const auto& [name, band] : by_name_) known.push_back(name);
  throw InvalidInput(column, in_quotes(filter) + " is none of the target's bands, " +
                                 listed(known) +
                                 "; if it is one, say which under [columns] in the target file");
}

std::optional<std::size_t> BandFinder::band_at(double um) const {
  std::optional<std::size_t> nearest;
  double least = 0;
  for (std::size_t band = 0; band < bands_.size(); ++band) {
    const std::optional<double>& centre = bands_[band].center_um;
    if (!centre) continue;
    const double distance = std::abs(um - *centre);
    const double reach = bands_[band].width_um.value_or(2 * kReachWithoutWidth * *centre) / 2;
    if (distance <= reach && (!nearest || distance < least)) {
      nearest = band;
      least = distance;
    }
  }
  return nearest;
}

std::optional<double> BandFinder::presumed_unit(const std::string& column,
                                                const std::vector<double>& wavelengths) {
  if (presumed_um_) return presumed_um_;
  std::vector<std::string> fitting;
  for (const char* unit : {"µm", "nm", "Å"}) {
    const double um = microns_in(unit).value();
    const auto is_in_band = [&](double each) { return band_at(each * um).has_value(); };
    if (std::ranges::any_of(wavelengths, is_in_band)) fitting.emplace_back(unit);
  }
  if (fitting.empty()) return std::nullopt;
  if (fitting.size() > 1) {
    throw InvalidInput(column, "could be in " + fitting[0] + " or in " + fitting[1] +
                                   "; give the unit, as in wavelength [nm]");
  }
  note_(in_quotes(column) + " has no unit; it is read in " + fitting[0] +
        ", which meets the target's bands");
  return presumed_um_ = microns_in(fitting[0]);
}

BandFinder::Bands BandFinder::of_wavelengths(const std::string& column,
                                             const std::vector<double>& wavelengths,
                                             std::optional<double> um_per_unit) {
  if (!um_per_unit) um_per_unit = presumed_unit(column, wavelengths);
  Bands found(wavelengths.size());
  std::map<std::size_t, double> taken;
  for (std::size_t i = 0; um_per_unit && i < found.size(); ++i) {
    const std::optional<std::size_t> band = found[i] = band_at(wavelengths[i] * *um_per_unit);
    if (!band) continue;
    if (const auto [first, is_new] = taken.emplace(*band, wavelengths[i]); !is_new) {
      throw InvalidInput(column, two_channels(first->second, wavelengths[i], *band));
    }
  }
  if (!taken.empty()) return found;
  throw InvalidInput(column, (wavelengths.size() == 1 ? exact_text(wavelengths[0]) + " lies"
                                                      : std::string("the spectrum lies")) +
                                 " in none of the target's bands; check its unit, and their "
                                 "center_um and width_um");
}

std::string BandFinder::two_channels(double first, double second, std::size_t band) const {
  return "the channels at " + exact_text(first) + " and " + exact_text(second) +
         " both lie in the band " + in_quotes(bands_[band].name) +
         "; give the target a band for each channel, or average the channels of each band first";
}

}  // namespace palemap::input
