#include "palemap/clients/input/log_reader.h"

#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/text.h"
#include "palemap/core/folding/albedo.h"
#include "palemap/core/folding/band_merge.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"

namespace palemap::input {
namespace {

constexpr double kNotMeasured = std::numeric_limits<double>::quiet_NaN();

std::unique_ptr<Table> open_table(ByteStream packed, TableSettings settings) {
  ByteStream bytes = unpacked(std::move(packed));
  if (bytes.starts_with("SIMPLE  =")) return open_fits_table(std::move(bytes), settings);
  return open_text_table(std::move(bytes), std::move(settings));
}

bool is_near(double time, double epoch) { return std::abs(time - epoch) <= kMaxDaysFromEpoch; }

// The likeliest reason why a time is far from the epoch.
std::string remedy_for_far_time(double time, double epoch) {
  if (is_near(time, epoch + kMjdZero)) {
    return "the epoch looks like an MJD: add 2400000.5 to it in the target file";
  }
  if (is_near(time - kMjdZero, epoch)) {
    return "the column is read as MJD but seems to hold Julian dates: name it jd";
  }
  if (is_near(time + kMjdZero, epoch)) {
    return "if it is an MJD, name the column mjd or give its name as mjd under [columns] in the "
           "target file; if it counts from another day, add that day's Julian date";
  }
  return "times must be Julian dates, MJD in a column named mjd, or ISO 8601";
}

// Gathers a log's rows into exposures.
class Gatherer {
 public:
  Gatherer(const Target& target, WholeLog& log) : target_(target), log_(log) {}

  // Returns the conflict, if there is one.
  std::string add(Exposure row, const Place& place) {
    Origin* origin = find(row);
    if (origin == nullptr) {
      origins_.emplace_hint(origins_.end(), std::pair(time_ms(row.time), row.source),
                            Origin{log_.exposures.size(), place.line});
      log_.exposures.push_back(std::move(row));
      return "";
    }
    Exposure& exposure = log_.exposures[origin->index];
    const std::vector<double> flux_before = exposure.flux;
    const BandMerge merge = merge_bands(target_, row, exposure);
    if (merge.outcome == BandMerge::kConflict) {
      const bool by_later_row = merge.band && !origin->band_lines.empty();
      const std::int64_t line = by_later_row ? origin->band_lines[*merge.band] : origin->line;
      return std::string("conflict: ") + (place.is_fits_row ? "row " : "line ") +
             std::to_string(line) + " has the same time and source but another value of " +
             merge.column + ", and is the one kept";
    }
    if (merge.outcome == BandMerge::kDuplicate) {
      ++log_.duplicates;
      return "";
    }
    ++log_.merged;
    origin->band_lines.resize(flux_before.size(), origin->line);
    for (std::size_t band = 0; band < flux_before.size(); ++band) {
      if (std::isnan(flux_before[band])) origin->band_lines[band] = place.line;
    }
    return "";
  }

 private:
  struct Origin {
    std::size_t index = 0;                 // Into the log's exposures.
    std::int64_t line = 0;                 // Of its first row.
    std::vector<std::int64_t> band_lines;  // Of each band's row, once there are several rows.
  };

  Origin* find(const Exposure& row) {
    for (const auto ms : {std::optional(time_ms(row.time)), neighbouring_ms(row.time)}) {
      const auto found = ms ? origins_.find({*ms, row.source}) : origins_.end();
      if (found == origins_.end()) continue;
      if (same_instant(log_.exposures[found->second.index].time, row.time)) return &found->second;
    }
    return nullptr;
  }

