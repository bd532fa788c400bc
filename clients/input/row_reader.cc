#include "palemap/clients/input/row_reader.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/text.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"

namespace palemap::input {
namespace {

constexpr double kNotMeasured = std::numeric_limits<double>::quiet_NaN();

std::string uppercase(std::string text) {
  for (char& c : text) {
    if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 'a' + 'A');
  }
  return text;
}

}  // namespace

RowReader::RowReader(const Table& table, Place file, TargetFile target_file,
                     std::function<void(const std::string&)> note)
    : table_(table),
      file_(std::move(file)),
      target_file_(std::move(target_file)),
      note_(std::move(note)),
      screen_(table, target_file_, note_),
      bands_(target_file_, [this](const std::string& message) { note_once(message); }) {}

void RowReader::note_once(const std::string& message) {
  constexpr std::size_t kMostKept = 1000;  // Joined logs may bring new headers without end.
  if (noted_.size() == kMostKept) noted_.clear();
  if (noted_.insert(message).second) note_(describe(file_, message));
}

void RowReader::blank_masked() {
  for (const auto& [column, mask] : layout().masks) {
    if (is_list(cell(mask))) continue;  // Its turn comes with each channel.
    const std::string flag = lowercase(cell(mask));
    if (flag == "true" || flag == "t" || flag == "1") {
      (*cells_)[column].clear();
    } else if (flag != "false" && flag != "f" && flag != "0") {
      throw InvalidInput(layout().names[mask], in_quotes(cell(mask)) + " is not True or False");
    }
  }
}

void RowReader::refuse_bounds() const {
  for (const auto& [column, sign] : layout().bounds) {
    if (cell(sign).find_first_of("<>") == std::string::npos || marks_missing(cell(column)))
      continue;
    throw InvalidInput(layout().names[column], "is flagged " + in_quotes(cell(sign)) +
                                                   " as a limit, and so is no measurement");
  }
}

double RowReader::number_in(const Layout::Column& column) {
  if (!column) return kNotMeasured;
  if (const std::optional<double> number = numbers_.read(cell(*column))) return *number;
  throw InvalidInput(layout().names[*column], in_quotes(cell(*column)) + " " + numbers_.problem());
}

double RowReader::needed_number_in(std::size_t column) {
  const double number = number_in(column);
  if (std::isfinite(number)) return number;
  throw InvalidInput(layout().names[column],
                     "needs a finite number, not " + in_quotes(cell(column)));
}

double RowReader::counted_time() {
  const TimeAxis& axis = layout().conversions.time;
  double number = needed_number_in(*layout().time);
  if (layout().time_fraction) number += needed_number_in(*layout().time_fraction);
  if (!axis.problem.empty()) throw InputError({table_.place().file}, axis.problem);
  const std::optional<double>& offset = target_file_.time_offset;
  if (offset) {
    const std::string conflict = offset_conflict(axis, *offset);
    if (!conflict.empty()) throw InputError({table_.place().file}, conflict);
  }
  const AxisReading reading = read_axis(axis, number, offset, target_file_.target.epoch);
  if (reading.by_presumption && !axis.presumption.empty()) note_once(axis.presumption);
  return reading.time;
}

double RowReader::on_target_scale(double time, const std::string& scale) {
  const TimeAxis& axis = layout().conversions.time;
  const Clock& clock = target_file_.target.clock;
  if (clock.at == TimeAt::kEarth && axis.is_barycentric && !target_file_.columns.contains("time")) {
    throw InputError(file_, "column " + in_quotes(layout().names[*layout().time]) +
                                " is at the barycentre, but time_at is \"earth\"; set time_at = "
                                "\"barycentre\"");
  }
  if (clock.scale && !axis.scale_doubt.empty()) throw InputError(file_, axis.scale_doubt);
  // Without a time_scale, TDB is what the manual asks for.
  if (scale.empty() || scale == name_of(clock.scale.value_or(TimeScale::kTdb))) return time;
  const std::optional<double> converted =
      clock.scale ? scales_.convert(time, scale, *clock.scale) : time;
  if (converted && scale == noted_scale_) return *converted;

  noted_scale_ = scale;
  const std::string declared = "the times are declared to be in " + in_quotes(uppercase(scale));
  if (!converted) {
    throw InputError(file_, declared + ", which cannot be converted; give them in UTC, TT or TDB");
  }
  note_once(declared +
            (clock.scale ? ", and are converted to " + uppercase(name_of(*clock.scale))
                         : ", and are taken as they are; to have them converted to the scale of "
                           "the epoch, set time_scale in the target file") +
            (clock.at || axis.is_barycentric
                 ? ""
                 : ". The light's travel to a clock on Earth is taken off only with time_at = "
                   "\"earth\""));
  return *converted;
}

