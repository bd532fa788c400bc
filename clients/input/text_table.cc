#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/ecsv.h"
#include "palemap/clients/input/fits_time.h"
#include "palemap/clients/input/fixed_width.h"
#include "palemap/clients/input/line_kinds.h"
#include "palemap/clients/input/line_reader.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/time_label.h"

namespace palemap::input {
namespace {

constexpr int kMaxTitleLines = 1000;

// Where two split a header equally well, the first is taken.
constexpr std::array kSeparators = {'\t', ',', ';', '|', kWhitespace};

bool holds_value(const std::string& cell) {
  const std::optional<double> number = NumberReader().read(cell);
  return (number && !std::isnan(*number)) || starts_with_date(cell);
}

// "2026-01-01 12:00:00" is one cell, though whitespace has split it.
void join_dates_and_times(std::vector<std::string>& cells) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < cells.size(); ++i, ++kept) {
    if (kept != i) cells[kept] = std::move(cells[i]);
    if (cells[kept].size() == 10 && starts_with_date(cells[kept]) && i + 1 < cells.size() &&
        cells[i + 1].find(':') == 2) {
      cells[kept] += ' ' + cells[++i];
    }
  }
  cells.resize(kept);
}

struct Header {
  Layout layout;
  char separator = ',';
  std::size_t named = 0;  // Columns as far as the last that has a name.
  Place place;
  bool commented = false;
  std::vector<std::string> units;  // From the row or comment below it.

  bool usable() const { return layout.found > 0 && layout.problem.empty(); }
  bool better_than(const Header& other) const {
    return std::pair(usable(), layout.found) > std::pair(other.usable(), other.layout.found);
  }
};

// Returns what is wrong with the line, if anything.
std::string split_whole(const Header& header, std::string_view line,
                        std::vector<std::string>& cells) {
  if (!split_cells(line, header.separator, cells)) {
    return "a quote is not closed at the end of its cell";
  }
  const std::size_t columns = header.layout.names.size();
  // numpy.savetxt writes the header as it is given, whatever separates the rows' cells.
  if (std::vector<std::string> other; cells.size() == 1) {
    for (const char separator : kSeparators) {
      if (!split_cells(line, separator, other) || other.size() != columns) continue;
      cells = std::move(other);
      return "";
    }
  }
  if (header.separator == kWhitespace && cells.size() > columns) join_dates_and_times(cells);
  while (cells.size() > columns && cells.back().empty()) cells.pop_back();
  if (cells.size() >= header.named && cells.size() <= columns) return "";

  const std::string counts = "the header on line " + std::to_string(header.place.line) + " has " +
                             std::to_string(header.named) + " names but this row has " +
                             std::to_string(cells.size()) +
                             (cells.size() == 1 ? " cell" : " cells");
  if (cells.size() < columns) return counts + "; write nan for a value that is missing";
  return counts + (header.separator == ','
                       ? "; decimal commas need semicolons between the cells, and text with a "
                         "comma needs quotes"
                       : "; text that holds the separator needs quotes");
}

// A # after a space begins a remark, unless it reads as part of a cell such as "camera #2".
std::string split(const Header& header, std::string_view line, std::vector<std::string>& cells) {
  if (const std::optional<std::string_view> unremarked = without_remark(line)) {
    const bool text_ends_row = header.layout.source == header.named - 1 ||
                               std::ranges::count(header.layout.objects, header.named - 1) > 0;
    if (text_ends_row && split_whole(header, line, cells).empty()) return "";
    if (split_whole(header, *unremarked, cells).empty()) return "";
  }
  return split_whole(header, line, cells);
}

// Whether a row has a unit of time, such as d or BJD-2457000, in the time's place.
bool gives_units(const Header& header, const std::vector<std::string>& cells) {
  const std::string& time = cells[*header.layout.time];
  if (marks_missing(time) || holds_value(time)) return false;
  const TimeLabel label = read_time_label(time);
  return label.understood && (label.days_per_unit || label.names_date);
}

// RDB's second line has N for numbers and S for strings, each perhaps behind a width.
bool gives_types(const std::vector<std::string>& cells) {
  return std::all_of(cells.begin(), cells.end(), [](const std::string& cell) {
    const std::size_t letter = cell.find_first_not_of("0123456789");
    return letter != std::string_view::npos &&
           (cell.substr(letter) == "N" || cell.substr(letter) == "S");
  });
}

// "[d]" and "(d)" become "d".
std::string without_brackets(const std::string& cell) {
  const bool bracketed = (cell.starts_with('[') && cell.ends_with(']')) ||
                         (cell.starts_with('(') && cell.ends_with(')'));
  return bracketed ? cell.substr(1, cell.size() - 2) : cell;
}

