#include "palemap/clients/input/log_reader.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "palemap/clients/input/text.h"
#include "palemap/core/folding/albedo.h"
#include "palemap/core/folding/band_merge.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/invalid_input.h"

namespace palemap::input {
namespace {

// A log of any length is judged in stretches of this many fluxes, which take 4 MB.
constexpr std::size_t kWatchedValues = 1 << 17;

TableSettings settings_of_log(const TargetFile& file,
                              std::function<void(const std::string&)> note) {
  std::vector<std::string> expected = {"time"};
  for (const Band& band : file.target.bands) {
    expected.insert(expected.end(), {band.name, band.name + "_err"});
  }
  return {[file](std::vector<std::string> names) {
            return find_columns(std::move(names), file.target, file.columns);
          },
          listed(expected) + ", or those that [columns] in the target file puts for them",
          std::max<std::size_t>(2, file.target.bands.size()), file.target.flux_unit,
          std::move(note)};
}

bool is_near_one(const std::vector<Exposure>& exposures) {
  std::vector<double> fluxes;
  for (const Exposure& exposure : exposures) {
    std::ranges::copy_if(exposure.flux, std::back_inserter(fluxes),
                         [](double flux) { return !std::isnan(flux); });
  }
  return std::abs(quantile(fluxes, 0.5) - 1) < 0.1;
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
    : file_{bytes.name()},
      listener_(std::move(listener)),
      table_(open_table(std::move(bytes), settings_of_log(target_file, listener_.note))),
      rows_(*table_, file_, target_file, listener_.note),
      means_(target_file.target.flux_unit) {}

// Before the end, the rows that follow may be sound, and a live pipe must go on.
void LogReader::judge_means(bool at_end) {
  const std::optional<RemovedMeans> found = means_.judge();
  if (!found) return;
  if (found->is_certain && at_end) throw InputError(file_, found->message);
  listener_.note(describe(file_, found->message));
}

std::optional<Exposure> LogReader::next() {
  while (table_->next(row_)) {
    if (row_.problem.empty()) {
      try {
        std::optional<Exposure> exposure = rows_.read(row_.cells);
        if (!exposure) continue;
        if (means_.values() + exposure->flux.size() > kWatchedValues) judge_means(false);
        means_.add(*exposure);
        gave_any_ = true;
        return exposure;
      } catch (const InvalidInput& error) {
        row_.problem = error.what();
      }
    }
    listener_.bad_row(place(), std::exchange(row_.problem, {}));
  }
  if (rows_.report() && !gave_any_) {
    throw InputError(file_,
                     "no row is left without the flagged ones, the limits and other objects");
  }
  judge_means(true);
  return std::nullopt;
}

WholeLog read_whole_log(ByteStream bytes, const TargetFile& target_file,
                        const LogListener& listener) {
  WholeLog log;
  Gatherer gatherer(target_file.target, log);
  const std::string file = bytes.name();
  LogReader reader(std::move(bytes), target_file, listener);
  while (std::optional<Exposure> row = reader.next()) {
    const std::string conflict = gatherer.add(std::move(*row), reader.place());
    if (!conflict.empty()) listener.bad_row(reader.place(), conflict);
  }
  check_log_scale(file, target_file.target, log.exposures);
  return log;
}

void check_log_scale(const std::string& file, const Target& target,
                     const std::vector<Exposure>& exposures) {
  MeanWatch means(target.flux_unit);
  for (const Exposure& exposure : exposures) means.add(exposure);
  if (const auto found = means.judge(); found && found->is_certain) {
    throw InputError({file}, found->message);
  }
  try {
    if (!exposures.empty()) check_flux_scale(target, exposures);
  } catch (const InvalidInput& error) {
    if (!is_near_one(exposures)) throw InputError({file}, error.what());
    throw InputError({file},
                     std::string(error.what()) +
                         ". They are near 1, so their mean seems to have been divided out; " +
                         kDividedMeanRemedy);
  }
}

void check_one_object(ByteStream bytes, const TargetFile& target_file) {
  const auto silence = [](const std::string&) {};
  const std::unique_ptr<Table> table =
      open_table(std::move(bytes), settings_of_log(target_file, silence));
  RowScreen screen(*table, target_file, silence);
  for (Row row; !table->layout().objects.empty(); row.problem.clear()) {
    try {
      if (!table->next(row)) return;
    } catch (const InputError&) {
      return;  // The reader will meet it too, and the rows above it are of one object.
    }
    if (row.problem.empty()) screen.is_of_planet(row.cells);
  }
}

}  // namespace palemap::input