double RowReader::time() {
  const TimeAxis& axis = layout().conversions.time;
  const std::string& name = layout().names[*layout().time];
  const std::string& text = cell(*layout().time);
  const bool is_iso = starts_with_date(text) || text.find(':') != std::string::npos;
  const std::optional<double> stamp = is_iso ? julian_date(text) : counted_time();
  if (!stamp) {
    throw InvalidInput(name, in_quotes(text) + " is not an ISO 8601 date with a time of day, " +
                                 "such as 2026-01-31T23:59:30.5");
  }
  double to_middle = axis.centre_days;
  if (const Layout::Column& column = layout().bin_size) {
    const double size = needed_number_in(*column);
    if (size < 0) throw InvalidInput(layout().names[*column], "is negative");
    to_middle += axis.bin_days * size;
  }
  const double middle = *stamp + to_middle;
  const double epoch = target_file_.target.epoch;
  if (is_near_epoch(middle, epoch)) {
    const bool is_utc = is_iso && axis.scale.empty() && names_zone(text);
    return is_utc ? on_target_scale(middle, "utc") : on_target_scale(middle, axis.scale);
  }
  throw InvalidInput(name, in_quotes(text) + " is more than " +
                               exact_text(kMaxDaysFromEpoch / 365.25) +
                               " years from the target's epoch, " + exact_text(epoch) + "; " +
                               remedy_for_far_time(middle, epoch));
}

Exposure RowReader::exposure_without_fluxes() {
  refuse_bounds();
  const Layout& columns = layout();
  Exposure exposure{.time = time()};
  if (columns.source) exposure.source = cell_text(cell(*columns.source));
  const double seconds = scaled(number_in(columns.exposure_s), columns.conversions.exposure_s);
  if (!std::isnan(seconds)) exposure.exposure_s = seconds;
  if (columns.sub_points[0]) {
    const auto degrees = [&](std::size_t i) {
      return scaled(needed_number_in(*columns.sub_points[i]), columns.conversions.sub_points[i]);
    };
    exposure.sub_points = {degrees(0), degrees(1), degrees(2), degrees(3)};
  }
  if (columns.vectors[0]) {
    const auto au = [&](std::size_t i) {
      return scaled(needed_number_in(*columns.vectors[i]), columns.conversions.vectors[i]);
    };
    exposure.vectors = {{au(0), au(1), au(2)}, {au(3), au(4), au(5)}};
  }
  exposure.flux.assign(target_file_.target.bands.size(), kNotMeasured);
  exposure.error = exposure.flux;
  return exposure;
}

std::size_t RowReader::band_of_row(const Exposure& exposure) {
  if (const Layout::Column& filter = layout().filter) {
    return bands_.of_filter(layout().names[*filter], std::string(cell_text(cell(*filter))));
  }
  const std::size_t column = *layout().wavelength;
  const double wavelength = needed_number_in(column);
  const std::size_t band = bands_
                               .of_wavelengths(layout().names[column], {wavelength},
                                               layout().conversions.wavelength_um)[0]
                               .value();
  // Otherwise the first channel would stand for the band, and the others be taken for conflicts.
  const Channel& first =
      channels_.try_emplace(band, Channel{exposure.time, exposure.source, wavelength})
          .first->second;
  if (first.time == exposure.time && first.source == exposure.source &&
      first.wavelength != wavelength) {
    throw InputError(table_.place(), bands_.two_channels(first.wavelength, wavelength, band));
  }
  return band;
}

void RowReader::read_band(std::size_t pair, std::size_t band, Exposure& exposure) {
  const FluxScale& scale = layout().conversions.flux[pair];
  double flux = scaled(number_in(layout().flux[pair]), scale.factor);
  double error = number_in(layout().error[pair]);
  if (const Layout::Column& upper = layout().upper_error[pair]) {
    // Archives give the lower error a minus sign. An upper one below zero is refused as an error.
    const double above = number_in(upper);
    error = above < 0 ? above : scaled(std::abs(error) + above, 0.5);
  }
  error = scaled(error, layout().conversions.error[pair].factor);
  if (scale.law == FluxScale::kMagnitudes) {
    // c = 10^(−0.4 Δm), and to first order σ_c = 0.4 ln 10 · c · σ_m.
    flux = std::pow(10.0, -0.4 * flux);
    error *= 0.4 * std::numbers::ln10 * flux;
  } else if (scale.law == FluxScale::kPerSecond) {
    // A row without a length is refused by check_exposure.
    flux = scaled(flux, exposure.exposure_s.value_or(1));
    error = scaled(error, exposure.exposure_s.value_or(1));
  }
  exposure.flux[band] = flux;
  exposure.error[band] = error;
}

