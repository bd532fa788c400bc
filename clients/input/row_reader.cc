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

// So short a name may be that of another filter: r is Sloan's, and R is Cousins'.
bool is_short(const std::string& name) { return name.size() <= 2; }

}  // namespace

RowReader::RowReader(const Table& table, TargetFile target_file,
                     std::function<void(const std::string&)> note)
    : table_(table), file_(std::move(target_file)), note_(std::move(note)) {
  const std::vector<Band>& bands = file_.target.bands;
  // The log's own names come first, so that one of them may be another band's name.
  for (std::size_t band = 0; band < bands.size(); ++band) {
    const auto renamed = file_.columns.find(bands[band].name);
    if (renamed != file_.columns.end()) bands_.emplace(renamed->second, band);
  }
  for (std::size_t band = 0; band < bands.size(); ++band) {
    const std::string& name = bands[band].name;
    if (!is_short(name) || !file_.columns.contains(name)) bands_.emplace(name, band);
  }
  for (const auto& [name, band] : bands_) {
    if (!is_short(name)) bands_in_lower_case_.emplace(lowercase(name), band);
  }
}

void RowReader::blank_masked(std::vector<std::string>& cells) const {
  for (const auto& [column, mask] : layout().masks) {
    const std::string flag = lowercase(cells[mask]);
    if (flag == "true" || flag == "t" || flag == "1") {
      cells[column].clear();
    } else if (flag != "false" && flag != "f" && flag != "0") {
      throw InvalidInput(layout().names[mask], in_quotes(cells[mask]) + " is not True or False");
    }
  }
}

void RowReader::refuse_limits() const {
  for (const auto& [column, flag] : layout().limits) {
    if (cell(flag).find_first_of("<>") == std::string::npos || marks_missing(cell(column)))
      continue;
    throw InvalidInput(layout().names[column], "is flagged " + in_quotes(cell(flag)) +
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
  if (file_.time_offset) {
    const std::string conflict = offset_conflict(axis, *file_.time_offset);
    if (!conflict.empty()) throw InputError({table_.place().file}, conflict);
  }
  const AxisReading reading = read_axis(axis, number, file_.time_offset, file_.target.epoch);
  if (reading.by_presumption && !axis.presumption.empty() &&
      !std::exchange(presumption_noted_, true)) {
    note_(describe({table_.place().file}, axis.presumption));
  }
  return reading.time;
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
  const double epoch = file_.target.epoch;
  if (is_near_epoch(middle, epoch)) return middle;
  throw InvalidInput(name, in_quotes(text) + " is more than " +
                               exact_text(kMaxDaysFromEpoch / 365.25) +
                               " years from the target's epoch, " + exact_text(epoch) + "; " +
                               remedy_for_far_time(middle, epoch));
}

std::size_t RowReader::band_in_filter() const {
  const std::string filter(cell_text(cell(*layout().filter)));
  if (const auto found = bands_.find(filter); found != bands_.end()) return found->second;
  const std::string lower = lowercase(filter);
  if (bands_in_lower_case_.count(lower) == 1) return bands_in_lower_case_.find(lower)->second;
  std::vector<std::string> known;
  known.reserve(bands_.size());
  for (const auto& [name, band] : bands_) known.push_back(name);
  throw InvalidInput(layout().names[*layout().filter],
                     in_quotes(filter) + " is none of the target's bands, " + listed(known) +
                         "; if it is one, say which under [columns] in the target file");
}

void RowReader::read_band(std::size_t pair, std::size_t band, Exposure& exposure) {
  const FluxScale& scale = layout().conversions.flux[pair];
  double flux = scaled(number_in(layout().flux[pair]), scale.factor);
  double error = scaled(number_in(layout().error[pair]), layout().conversions.error[pair].factor);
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

std::optional<Exposure> RowReader::read(std::vector<std::string>& cells) {
  cells_ = &cells;
  blank_masked(cells);
  const Layout& columns = layout();
  const auto is_blank = [&](const Layout::Column& column) { return marks_missing(cell(*column)); };
  if (std::all_of(columns.flux.begin(), columns.flux.end(), is_blank)) {
    // Anything else in the time's place may be a whole row that was not split.
    if (!is_blank(columns.time)) time();
    return std::nullopt;
  }
  refuse_limits();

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
  const std::size_t bands = file_.target.bands.size();
  exposure.flux.assign(bands, kNotMeasured);
  exposure.error.assign(bands, kNotMeasured);
  for (std::size_t pair = 0; pair < columns.flux.size(); ++pair) {
    read_band(pair, columns.filter ? band_in_filter() : pair, exposure);
  }
  check_exposure(file_.target, exposure);
  return exposure;
}

}  // namespace palemap::input
