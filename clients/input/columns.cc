#include "palemap/clients/input/columns.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

// The first that a log has is used.
constexpr std::array kTimeNames = {"time",     "bjd_tdb",   "bjd",       "time_bjd", "bjd_utc",
                                   "jd_tdb",   "jd",        "time_jd",   "jd_utc",   "hjd",
                                   "bmjd_tdb", "bmjd",      "mjd_tdb",   "mjd",      "time_mjd",
                                   "mjd_utc",  "time_iso",  "time_utc",  "isot",     "iso",
                                   "datetime", "date_time", "timestamp", "utc",      "date"};

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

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

struct Wanted {
  std::string own_name;
  std::vector<std::string> names;  // The best first.
  bool needed = false;
  Layout::Column* column = nullptr;
};

std::vector<Wanted> wanted_columns(const Target& target, Layout& layout) {
  const bool counts = target.flux_unit == FluxUnit::kCounts;
  std::vector<Wanted> wanted = {
      {"time", {kTimeNames.begin(), kTimeNames.end()}, true, &layout.time},
      {"source", {"source"}, false, &layout.source},
      {"exposure_s", {"exposure_s", "exptime"}, counts, &layout.exposure_s}};
  if (target.geometry == Geometry::kPerExposure) {
    for (std::size_t i = 0; i < kSubPointColumns.size(); ++i) {
      wanted.push_back({kSubPointColumns[i], {kSubPointColumns[i]}, true, &layout.sub_points[i]});
    }
  }
  layout.flux.resize(target.bands.size());
  layout.error.resize(target.bands.size());
  for (std::size_t i = 0; i < target.bands.size(); ++i) {
    const std::string& band = target.bands[i].name;
    wanted.push_back({band, {band}, true, &layout.flux[i]});
    wanted.push_back({band + "_err",
                      {band + "_err", band + "_error", band + "_sigma", "e_" + band, "err_" + band},
                      !counts,
                      &layout.error[i]});
  }
  return wanted;
}

class Matcher {
 public:
  Matcher(Layout& layout, const Target& target, const ColumnNames& renamed)
      : layout_(layout),
        renamed_(renamed),
        wanted_(wanted_columns(target, layout)),
        taken_(layout.names.size()) {
    for (std::size_t i = 0; i < layout.names.size(); ++i) {
      const std::string_view name = cell_text(layout.names[i]);
      if (name.empty()) continue;
      exact_.emplace(name, i);
      simple_.emplace(simplified(name), i);
      if (const auto [bare, unit] = name_and_unit(name); !unit.empty()) {
        unitless_.emplace(simplified(bare), i);
      }
    }
  }

  // Surer matches go first, so that a looser one cannot take their column.
  void match() {
    for (const auto& [own_name, name] : renamed_) match_renamed(own_name, name);
    for (const Wanted& wanted : wanted_) take(wanted, exact_, wanted.own_name);
    count_rivals();
    for (const Index* index : {&simple_, &unitless_}) {
      for (const Wanted& wanted : wanted_) take_loosely(wanted, *index, wanted.own_name);
    }
    for (const Wanted& wanted : wanted_) {
      for (const std::string& name : wanted.names) {
        take_loosely(wanted, simple_, name);
        take_loosely(wanted, unitless_, name);
      }
    }
    if (layout_.time && !time_is_renamed_) settle_time();
    report_missing();
  }

 private:
  using Index = std::multimap<std::string, std::size_t>;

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
    take(*wanted, exact_, name);
    take(*wanted, simple_, simplified(name));
    take(*wanted, unitless_, simplified(name));
    if (!*wanted->column) {
      // No error, so that the same target file reads an exported log, which has palemap's names.
      layout_.notes.push_back("no column is named " + in_quotes(name) + " as [columns] says, so " +
                              in_quotes(wanted->own_name) + " was looked for by its own name");
      absent_[wanted->own_name] = name;
    } else if (wanted == wanted_.begin()) {
      time_is_renamed_ = true;
      if (is_mjd || names_mjd(name)) layout_.time_zero = kMjdZero;
    }
  }

  static bool names_mjd(std::string_view name) {
    return lowercase(name).find("mjd") != std::string::npos;
  }

  void settle_time() {
    const std::string& used = layout_.names[*layout_.time];
    if (names_mjd(used)) layout_.time_zero = kMjdZero;
    if (simplified(used) == "time") return;
    for (const char* name : kTimeNames) {
      const auto other = simple_.find(name);
      if (other == simple_.end() || taken_[other->second]) continue;
      layout_.notes.push_back("the time is read from " + in_quotes(used) + ", not from " +
                              in_quotes(layout_.names[other->second]) +
                              "; to choose, set time under [columns] in the target file");
      return;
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
  const ColumnNames& renamed_;
  std::vector<Wanted> wanted_;
  std::vector<bool> taken_;
  Index exact_;
  Index simple_;
  Index unitless_;
  std::map<std::string, int> rivals_;
  ColumnNames absent_;
  bool time_is_renamed_ = false;
};

}  // namespace

std::vector<std::string> own_column_names(const Target& target) {
  Layout layout;
  std::vector<std::string> names = {"mjd"};
  for (const Wanted& wanted : wanted_columns(target, layout)) names.push_back(wanted.own_name);
  return names;
}

Layout find_columns(std::vector<std::string> names, const Target& target,
                    const ColumnNames& renamed) {
  Layout layout{.names = std::move(names)};
  Matcher(layout, target, renamed).match();
  for (std::size_t i = 0; i < layout.names.size(); ++i) {
    apply_unit(layout, i, name_and_unit(layout.names[i]).second);
  }
  return layout;
}

void apply_unit(Layout& layout, std::size_t column, std::string_view unit) {
  const std::string simple = simplified(unit);
  const bool is_angle = std::count(layout.sub_points.begin(), layout.sub_points.end(), column) > 0;
  std::string needed;
  if (column == layout.time) {
    if (is_one_of(simple, {"mjd", "bmjd"})) layout.time_zero = kMjdZero;
  } else if (column == layout.exposure_s) {
    if (is_one_of(simple, {"ms", "min", "minutes", "h", "hr", "hours", "d", "day", "days", "ks"})) {
      needed = "seconds";
    }
  } else if (is_angle && is_one_of(simple, {"rad", "radian", "radians"})) {
    needed = "degrees";
  } else if (is_one_of(simple, {"mag", "mmag", "%", "percent", "ppm", "ppb"})) {
    if (std::count(layout.flux.begin(), layout.flux.end(), column) > 0 ||
        std::count(layout.error.begin(), layout.error.end(), column) > 0) {
      needed = "the target's flux_unit";
    }
  }
  if (!needed.empty() && layout.problem.empty()) {
    layout.problem = "column " + in_quotes(layout.names[column]) + " is in " + in_quotes(unit) +
                     "; convert it to " + needed;
  }
}

}  // namespace palemap::input
