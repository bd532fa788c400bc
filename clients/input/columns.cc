#include "palemap/clients/input/columns.h"

#include <algorithm>
#include <utility>

#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/time_label.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

constexpr auto kNone = std::string_view::npos;

// "Exposure (s)" becomes "exposure_s".
std::string simplified(std::string_view name) {
  std::string simple;
  for (const char c : lowercase(trimmed(name))) {
    if (std::string_view(" _-.()[]").find(c) == std::string_view::npos) {
      simple += c;
    } else if (!simple.empty() && simple.back() != '_') {
      simple += '_';
    }
  }
  if (simple.ends_with('_')) simple.pop_back();
  return simple;
}

// Splits "time [d]" into its name and its unit.
std::pair<std::string_view, std::string_view> name_and_unit(std::string_view name) {
  const std::size_t open = name.find_last_of("([");
  if (open == std::string_view::npos || !(name.ends_with(')') || name.ends_with(']'))) {
    return {name, ""};
  }
  return {name.substr(0, open), name.substr(open + 1, name.size() - open - 2)};
}

// What stands in the brackets of "flux (2)" or "flux (469 nm)" tells columns apart, and is no unit.
bool is_label(std::string_view text) {
  const std::size_t end = text.find_first_not_of("0123456789. ");
  if (end == 0) return false;
  if (end == kNone) return !trimmed(text).starts_with('0');
  const std::string_view unit = text.substr(end);
  return unit == "nm" || unit == "um" || unit == "µm" || unit == "μm";
}

struct Wanted {
  std::string own_name;
  std::vector<std::string> names;  // The best first.
  bool needed = false;
  Layout::Column* column = nullptr;
};

void add_error_names(const char* kind, const std::string& flux, std::vector<std::string>& names) {
  for (const std::string& form : words_of(kind)) names.push_back(replaced_all(form, "*", flux));
}

// With `lone_flux`, the name of its one flux column, the log has a row for each band.
std::vector<Wanted> wanted_columns(const Target& target, const std::string& lone_flux,
                                   Layout& layout) {
  const bool counts = target.flux_unit == FluxUnit::kCounts;
  std::vector<Wanted> wanted = {
      {"time", words_of("time_column"), true, &layout.time},
      {"source", {"source"}, false, &layout.source},
      {"exposure_s", words_of("exposure_column"), counts, &layout.exposure_s}};
  if (target.geometry == Geometry::kPerExposure) {
    for (std::size_t i = 0; i < kSubPointColumns.size(); ++i) {
      wanted.push_back({kSubPointColumns[i], {kSubPointColumns[i]}, true, &layout.sub_points[i]});
    }
  }
  if (target.geometry == Geometry::kVectors) {
    for (std::size_t i = 0; i < kVectorColumns.size(); ++i) {
      wanted.push_back({kVectorColumns[i], {kVectorColumns[i]}, true, &layout.vectors[i]});
    }
  }
  layout.flux.resize(lone_flux.empty() ? target.bands.size() : 1);
  layout.error.resize(layout.flux.size());
  if (!lone_flux.empty())
    wanted.push_back({"filter", words_of("filter_column"), true, &layout.filter});
  for (std::size_t i = 0; i < layout.flux.size(); ++i) {
    const std::string own_name = lone_flux.empty() ? target.bands[i].name : "flux";
    const std::string& name = lone_flux.empty() ? own_name : lone_flux;
    wanted.push_back({own_name, {name}, true, &layout.flux[i]});
    wanted.push_back({own_name + "_err", {}, !counts, &layout.error[i]});
    add_error_names("error_column", name, wanted.back().names);
    if (!lone_flux.empty()) add_error_names("lone_error_column", name, wanted.back().names);
  }
  return wanted;
}

using Index = std::multimap<std::string, std::size_t>;

// A header's columns, by ever looser forms of their names.
struct Indices {
  Index exact;
  Index simple;
  Index unitless;
  Index times;  // By the words of time in a name that has no others: bjd for BJD-2457000.

