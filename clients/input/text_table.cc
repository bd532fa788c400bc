#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/ecsv.h"
#include "palemap/clients/input/line_reader.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

constexpr auto kNone = std::string_view::npos;
constexpr int kMaxTitleLines = 1000;

// Where two split a header equally well, the first is taken.
constexpr std::array kSeparators = {'\t', ',', ';', '|', kWhitespace};

// Blank, bare separators, or the fence round a table that was copied from Markdown.
bool is_empty_row(std::string_view line) {
  return trimmed(line).find_first_not_of(",;|\t \"") == kNone || line.starts_with("```");
}

bool is_ruler(std::string_view line) {
  return line.find_first_not_of("-=+|:,; \t") == kNone && line.find_first_of("-=") != kNone;
}

// A spreadsheet writes #N/A or ######## in place of a value, and such a row is no comment.
bool starts_with_spreadsheet_error(std::string_view line) {
  constexpr std::array<std::string_view, 8> kErrors = {"#N/A",   "#VALUE!", "#REF!",  "#DIV/0!",
                                                       "#NAME?", "#NUM!",   "#NULL!", "#SPILL!"};
  const std::string_view cell = line.substr(0, line.find_first_of(",;\t"));
  const bool overflowed = cell.size() > 3 && cell.find_first_not_of('#') == kNone &&
                          line.find_first_of("0123456789") != kNone;
  return overflowed || std::any_of(kErrors.begin(), kErrors.end(),
                                   [&](std::string_view error) { return line.starts_with(error); });
}

std::optional<std::string_view> comment_in(std::string_view line) {
  line = trimmed(line);
  if (!line.starts_with('#') || starts_with_spreadsheet_error(line)) return std::nullopt;
  return line.substr(std::min(line.find_first_not_of('#'), line.size()));
}

// What stands before the first # that follows a space, if there is one.
std::optional<std::string_view> without_remark(std::string_view line) {
  const std::size_t hash = line.find('#');
  if (hash == kNone || hash == 0 || !trimmed(line.substr(hash - 1, 1)).empty()) return std::nullopt;
  return line.substr(0, hash - 1);
}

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
    const bool text_ends_row = header.layout.source == header.named - 1;
    if (text_ends_row && split_whole(header, line, cells).empty()) return "";
    if (split_whole(header, *unremarked, cells).empty()) return "";
  }
  return split_whole(header, line, cells);
}

class TextTable : public Table {
 public:
  TextTable(ByteStream bytes, TableSettings settings)
      : lines_(std::move(bytes), kMaxLineBytes), settings_(std::move(settings)) {
    find_header();
  }

  const Layout& layout() const override { return header_.layout; }
  const Place& place() const override { return lines_.place(); }

  bool next(Row& row) override {
    while (const auto line = held_line_ ? std::exchange(held_line_, {}) : lines_.next()) {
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
      if (!row.problem.empty() || !has_digit(row.cells[*layout().time])) {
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
  static bool has_digit(std::string_view cell) { return cell.find_first_of("0123456789") != kNone; }

  // Logs that were joined each bring a header, and its columns may be in another order.
  void read_comment(std::string_view line, std::string_view comment) {
    ecsv_.read_comment(comment);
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
      Header header{find_columns(names, settings_.target, settings_.renamed), separator,
                    names.size(), place()};
      while (header.named > 0 && names[header.named - 1].empty()) --header.named;
      // Two tabs together in a header are there to line it up, and name no empty column.
      const bool lined_up =
          separator == kWhitespace && best.separator == '\t' && trimmed(line).find("\t\t") != kNone;
      if (lined_up ? !best.better_than(header) : header.better_than(best)) best = std::move(header);
    }
    return best;
  }

  bool looks_like_data(std::string_view line) const {
    std::vector<std::string> cells;
    return std::any_of(kSeparators.begin(), kSeparators.end(), [&](char separator) {
      if (!split_cells(line, separator, cells)) return false;
      const std::size_t values = std::count_if(cells.begin(), cells.end(), holds_value);
      return values > std::max<std::size_t>(2, settings_.target.bands.size()) &&
             2 * values > cells.size();
    });
  }

  // The header is the first plain line that names the needed columns. Failing that, it is a comment
  // that does: the last that the first row fits.
  void find_header() {
    constexpr std::size_t kCommentsKept = 8;
    std::vector<Header> comments;
    Header best;  // Of those that will not do.
    int titles = 0;
    while (const auto line = lines_.next()) {
      if (line->find('\0') != kNone) {
        throw InputError(place(), "this is neither a text table nor a FITS file");
      }
      if (is_empty_row(*line)) continue;
      const auto comment = comment_in(*line);
      if (comment) ecsv_.read_comment(*comment);
      Header header = as_header(comment ? trimmed(*comment) : *line);
      header.commented = comment.has_value();
      if (header.usable()) {
        if (!comment) return adopt(std::move(header));
        if (comments.size() == kCommentsKept) comments.erase(comments.begin());
        comments.push_back(std::move(header));
      } else if (!comment && !comments.empty()) {
        held_line_ = line;
        break;
      } else {
        if (!best.better_than(header)) best = std::move(header);
        if (!comment && (looks_like_data(*line) || ++titles > kMaxTitleLines)) break;
      }
    }
    if (!comments.empty()) {
      std::vector<std::string> cells;
      const auto fitting =
          std::find_if(comments.rbegin(), comments.rend(), [&](const Header& each) {
            return held_line_ && split(each, *held_line_, cells).empty();
          });
      return adopt(std::move(fitting == comments.rend() ? comments.back() : *fitting));
    }
    if (best.layout.found > 0) throw InputError(best.place, best.layout.problem);
    if (place().line == 0) throw InputError(place(), "the log is empty");
    std::vector<std::string> expected = {"time"};
    for (const Band& band : settings_.target.bands) {
      expected.insert(expected.end(), {band.name, band.name + "_err"});
    }
    throw InputError(place(), "no header stands above this line. It must name the columns " +
                                  listed(expected) +
                                  ", or those that [columns] in the target file puts for them");
  }

  void adopt(Header header) {
    const bool repeated = header.layout.names == header_.layout.names;
    header_ = std::move(header);
    below_header_ = true;
    for (std::size_t i = 0; i < header_.named; ++i) {
      apply_unit(header_.layout, i, ecsv_.unit(layout().names[i]));
    }
    ecsv_ = {};
    if (!layout().problem.empty()) throw InputError(header_.place, layout().problem);
    if (repeated) return;
    for (const std::string& note : layout().notes) settings_.note(describe(header_.place, note));
  }

  bool take_units(const std::vector<std::string>& cells) {
    if (std::any_of(cells.begin(), cells.end(), holds_value) || has_digit(cells[*layout().time])) {
      return false;
    }
    for (std::size_t i = 0; i < header_.named; ++i) apply_unit(header_.layout, i, cells[i]);
    if (!layout().problem.empty()) throw InputError(place(), layout().problem);
    settings_.note(describe(place(), "this row has no numbers and is taken to give the units"));
    return true;
  }

  LineReader lines_;
  TableSettings settings_;
  Header header_;
  std::optional<Header> offered_;
  EcsvUnits ecsv_;
  std::optional<std::string_view> held_line_;  // The first row, which showed where the header was.
  bool below_header_ = false;
};

}  // namespace

std::unique_ptr<Table> open_text_table(ByteStream bytes, TableSettings settings) {
  return std::make_unique<TextTable>(std::move(bytes), std::move(settings));
}

}  // namespace palemap::input