// Returns whether the comment, which stands just below the header, gives the header its units.
bool take_commented_units(std::string_view comment, const Place& place, Header& header) {
  std::vector<std::string> cells;
  if (place.line != header.place.line + 1 || !split(header, trimmed(comment), cells).empty() ||
      !gives_units(header, cells)) {
    return false;
  }
  header.units = std::move(cells);
  return true;
}

class TextTable : public Table {
 public:
  TextTable(ByteStream bytes, TableSettings settings)
      : lines_(std::move(bytes), kMaxLineBytes), settings_(std::move(settings)) {}

  // Reads the header. Returns the table that takes over, if it is that of one with fixed widths.
  std::unique_ptr<Table> open() {
    std::optional<FixedHeader> fixed = find_header();
    if (!fixed) return nullptr;
    fixed->time_system = time_system_;
    return open_fixed_width_table(std::move(lines_), std::move(*fixed), settings_);
  }

  const Layout& layout() const override { return header_.layout; }
  const Place& place() const override { return lines_.place(); }

  bool next(Row& row) override {
    while (const auto line = lines_.next()) {
      if (is_empty_row(*line) || (below_header_ && is_ruler(*line))) continue;
      if (const auto comment = comment_in(*line)) {
        read_comment(*line, *comment);
        continue;
      }
      // A comment may only mention the columns. It is a header if the next row fits it.
      if (auto header = std::exchange(offered_, {});
          header && split(*header, *line, row.cells).empty()) {
        header->commented = true;
        adopt(std::move(*header));
      }
      row.problem = split(header_, *line, row.cells);
      if (!row.problem.empty() || !begins_as_value(row.cells[*layout().time])) {
        Header header = as_header(*line);
        if (header.usable()) {
          adopt(std::move(header));
          continue;
        }
        if (header.layout.time && header.layout.found > 1) {
          throw InputError(place(), header.layout.problem);
        }
      }
      if (std::exchange(below_header_, false) && row.problem.empty() && take_units(row.cells)) {
        continue;
      }
      return true;
    }
    return false;
  }

 private:
  static bool has_digit(std::string_view cell) {
    return cell.find_first_of("0123456789") != std::string_view::npos;
  }

  static bool begins_as_value(std::string_view cell) { return has_digit(cell.substr(0, 1)); }

  // Logs that were joined each bring a header, and its columns may be in another order.
  void read_comment(std::string_view line, std::string_view comment) {
    if (const auto scale = time_system_in(line)) next_time_system_ = *scale;
    if (ecsv_.read_comment(line, place())) return;
    if (offered_ && take_commented_units(comment, place(), *offered_)) return;
    if (below_header_ && take_commented_units(comment, place(), header_)) return convert_units();
    Header header = as_header(trimmed(comment));
    if (header.usable() && (header_.commented || !below_header_)) offered_ = std::move(header);
    std::vector<std::string> cells;
    if (layout().source == 0 && split(header_, line, cells).empty() &&
        holds_value(cells[*layout().time])) {
      settings_.note(
          describe(place(), "taken for a comment; a source that begins with # needs quotes"));
    }
  }

  Header as_header(std::string_view line) const {
    Header whole = best_split(line);
    const std::optional<std::string_view> unremarked = without_remark(line);
    if (!unremarked) return whole;
    Header shorter = best_split(*unremarked);
    return whole.better_than(shorter) ? whole : shorter;
  }

  Header best_split(std::string_view line) const {
    Header best;
    std::vector<std::string> names;
    for (const char separator : kSeparators) {
      if (!split_cells(line, separator, names) || names.size() < 2 || names.size() > kMaxColumns) {
        continue;
      }
      Header header{settings_.find_columns(names), separator, names.size(), place()};
      while (header.named > 0 && names[header.named - 1].empty()) --header.named;
      // Two tabs together in a header are there to line it up, and name no empty column.
      const bool lined_up = separator == kWhitespace && best.separator == '\t' &&
                            trimmed(line).find("\t\t") != std::string_view::npos;
      if (lined_up ? !best.better_than(header) : header.better_than(best)) best = std::move(header);
    }
    return best;
  }

  bool looks_like_data(std::string_view line) const {
    std::vector<std::string> cells;
    return std::any_of(kSeparators.begin(), kSeparators.end(), [&](char separator) {
      if (!split_cells(line, separator, cells)) return false;
      const std::size_t values = std::count_if(cells.begin(), cells.end(), holds_value);
      return values > settings_.most_values && 2 * values > cells.size();
    });
  }