  explicit Indices(const std::vector<std::string>& names) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      std::string_view name = cell_text(names[i]);
      if (name.empty()) continue;
      if (name.ends_with(".jd1")) name.remove_suffix(4);  // astropy's Time, in two columns.
      exact.emplace(name, i);
      simple.emplace(simplified(name), i);
      if (const auto [bare, unit] = name_and_unit(name); !unit.empty()) {
        unitless.emplace(simplified(bare), i);
      }
      if (name.find_first_of("jJtT") == kNone) continue;
      const TimeLabel label = read_time_label(name);
      if (label.understood && (label.names_date || label.has_offset)) times.emplace(label.stem, i);
    }
  }

  bool has(const std::string& name) const {
    return simple.contains(simplified(name)) || unitless.contains(simplified(name));
  }
};

class Matcher {
 public:
  Matcher(Layout& layout, const Indices& indices, std::vector<Wanted> wanted,
          const ColumnNames& renamed)
      : layout_(layout),
        indices_(indices),
        renamed_(renamed),
        wanted_(std::move(wanted)),
        taken_(layout.names.size()) {}

  // Surer matches go first, so that a looser one cannot take their column.
  void match() {
    for (const auto& [own_name, name] : renamed_) match_renamed(own_name, name);
    for (const Wanted& wanted : wanted_) take(wanted, indices_.exact, wanted.own_name);
    count_rivals();
    for (const Index* index : {&indices_.simple, &indices_.unitless}) {
      for (const Wanted& wanted : wanted_) take_loosely(wanted, *index, wanted.own_name);
    }
    for (const Wanted& wanted : wanted_) {
      for (const std::string& name : wanted.names) {
        take_loosely(wanted, indices_.simple, name);
        take_loosely(wanted, indices_.unitless, name);
        if (wanted.column == &layout_.time) take(wanted, indices_.times, name);
      }
    }
    if (!time_is_renamed_) settle_time();
    report_missing();
    if (!layout_.problem.empty()) return;
    find_time_companions();
    find_name_units();
    find_flags();
  }

 private:
  void fail(const std::string& problem) {
    if (layout_.problem.empty()) layout_.problem = problem;
  }

  void take(const Wanted& wanted, const Index& index, const std::string& key) {
    if (*wanted.column) return;
    for (auto [match, end] = index.equal_range(key); match != end; ++match) {
      if (taken_[match->second]) continue;
      if (*wanted.column) {
        fail("columns " + std::to_string(**wanted.column + 1) + " and " +
             std::to_string(match->second + 1) + " could both be " + in_quotes(wanted.own_name) +
             "; rename one");
        return;
      }
      *wanted.column = match->second;
      taken_[match->second] = true;
      ++layout_.found;
    }
  }

  // Bands such as r and R, while both are unmatched, cannot be told apart but by exact names.
  void count_rivals() {
    for (const Wanted& wanted : wanted_) {
      if (!*wanted.column) ++rivals_[simplified(wanted.own_name)];
    }
  }

  void take_loosely(const Wanted& wanted, const Index& index, const std::string& name) {
    if (!*wanted.column && rivals_[simplified(wanted.own_name)] <= 1) {
      take(wanted, index, simplified(name));
    }
  }

  void match_renamed(const std::string& own_name, const std::string& name) {
    auto wanted = std::find_if(wanted_.begin(), wanted_.end(),
                               [&](const Wanted& each) { return each.own_name == own_name; });
    const bool is_mjd = wanted == wanted_.end() && own_name == "mjd";
    if (is_mjd) wanted = wanted_.begin();
    if (wanted == wanted_.end()) return;
    take(*wanted, indices_.exact, name);
    take(*wanted, indices_.simple, simplified(name));
    take(*wanted, indices_.unitless, simplified(name));
    if (!*wanted->column) {
      // No error, so that the same target file reads an exported log, which has palemap's names.
      layout_.notes.push_back("no column is named " + in_quotes(name) + " as [columns] says, so " +
                              in_quotes(wanted->own_name) + " was looked for by its own name");
      absent_[wanted->own_name] = name;
    } else if (wanted == wanted_.begin()) {
      time_is_renamed_ = true;
      layout_.time_is_mjd = is_mjd;
    }
  }

