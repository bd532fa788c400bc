#include "palemap/clients/input/fixed_width.h"

#include <algorithm>
#include <utility>

#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

bool is_null(const FixedColumn& column, const std::string& cell) {
  return cell == column.null ||
         (!column.is_text && is_same_number(cell, column.null, column.declared.is_float32));
}

class FixedWidthTable : public Table {
 public:
  FixedWidthTable(LineReader lines, FixedHeader header, const TableSettings& settings)
      : lines_(std::move(lines)), columns_(std::move(header.columns)) {
    std::vector<std::string> names;
    std::vector<Declaration> declared;
    for (const FixedColumn& column : columns_) {
      names.push_back(column.name);
      declared.push_back(column.declared);
    }
    layout_ = settings.find_columns(std::move(names));
    set_conversions(layout_, declared, settings.flux_unit, header.time_system);
    announce(layout_, header.place, settings);
    used_ = used_columns(layout_);
    for (const FixedColumn& column : columns_) {
      if (column.end > is_gap_.size()) is_gap_.resize(column.end, true);
      std::fill(is_gap_.begin() + column.begin, is_gap_.begin() + column.end, false);
    }
  }

  const Layout& layout() const override { return layout_; }
  const Place& place() const override { return lines_.place(); }

  bool next(Row& row) override {
    while (const std::optional<std::string_view> line = lines_.next()) {
      if (trimmed(*line).empty() || line->starts_with('#') || line->starts_with("```")) continue;
      // Its columns or units may be others, so its rows must not be read as these.
      if (line->starts_with('|') || begins_mrt_description(*line)) {
        throw InputError(place(), "a second table begins here; keep each in a file of its own");
      }
      row.problem = split(*line, row.cells);
      if (!row.problem.empty()) return true;
      for (const std::size_t i : used_) {
        if (is_null(columns_[i], row.cells[i])) row.cells[i].clear();
      }
      return true;
    }
    return false;
  }

 private:
  // Returns what is wrong with the line, if anything.
  std::string split(std::string_view line, std::vector<std::string>& cells) {
    find_characters(line);
    const std::size_t length = starts_.size() - 1;
    if (!is_lined_up(line)) {
      // With a word for each column, the places are not needed.
      if (split_cells(line, kWhitespace, cells) && cells.size() == columns_.size()) return "";
      return "the row does not line up with the header's columns";
    }
    cells.resize(columns_.size());
    for (const std::size_t i : used_) {
      const FixedColumn& column = columns_[i];
      const std::size_t begin = starts_[std::min(column.begin, length)];
      const std::size_t end = starts_[std::min(column.end, length)];
      cells[i] = trimmed(line.substr(begin, end - begin));
      if (!lines_.line_was_ended() && !column.is_text && length < column.end) {
        return "the file ends within this row; if the row is whole, end it with a line break";
      }
    }
    return "";
  }

  // Writers pad by characters, not bytes.
  void find_characters(std::string_view line) {
    starts_.clear();
    for (std::size_t at = 0; at < line.size();) {
      starts_.push_back(at);
      at += std::max<std::size_t>(1, character_bytes(line.substr(at)));
    }
    starts_.push_back(line.size());
  }

  // Whether no value spills over the edge of a column in use.
  bool is_lined_up(std::string_view line) const {
    if (trimmed(line).find('\t') != std::string_view::npos) return false;
    const auto spills_into = [&](std::size_t at) {
      const bool is_gap = at >= is_gap_.size() || is_gap_[at];
      if (!is_gap || at + 1 >= starts_.size()) return false;
      const std::string_view character = line.substr(starts_[at], starts_[at + 1] - starts_[at]);
      return character != "|" && !trimmed(character).empty();
    };
    return std::none_of(used_.begin(), used_.end(), [&](std::size_t i) {
      const FixedColumn& column = columns_[i];
      return (column.begin > 0 && spills_into(column.begin - 1)) || spills_into(column.end);
    });
  }

  LineReader lines_;
  std::vector<FixedColumn> columns_;
  Layout layout_;
  std::vector<std::size_t> used_;
  std::vector<bool> is_gap_;
  std::vector<std::size_t> starts_;  // Of the line's characters, and its end.
};

}  // namespace

std::unique_ptr<Table> open_fixed_width_table(LineReader lines, FixedHeader header,
                                              const TableSettings& settings) {
  return std::make_unique<FixedWidthTable>(std::move(lines), std::move(header), settings);
}

}  // namespace palemap::input