  const Target& target_;
  WholeLog& log_;
  std::map<std::pair<std::int64_t, std::string>, Origin> origins_;
};

}  // namespace

LogReader::LogReader(ByteStream bytes, const TargetFile& target_file, LogListener listener)
    : target_(target_file.target),
      listener_(std::move(listener)),
      table_(open_table(std::move(bytes), {target_, target_file.columns, listener_.note})) {}

std::optional<Exposure> LogReader::next() {
  while (table_->next(row_)) {
    if (row_.problem.empty()) {
      try {
        Exposure exposure = exposure_in_row();
        check_exposure(target_, exposure);
        return exposure;
      } catch (const InvalidInput& error) {
        row_.problem = error.what();
      }
    }
    listener_.bad_row(place(), std::exchange(row_.problem, {}));
  }
  return std::nullopt;
}

double LogReader::number_in(std::size_t column) {
  if (const std::optional<double> number = numbers_.read(row_.cells[column])) return *number;
  throw InvalidInput(table_->layout().names[column],
                     in_quotes(row_.cells[column]) + " " + numbers_.problem());
}

std::optional<double> LogReader::optional_number_in(const Layout::Column& column) {
  const double number = column ? number_in(*column) : kNotMeasured;
  return std::isnan(number) ? std::nullopt : std::optional(number);
}

double LogReader::needed_number_in(std::size_t column) {
  const double number = number_in(column);
  if (!std::isfinite(number)) {
    throw InvalidInput(table_->layout().names[column],
                       "needs a finite number, not " + in_quotes(row_.cells[column]));
  }
  return number;
}

double LogReader::time_in_row() {
  const Layout& layout = table_->layout();
  const std::string& name = layout.names[*layout.time];
  const std::string& cell = row_.cells[*layout.time];
  double time = 0;
  if (starts_with_date(cell) || cell.find(':') != std::string::npos) {
    const std::optional<double> date = julian_date(cell);
    if (!date) {
      throw InvalidInput(name, in_quotes(cell) + " is not an ISO 8601 date with a time of day, " +
                                   "such as 2026-01-31T23:59:30.5");
    }
    time = *date;
  } else {
    time = layout.time_zero + layout.days_per_unit * needed_number_in(*layout.time);
  }
  if (!is_near(time, target_.epoch)) {
    throw InvalidInput(name, in_quotes(cell) + " is more than " +
                                 exact_text(kMaxDaysFromEpoch / 365.25) +
                                 " years from the target's epoch, " + exact_text(target_.epoch) +
                                 "; " + remedy_for_far_time(time, target_.epoch));
  }
  return time;
}

Exposure LogReader::exposure_in_row() {
  const Layout& layout = table_->layout();
  Exposure exposure{.time = time_in_row()};
  if (layout.source) exposure.source = cell_text(row_.cells[*layout.source]);
  exposure.exposure_s = optional_number_in(layout.exposure_s);
  if (const auto& columns = layout.sub_points; columns[0]) {
    exposure.sub_points = {needed_number_in(*columns[0]), needed_number_in(*columns[1]),
                           needed_number_in(*columns[2]), needed_number_in(*columns[3])};
  }
  exposure.flux.resize(layout.flux.size());
  exposure.error.resize(layout.flux.size());
  for (std::size_t band = 0; band < layout.flux.size(); ++band) {
    exposure.flux[band] = optional_number_in(layout.flux[band]).value_or(kNotMeasured);
    exposure.error[band] = optional_number_in(layout.error[band]).value_or(kNotMeasured);
  }
  return exposure;
}

WholeLog read_whole_log(ByteStream bytes, const TargetFile& target_file,
                        const LogListener& listener) {
  WholeLog log;
  Gatherer gatherer(target_file.target, log);
  LogReader reader(std::move(bytes), target_file, listener);
  while (std::optional<Exposure> row = reader.next()) {
    const std::string conflict = gatherer.add(std::move(*row), reader.place());
    if (!conflict.empty()) listener.bad_row(reader.place(), conflict);
  }
  check_log_scale(reader.place().file, target_file.target, log.exposures);
  return log;
}

void check_log_scale(const std::string& file, const Target& target,
                     const std::vector<Exposure>& exposures) {
  try {
    if (!exposures.empty()) check_flux_scale(target, exposures);
  } catch (const InvalidInput& error) {
    throw InputError({file}, error.what());
  }
}

}  // namespace palemap::input