  void settle_time() {
    for (const auto& [stem, column] : indices_.times) take(wanted_[0], indices_.times, stem);
    if (!layout_.time) return;
    const std::string& used = layout_.names[*layout_.time];
    if (simplified(used) == "time") return;
    Layout::Column other;
    for (const auto& [stem, column] : indices_.times) {
      if (!other && !taken_[column]) other = column;
    }
    for (const std::string& name : wanted_[0].names) {
      if (!other) other = untaken(indices_.simple, name);
    }
    if (!other) return;
    layout_.notes.push_back("the time is read from " + in_quotes(used) + ", not from " +
                            in_quotes(layout_.names[*other]) +
                            "; to choose, set time under [columns] in the target file");
  }

  Layout::Column untaken(const Index& index, const std::string& key) const {
    const auto found = index.find(key);
    if (found == index.end() || taken_[found->second]) return std::nullopt;
    return found->second;
  }

  void find_time_companions() {
    std::string name = layout_.names[*layout_.time];
    if (name.ends_with(".jd1")) {
      name.resize(name.size() - 4);
      layout_.time_fraction = untaken(indices_.exact, name + ".jd2");
      if (!layout_.time_fraction) fail("the header lacks " + in_quotes(name + ".jd2"));
    }
    // astropy's BinnedTimeSeries.
    if (simplified(name_and_unit(name).first) != "time_bin_start") return;
    const Wanted size{"time_bin_size", {}, true, &layout_.bin_size};
    take(size, indices_.simple, size.own_name);
    take(size, indices_.unitless, size.own_name);
    if (!layout_.bin_size) {
      fail("the header has time_bin_start, but no time_bin_size to give the middle of each bin");
    }
  }

  // Brackets hold a unit unless they are part of the name that was looked for, as in "blue (err)".
  void find_name_units() {
    layout_.name_units.resize(layout_.names.size());
    for (const std::size_t column : used_columns(layout_)) {
      const std::string_view unit = name_and_unit(layout_.names[column]).second;
      if (column == layout_.time || !is_label(unit)) layout_.name_units[column] = unit;
    }
    for (const Wanted& wanted : wanted_) {
      if (!*wanted.column || layout_.name_units[**wanted.column].empty()) continue;
      const std::string whole = simplified(cell_text(layout_.names[**wanted.column]));
      if (wanted.column == &layout_.exposure_s) continue;
      for (const std::string& name : wanted.names) {
        if (simplified(name) == whole) layout_.name_units[**wanted.column].clear();
      }
    }
    if (!layout_.filter) return;
    const std::string flux = simplified(name_and_unit(layout_.names[*layout_.flux[0]]).first);
    layout_.names_delta_magnitudes =
        meaning_of("delta_magnitudes", replaced_all(flux, "_", "")).has_value();
  }

  void find_flags() {
    for (const std::size_t column : used_columns(layout_)) {
      const std::string& name = layout_.names[column];
      for (const char* suffix : {".mask", ".MASK"}) {
        if (const auto mask = untaken(indices_.exact, name + suffix)) {
          layout_.masks.emplace_back(column, *mask);
        }
      }
      if (const auto flag = untaken(indices_.exact, "l_" + name)) {
        layout_.limits.emplace_back(column, *flag);
      }
    }
  }

