#include "palemap/clients/input/columns.h"

#include <algorithm>
#include <utility>

#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/error_sides.h"
#include "palemap/clients/input/header_index.h"
#include "palemap/clients/input/marks.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/time_label.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

// What stands in the brackets of "flux (2)" or "flux (469 nm)" tells columns apart, and is no unit.
bool is_label(std::string_view text) {
  const std::size_t end = text.find_first_not_of("0123456789. ");
  if (end == 0) return false;
  if (end == std::string_view::npos) return !trimmed(text).starts_with('0');
  const std::string_view unit = text.substr(end);
  return unit == "nm" || unit == "um" || unit == "µm" || unit == "μm";
}

struct Wanted {
  std::string own_name;
  std::vector<std::string> names;  // The best first.
  bool needed = false;
  Layout::Column* column = nullptr;
};

std::vector<std::string> names_after(const std::string& flux, const char* kind, bool is_lone) {
  std::vector<std::string> names;
  for (const std::string& form : words_of(kind)) {
    if (is_lone || meaning_of(kind, form) != "lone") names.push_back(replaced_all(form, "*", flux));
  }
  return names;
}

struct Wavelength {
  std::size_t column = 0;
  std::string unit;  // From a name such as wavelength_nm.
};

std::optional<Wavelength> find_wavelength(const HeaderIndex& header, const ColumnNames& renamed) {
  std::vector<std::string> names = words_of("wavelength_column");
  if (renamed.contains("wavelength")) names.insert(names.begin(), renamed.at("wavelength"));
  for (const std::string& name : names) {
    const std::string simple = simplified(name);
    if (const auto columns = header.named(name); !columns.empty()) {
      const std::string last = simple.substr(simple.rfind('_') + 1);
      return Wavelength{columns[0], microns_in(last) ? last : ""};
    }
    const std::string start = simple + "_";
    for (auto each = header.simple.lower_bound(start);
         each != header.simple.end() && each->first.starts_with(start); ++each) {
      const std::string unit = each->first.substr(start.size());
      if (microns_in(unit)) return Wavelength{each->second, unit};
    }
  }
  return std::nullopt;
}

// With `lone_flux`, the name of its one flux column, the log has a row for each band or a spectrum
// in each row.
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
  layout.upper_error.resize(layout.flux.size());
  if (!lone_flux.empty()) {
    wanted.push_back({"filter", words_of("filter_column"), !layout.wavelength, &layout.filter});
  }
  for (std::size_t i = 0; i < layout.flux.size(); ++i) {
    const std::string own_name = lone_flux.empty() ? target.bands[i].name : "flux";
    const std::string& name = lone_flux.empty() ? own_name : lone_flux;
    wanted.push_back({own_name, {name}, true, &layout.flux[i]});
    wanted.push_back({own_name + "_err", names_after(name, "error_column", !lone_flux.empty()),
                      !counts, &layout.error[i]});
  }
  return wanted;
}

using Index = HeaderIndex::Columns;

class Matcher {
 public:
  Matcher(Layout& layout, const HeaderIndex& indices, const Target& target,
          const ColumnNames& renamed, const std::string& lone_flux)
      : layout_(layout),
        indices_(indices),
        target_(target),
        renamed_(renamed),
        is_lone_(!lone_flux.empty()),
        wanted_(wanted_columns(target, lone_flux, layout)),
        taken_(layout.names.size()) {
    if (layout.wavelength) taken_[*layout.wavelength] = true;
  }