  // The header is the first plain line that names the needed columns. Failing that, it is a comment
  // that does: the last that the first row fits.
  std::optional<FixedHeader> find_header() {
    constexpr std::size_t kCommentsKept = 8;
    std::vector<Header> comments;
    Header best;  // Of those that will not do.
    int titles = 0;
    std::optional<std::string_view> first_row;
    while (const auto line = lines_.next()) {
      if (line->find('\0') != std::string_view::npos) {
        throw InputError(place(), "this is neither a text table nor a FITS file");
      }
      if (const auto note = note_on_unread_time_keyword(*line)) {
        settings_.note(describe(place(), *note));
      }
      if (const auto scale = time_system_in(*line)) time_system_ = next_time_system_ = *scale;
      // A backslash begins the keywords and comments of an IPAC table.
      if (is_empty_row(*line) || (line->starts_with('\\') && comments.empty())) continue;
      const auto comment = comment_in(*line);
      if (comment && ecsv_.read_comment(*line, place())) continue;
      if (comment && !comments.empty() &&
          take_commented_units(*comment, place(), comments.back())) {
        continue;
      }
      if (begins_mrt_description(*line)) return read_mrt_header(lines_);
      Header header = as_header(comment ? trimmed(*comment) : *line);
      header.commented = comment.has_value();
      const bool is_data = !comment && !header.usable() && looks_like_data(*line);
      const bool has_bars =
          trimmed(*line).starts_with('|') && (header.usable() || comments.empty());
      if (has_bars && !is_data) {
        if (std::optional<FixedHeader> ipac = as_ipac_header(std::string(*line))) return ipac;
      }
      if (header.usable()) {
        if (!comment) {
          adopt(std::move(header));
          return std::nullopt;
        }
        if (comments.size() == kCommentsKept) comments.erase(comments.begin());
        comments.push_back(std::move(header));
      } else if (!comment && !comments.empty()) {
        first_row = line;
        lines_.put_back();
        break;
      } else {
        if (!best.better_than(header)) best = std::move(header);
        if (is_data || (!comment && ++titles > kMaxTitleLines)) break;
      }
    }
    if (comments.empty()) refuse_without_header(best);
    std::vector<std::string> cells;
    const auto fitting = std::find_if(comments.rbegin(), comments.rend(), [&](const Header& each) {
      return first_row && split(each, *first_row, cells).empty();
    });
    adopt(std::move(fitting == comments.rend() ? comments.back() : *fitting));
    return std::nullopt;
  }

  // Looks at the line below the names, and leaves it to be read.
  std::optional<FixedHeader> as_ipac_header(const std::string& names) {
    const Place at = place();
    const std::optional<std::string_view> below = lines_.next_filled();
    if (!below) return std::nullopt;
    lines_.put_back();
    if (!begins_ipac_table(names, *below)) return std::nullopt;
    return read_ipac_header(names, at, lines_);
  }

  [[noreturn]] void refuse_without_header(const Header& best) const {
    if (best.layout.found > 0) throw InputError(best.place, best.layout.problem);
    if (place().line == 0) throw InputError(place(), "the file is empty");
    throw InputError(place(), "no header stands above this line. It must name the columns " +
                                  settings_.expected);
  }

  void adopt(Header header) {
    const bool repeated = header.layout.names == header_.layout.names;
    header_ = std::move(header);
    below_header_ = true;
    if (!repeated || !next_time_system_.empty()) time_system_ = next_time_system_;
    next_time_system_.clear();
    declared_ = std::exchange(ecsv_, {}).declarations(layout().names);
    convert_units(/*with_notes=*/!repeated);
  }

  void convert_units(bool with_notes = true) {
    for (std::size_t i = 0; i < std::min(header_.units.size(), declared_.size()); ++i) {
      const std::string unit = without_brackets(header_.units[i]);
      if (!is_no_unit(unit)) declared_[i].unit = unit;
    }
    set_conversions(header_.layout, declared_, settings_.flux_unit, time_system_);
    if (!with_notes) header_.layout.notes.clear();
    announce(layout(), header_.place, settings_);
    header_.layout.notes.clear();
  }

  bool take_units(const std::vector<std::string>& cells) {
    if (gives_types(cells)) return true;
    if (!gives_units(header_, cells)) {
      // Without a unit for the time, a factor such as 1e-9 could not be told from a flux.
      const std::string& time = cells[*layout().time];
      if (std::any_of(cells.begin(), cells.end(), holds_value) || has_digit(time)) return false;
    }
    header_.units = cells;
    convert_units();
    settings_.note(describe(place(), "this row is taken to give the units"));
    return true;
  }

  LineReader lines_;
  TableSettings settings_;
  Header header_;
  std::optional<Header> offered_;
  EcsvHeader ecsv_;
  std::vector<Declaration> declared_;
  std::string time_system_;
  std::string next_time_system_;  // For the header that is yet to come.
  bool below_header_ = false;
};

}  // namespace

std::unique_ptr<Table> open_text_table(ByteStream bytes, TableSettings settings) {
  auto table = std::make_unique<TextTable>(std::move(bytes), std::move(settings));
  if (std::unique_ptr<Table> fixed_width = table->open()) return fixed_width;
  return table;
}

}  // namespace palemap::input