  void report_missing() {
    std::vector<std::string> missing;
    std::string first_missing;
    for (const Wanted& wanted : wanted_) {
      if (!wanted.needed || *wanted.column) continue;
      if (missing.empty()) first_missing = wanted.own_name;
      const auto absent = absent_.find(wanted.own_name);
      missing.push_back(absent == absent_.end() ? wanted.own_name : absent->second);
    }
    if (missing.empty()) return;
    std::vector<std::string> unused;
    for (std::size_t i = 0; i < taken_.size() && unused.size() < 1000; ++i) {
      if (!taken_[i] && !layout_.names[i].empty()) unused.push_back(layout_.names[i]);
    }
    const std::optional<std::string> likely = closest(missing[0], unused);
    fail("the header lacks " + listed(missing) +
         (unused.empty() ? "" : "; its other columns are " + listed(unused)) +
         ". Add or rename the column, or give its name in the target file: [columns] " +
         in_quotes(first_missing) + " = " + in_quotes(likely.value_or("...")));
  }

  Layout& layout_;
  const Indices& indices_;
  const ColumnNames& renamed_;
  std::vector<Wanted> wanted_;
  std::vector<bool> taken_;
  std::map<std::string, int> rivals_;
  ColumnNames absent_;
  bool time_is_renamed_ = false;
};

// The name of the one flux column, if the header is that of a log with a row for each band.
std::optional<std::string> lone_flux_name(const Indices& indices, const Target& target,
                                          const ColumnNames& renamed) {
  const auto has_renamed = [&](const char* own_name) {
    const auto name = renamed.find(own_name);
    return name != renamed.end() && indices.has(name->second);
  };
  const std::vector<std::string>& filters = words_of("filter_column");
  const auto has = [&](const std::string& name) { return indices.has(name); };
  if (!has_renamed("filter") && std::none_of(filters.begin(), filters.end(), has)) {
    return std::nullopt;
  }
  if (has_renamed("flux")) return renamed.at("flux");
  for (const std::string& name : words_of("flux_column")) {
    const std::string_view unit = *meaning_of("flux_column", name);
    if ((unit == "." || unit == name_of(target.flux_unit)) && has(name)) return name;
  }
  return "flux";
}

}  // namespace

std::vector<std::string> own_column_names(const Target& target) {
  Layout layout;
  std::vector<std::string> names = {"mjd"};
  for (const Wanted& wanted : wanted_columns(target, "", layout)) names.push_back(wanted.own_name);
  names.insert(names.end(), {"filter", "flux", "flux_err"});
  return names;
}

Layout find_columns(std::vector<std::string> names, const Target& target,
                    const ColumnNames& renamed) {
  const Indices indices(names);
  Layout by_column{.names = std::move(names)};
  Matcher(by_column, indices, wanted_columns(target, "", by_column), renamed).match();
  if (by_column.problem.empty()) return by_column;
  const std::optional<std::string> flux = lone_flux_name(indices, target, renamed);
  if (!flux) return by_column;
  Layout by_row{.names = by_column.names};
  Matcher(by_row, indices, wanted_columns(target, *flux, by_row), renamed).match();
  // A header that has bands of its own is likelier to lack one than to mean a row for each.
  const bool has_bands =
      std::any_of(by_column.flux.begin(), by_column.flux.end(),
                  [](const Layout::Column& column) { return column.has_value(); });
  return by_row.problem.empty() || !has_bands ? by_row : by_column;
}

std::vector<std::size_t> used_columns(const Layout& layout) {
  std::vector<Layout::Column> columns = {layout.time,   layout.time_fraction, layout.bin_size,
                                         layout.source, layout.exposure_s,    layout.filter};
  columns.insert(columns.end(), layout.sub_points.begin(), layout.sub_points.end());
  columns.insert(columns.end(), layout.vectors.begin(), layout.vectors.end());
  columns.insert(columns.end(), layout.flux.begin(), layout.flux.end());
  columns.insert(columns.end(), layout.error.begin(), layout.error.end());
  for (const auto& [column, mask] : layout.masks) columns.emplace_back(mask);
  for (const auto& [column, flag] : layout.limits) columns.emplace_back(flag);
  std::vector<std::size_t> used;
  for (const Layout::Column& column : columns) {
    if (column) used.push_back(*column);
  }
  return used;
}

}  // namespace palemap::input