std::optional<Exposure> RowReader::read_values() {
  const Layout& columns = layout();
  std::optional<Exposure> exposure;
  bool is_blank = true;
  for (std::size_t pair = 0; pair < columns.flux.size(); ++pair) {
    if (marks_missing(cell(*columns.flux[pair]))) continue;
    is_blank = false;
    if (!screen_.admits_value(*cells_, pair)) continue;
    if (!exposure) exposure = exposure_without_fluxes();
    read_band(pair, columns.has_lone_flux() ? band_of_row(*exposure) : pair, *exposure);
  }
  if (is_blank) {
    // Anything else in the time's place may be a whole row that was not split.
    if (!marks_missing(cell(*columns.time))) time();
    ++unmeasured_;
  }
  return exposure;
}

// Each channel's items are put in the lists' places in turn, and read as a row's values are.
std::optional<Exposure> RowReader::read_spectrum() {
  const Layout& columns = layout();
  const std::string& flux_name = columns.names[*columns.flux[0]];
  std::map<std::size_t, std::vector<std::string>> lists;
  for (const std::size_t column : used_columns(columns)) {
    if (may_hold_list(columns, column) && is_list(cell(column))) {
      lists[column] = list_items(cell(column));
    }
  }
  const std::size_t channels = lists[*columns.flux[0]].size();
  for (const auto& [column, items] : lists) {
    if (items.size() == channels) continue;
    throw InvalidInput(columns.names[column], "has " + std::to_string(items.size()) +
                                                  " values, but " + in_quotes(flux_name) + " has " +
                                                  std::to_string(channels));
  }
  if (!columns.wavelength || !lists.contains(*columns.wavelength)) {
    throw InputError(table_.place(),
                     in_quotes(flux_name) +
                         " holds a spectrum, but no column lists its wavelengths; add one named "
                         "wavelength, or give its name under [columns] in the target file");
  }
  const auto turn_to = [&](std::size_t channel) {
    for (const auto& [column, items] : lists) (*cells_)[column] = items[channel];
    blank_masked();
  };
  std::vector<double> wavelengths;
  std::vector<std::size_t> measured;
  for (std::size_t channel = 0; channel < channels; ++channel) {
    turn_to(channel);
    if (marks_missing(cell(*columns.flux[0]))) continue;
    measured.push_back(channel);
    wavelengths.push_back(needed_number_in(*columns.wavelength));
  }
  if (measured.empty()) {
    ++unmeasured_;
    return std::nullopt;
  }
  const BandFinder::Bands bands = bands_.of_wavelengths(
      columns.names[*columns.wavelength], wavelengths, columns.conversions.wavelength_um);
  std::optional<Exposure> exposure;
  for (std::size_t i = 0; i < measured.size(); ++i) {
    const std::optional<std::size_t>& band = bands[i];
    if (!band) note_once("channels that lie in none of the target's bands are passed over");
    turn_to(measured[i]);
    if (!band || !screen_.admits_value(*cells_, 0)) continue;
    if (!exposure) exposure = exposure_without_fluxes();
    read_band(0, *band, *exposure);
  }
  return exposure;
}

std::optional<Exposure> RowReader::read(std::vector<std::string>& cells) {
  cells_ = &cells;
  blank_masked();
  const bool is_spectrum = layout().has_lone_flux() && is_list(cell(*layout().flux[0]));
  if (!screen_.is_of_planet(cells) || !screen_.admits_row(cells, is_spectrum)) return std::nullopt;
  std::optional<Exposure> exposure = is_spectrum ? read_spectrum() : read_values();
  if (exposure) check_exposure(target_file_.target, *exposure);
  return exposure;
}

bool RowReader::report() {
  if (const std::int64_t rows = std::exchange(unmeasured_, 0); rows > 0) {
    note_(
        describe(file_, "passed over " + counted(rows, "row") + " in which no band was measured"));
  }
  return screen_.report(file_);
}

}  // namespace palemap::input
