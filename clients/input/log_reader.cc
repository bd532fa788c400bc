#include "palemap/clients/input/log_reader.h"

#include <cmath>
#include <map>
#include <utility>

#include "palemap/core/folding/albedo.h"
#include "palemap/core/folding/band_merge.h"
#include "palemap/core/invalid_input.h"

namespace palemap::input {
namespace {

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
      return std::string("conflict: ") + (place.is_row ? "row " : "line ") + std::to_string(line) +
             " has the same time and source but another value of " + merge.column +
             ", and is the one kept";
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
    : listener_(std::move(listener)),
      table_(
          open_table(std::move(bytes), {target_file.target, target_file.columns, listener_.note})),
      rows_(*table_, target_file, listener_.note) {}

std::optional<Exposure> LogReader::next() {
  while (table_->next(row_)) {
    if (row_.problem.empty()) {
      try {
        if (std::optional<Exposure> exposure = rows_.read(row_.cells)) return exposure;
        ++unmeasured_;
        continue;
      } catch (const InvalidInput& error) {
        row_.problem = error.what();
      }
    }
    listener_.bad_row(place(), std::exchange(row_.problem, {}));
  }
  if (const std::int64_t rows = std::exchange(unmeasured_, 0); rows > 0) {
    listener_.note(describe({place().file}, "passed over " + std::to_string(rows) +
                                                (rows == 1 ? " row" : " rows") +
                                                " in which no band was measured"));
  }
  return std::nullopt;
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