  // Surer matches go first, so that a looser one cannot take their column.
  void match() {
    for (const auto& [own_name, name] : renamed_) match_renamed(own_name, name);
    for (const Wanted& wanted : wanted_) {
      if (wanted.column != &layout_.time) take(wanted, indices_.exact, wanted.own_name);
    }
    if (target_.clock.at != TimeAt::kEarth) take_barycentric_time();
    take(wanted_[0], indices_.exact, "time");
    count_rivals();
    for (const Index* index : {&indices_.simple, &indices_.unitless}) {
      for (const Wanted& wanted : wanted_) take_loosely(wanted, *index, wanted.own_name);
    }
    for (const Wanted& wanted : wanted_) {
      take_journal_sides(wanted);
      take_by_other_names(wanted);
      take_worded_sides(wanted);
    }
    if (!time_is_renamed_) settle_time();
    report_missing();
    if (!layout_.problem.empty()) return;
    find_time_companions();
    find_name_units();
    find_marks(indices_, target_, renamed_, layout_);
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

  void take_by_other_names(const Wanted& wanted) {
    for (const std::string& name : wanted.names) {
      take_loosely(wanted, indices_.simple, name);
      take_loosely(wanted, indices_.unitless, name);
      if (wanted.column == &layout_.time) take(wanted, indices_.times, name);
    }
  }

  // Beside a barycentric date, a column named time is usually the telescope's clock.
  void take_barycentric_time() {
    for (const std::string& name : words_of("barycentric_column")) {
      for (const Index* index : {&indices_.simple, &indices_.unitless, &indices_.times}) {
        take(wanted_[0], *index, name);
      }
    }
    for (const auto& [stem, column] : indices_.times) {
      if (read_time_label(stem).is_barycentric) take(wanted_[0], indices_.times, stem);
    }
  }

  // Of an error that is still wanted for a flux that was found: which flux that is.
  std::optional<std::size_t> pair_without_error(const Wanted& wanted) const {
    for (std::size_t pair = 0; !*wanted.column && pair < layout_.error.size(); ++pair) {
      if (wanted.column == &layout_.error[pair] && layout_.flux[pair]) return pair;
    }
    return std::nullopt;
  }

  std::string flux_name(std::size_t pair) const {
    return std::string(trimmed(name_and_unit(layout_.names[*layout_.flux[pair]]).first));
  }

  void set_sides(std::size_t pair, const std::optional<Sides>& sides) {
    if (!sides) return;
    layout_.error[pair] = sides->lower;
    layout_.upper_error[pair] = sides->upper;
    taken_[sides->lower] = taken_[sides->upper] = true;
    ++layout_.found;
    const std::string note = "each error is the mean of its two sides";
    if (std::ranges::count(layout_.notes, note) == 0) layout_.notes.push_back(note);
  }

  void take_journal_sides(const Wanted& wanted) {
    if (const std::optional<std::size_t> pair = pair_without_error(wanted)) {
      set_sides(*pair, journal_sides(layout_.names, indices_, flux_name(*pair)));
    }
  }

  void take_worded_sides(const Wanted& wanted) {
    const std::optional<std::size_t> pair = pair_without_error(wanted);
    if (!pair || rivals_[simplified(wanted.own_name)] > 1) return;
    std::vector<std::string> names = wanted.names;
    names.insert(names.begin(), wanted.own_name);
    set_sides(*pair, worded_sides(indices_, taken_, flux_name(*pair), names, renamed_));
  }

  void match_renamed(const std::string& own_name, const std::string& name) {
    auto wanted = std::find_if(wanted_.begin(), wanted_.end(),
                               [&](const Wanted& each) { return each.own_name == own_name; });
    const bool is_mjd = wanted == wanted_.end() && own_name == "mjd";
    if (is_mjd) wanted = wanted_.begin();
    if (wanted == wanted_.end() || name.empty()) return;
    take(*wanted, indices_.exact, name);
    take(*wanted, indices_.simple, simplified(name));
    take(*wanted, indices_.unitless, simplified(name));
    if (!*wanted->column) {
      // No error, so that the same target file reads an exported log, which has palemap's names.
      layout_.notes.push_back(note_on_absent_column(wanted->own_name, name));
      absent_[wanted->own_name] = name;
    } else if (wanted == wanted_.begin()) {
      time_is_renamed_ = true;
      layout_.time_is_mjd = is_mjd;
    }
  }

  void settle_time() {
    for (const auto& [stem, column] : indices_.times) {
      if (!read_time_label(stem).is_barycentric) take(wanted_[0], indices_.times, stem);
    }
    take_barycentric_time();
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
    if (!is_lone_) return;
    const std::string flux = replaced_all(simplified(flux_name(0)), "_", "");
    layout_.names_magnitudes = meaning_of("delta_magnitudes", flux) ||
                               (target_.flux_unit == FluxUnit::kRelative && flux == "mag");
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
  const HeaderIndex& indices_;
  const Target& target_;
  const ColumnNames& renamed_;
  bool is_lone_;
  std::vector<Wanted> wanted_;
  std::vector<bool> taken_;
  std::map<std::string, int> rivals_;
  ColumnNames absent_;
  bool time_is_renamed_ = false;
};

bool has_renamed(const HeaderIndex& indices, const ColumnNames& renamed, const char* own_name) {
  const auto name = renamed.find(own_name);
  return name != renamed.end() && indices.has(name->second);
}

// The name of the one flux column, in a log that has a filter or a wavelength.
std::string lone_flux_name(const HeaderIndex& indices, const Target& target,
                           const ColumnNames& renamed) {
  if (has_renamed(indices, renamed, "flux")) return renamed.at("flux");
  for (const std::string& name : words_of("flux_column")) {
    const std::string_view unit = *meaning_of("flux_column", name);
    if ((unit == "." || unit == name_of(target.flux_unit)) && indices.has(name)) return name;
  }
  return "flux";
}

}  // namespace

std::vector<std::string> own_column_names(const Target& target) {
  Layout layout;
  std::vector<std::string> names = {"mjd"};
  for (const Wanted& wanted : wanted_columns(target, "", layout)) names.push_back(wanted.own_name);
  names.insert(names.end(), {"filter", "wavelength", "flux", "flux_err"});
  names.insert(names.end(), kScreeningColumns.begin(), kScreeningColumns.end());
  names.insert(names.end(), {"flux_err_lo", "flux_err_hi"});
  for (const Band& band : target.bands) {
    names.insert(names.end(), {band.name + "_err_lo", band.name + "_err_hi"});
  }
  return names;
}

Layout find_columns(std::vector<std::string> names, const Target& target,
                    const ColumnNames& renamed) {
  const HeaderIndex indices(names);
  Layout by_column{.names = std::move(names)};
  Matcher(by_column, indices, target, renamed, "").match();
  if (by_column.problem.empty()) return by_column;
  const std::optional<Wavelength> wavelength = find_wavelength(indices, renamed);
  const auto has = [&](const std::string& name) { return indices.has(name); };
  if (!wavelength && !has_renamed(indices, renamed, "filter") &&
      std::ranges::none_of(words_of("filter_column"), has)) {
    if (has("flux")) by_column.problem += ". One flux column needs a filter or a wavelength";
    return by_column;
  }
  Layout by_row{.names = by_column.names};
  if (wavelength) by_row.wavelength = wavelength->column;
  Matcher(by_row, indices, target, renamed, lone_flux_name(indices, target, renamed)).match();
  if (wavelength && by_row.problem.empty()) {
    if (!wavelength->unit.empty()) by_row.name_units[wavelength->column] = wavelength->unit;
    if (has_renamed(indices, renamed, "wavelength")) by_row.filter.reset();
  }
  // A header that has bands of its own is likelier to lack one than to mean a row for each.
  const bool has_bands =
      std::any_of(by_column.flux.begin(), by_column.flux.end(),
                  [](const Layout::Column& column) { return column.has_value(); });
  return by_row.problem.empty() || !has_bands ? by_row : by_column;
}

std::vector<std::size_t> used_columns(const Layout& layout) {
  std::vector<Layout::Column> columns = {
      layout.time,       layout.time_fraction, layout.bin_size,   layout.source,
      layout.exposure_s, layout.filter,        layout.wavelength, layout.end};
  columns.insert(columns.end(), layout.sub_points.begin(), layout.sub_points.end());
  columns.insert(columns.end(), layout.vectors.begin(), layout.vectors.end());
  columns.insert(columns.end(), layout.flux.begin(), layout.flux.end());
  columns.insert(columns.end(), layout.error.begin(), layout.error.end());
  for (const auto& [column, mask] : layout.masks) columns.emplace_back(mask);
  for (const auto& [column, sign] : layout.bounds) columns.emplace_back(sign);
  for (const Mark& mark : layout.marks) columns.emplace_back(mark.column);
  columns.insert(columns.end(), layout.upper_error.begin(), layout.upper_error.end());
  columns.insert(columns.end(), layout.objects.begin(), layout.objects.end());
  std::vector<std::size_t> used;
  for (const Layout::Column& column : columns) {
    if (column) used.push_back(*column);
  }
  return used;
}

bool may_hold_list(const Layout& layout, std::size_t column) {
  for (const auto& [masked, mask] : layout.masks) {
    if (mask == column) return may_hold_list(layout, masked);
  }
  if (std::ranges::count(layout.marks, column, &Mark::column) > 0) return true;
  return layout.has_lone_flux() && (column == layout.wavelength || column == layout.flux[0] ||
                                    column == layout.error[0] || column == layout.upper_error[0]);
}

bool holds_identifiers(const Layout& layout, std::size_t column) {
  return column == layout.source || column == layout.filter ||
         std::ranges::count(layout.objects, column) > 0 ||
         std::ranges::count(layout.marks, column, &Mark::column) > 0;
}

std::string note_on_absent_column(const std::string& own_name, const std::string& name) {
  return "no column is named " + in_quotes(name) + " as [columns] says, so " + in_quotes(own_name) +
         " was looked for by its own name";
}

}  // namespace palemap::input
