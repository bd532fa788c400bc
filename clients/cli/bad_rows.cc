#include "palemap/clients/cli/bad_rows.h"

#include "palemap/clients/cli/terminal.h"

namespace palemap::cli {
namespace {

constexpr int kReportedInFull = 20;
constexpr std::size_t kSpansOnALine = 50;

}  // namespace

Option BadRows::option() {
  return {"--allow-bad-rows", "", &allowed_,
          "Exit with 0, not 3, when bad rows were reported and left out"};
}

input::LogListener BadRows::listener() {
  return {[this](const input::Place& place, const std::string& problem) { add(place, problem); },
          note};
}

void BadRows::add(const input::Place& place, const std::string& problem) {
  ++count_;
  if (!unreported_spans_.empty() && place.file != place_.file) {  // Another table of the file.
    report_rest();
    reported_ = kReportedInFull;
  }
  if (reported_ < kReportedInFull) {
    ++reported_;
    note(describe(place, problem));
    return;
  }
  if (!unreported_spans_.empty() && unreported_spans_.back().second + 1 == place.line) {
    ++unreported_spans_.back().second;
    return;
  }
  if (unreported_spans_.size() == kSpansOnALine) {
    report_rest();
    reported_ = kReportedInFull;
  }
  if (unreported_spans_.empty()) first_unreported_problem_ = problem;
  place_ = place;
  unreported_spans_.emplace_back(place.line, place.line);
}

void BadRows::report_rest() {
  reported_ = 0;
  if (unreported_spans_.empty()) return;
  std::string lines;
  for (const auto& [first, last] : unreported_spans_) {
    lines += (lines.empty() ? "" : ", ") + std::to_string(first);
    if (last != first) lines += "-" + std::to_string(last);
  }
  note(place_.file + (place_.is_row ? ": also bad: rows " : ": also bad: lines ") + lines +
       " (the first of these: " + first_unreported_problem_ + ")");
  unreported_spans_.clear();
}

Exit BadRows::exit_code() const {
  return count_ == 0 || allowed_ ? Exit::kSuccess : Exit::kBadRows;
}

std::vector<Exposure> read_sound_exposures(const std::string& path,
                                           const input::TargetFile& target_file,
                                           BadRows& bad_rows) {
  input::ByteStream bytes = input::open_bytes(path);
  const input::Place file{bytes.name()};
  input::WholeLog log;
  try {
    log = input::read_whole_log(std::move(bytes), target_file, bad_rows.listener());
  } catch (const input::InputError&) {
    bad_rows.report_rest();
    throw;
  }
  bad_rows.report_rest();
  const std::int64_t bad = bad_rows.count();
  if (log.exposures.empty()) {
    throw input::InputError(file, bad > 0 ? "no row can be used" : "the log has no rows");
  }
  // The rest of such a log is likelier to be misread than sound.
  const std::int64_t sound = std::ssize(log.exposures) + log.merged;
  if (bad > sound && !bad_rows.allowed()) {
    throw input::InputError(file, "most rows are bad (" + std::to_string(bad) +
                                      "); mend them, or solve from the other " +
                                      std::to_string(sound) + " with --allow-bad-rows");
  }
  if (log.duplicates > 0) {
    note(describe(file, counted(log.duplicates, "duplicate row") + " counted only once"));
  }
  return std::move(log.exposures);
}

}  // namespace palemap::cli
