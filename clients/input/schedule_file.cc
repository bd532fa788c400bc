#include "palemap/clients/input/schedule_file.h"

#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <cmath>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/header_index.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/time_label.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

using google::protobuf::Value;

constexpr std::size_t kMaxBytes = 16 << 20;

// An empty value if there is no such key, or `object` is no object.
const Value& member(const Value& object, const std::string& key) {
  const auto& fields = object.struct_value().fields();
  const auto found = fields.find(key);
  return found == fields.end() ? Value::default_instance() : found->second;
}

std::vector<Interval> json_visits(const Place& file, const std::string& text) {
  Value root;
  if (!google::protobuf::util::JsonStringToMessage(text, &root).ok()) {
    throw InputError(file, "this is not valid JSON");
  }
  const Value& list = member(root, "visits");
  if (!list.has_list_value()) throw InputError(file, "there is no list named \"visits\"");
  std::vector<Interval> visits;
  for (const Value& visit : list.list_value().values()) {
    const auto date = [&](const std::string& key) {
      const Value& value = member(visit, key);
      if (value.kind_case() != Value::kNumberValue) {
        throw InputError(file, "visit " + std::to_string(visits.size() + 1) +
                                   " needs a Julian date, as a number, for \"" + key + "\"");
      }
      return value.number_value();
    };
    visits.push_back({date("start"), date("end")});
  }
  return visits;
}

// The column named by one of the words: alone, or else with words of time, as in "MJD start".
Layout::Column column_of(const std::vector<std::string>& names, const char* kind) {
  for (const bool alone : {true, false}) {
    for (const std::string& word : words_of(kind)) {
      for (std::size_t i = 0; i < names.size(); ++i) {
        const std::string name = "_" + simplified(names[i]) + "_";
        const std::string rest = replaced_all(name, "_" + word + "_", "_");
        if (rest != name && (alone ? rest == "_" : read_time_label(rest).understood)) return i;
      }
    }
  }
  return std::nullopt;
}

Layout find_visit_columns(std::vector<std::string> names) {
  Layout layout{.time = column_of(names, "start_column"), .end = column_of(names, "end_column")};
  layout.found = (layout.time ? 1 : 0) + (layout.end ? 1 : 0);
  if (layout.found < 2) {
    layout.problem = std::string("the header has no column ") +
                     (layout.time ? "\"end\"" : "\"start\"") +
                     "; a schedule has the columns start and end";
  }
  for (const std::string& name : names) layout.name_units.emplace_back(name_and_unit(name).second);
  layout.names = std::move(names);
  return layout;
}

std::vector<Interval> table_visits(ByteStream bytes) {
  // An origin that a table only implies is taken if it leads to within 50 years of this date.
  constexpr double kYear2040 = 2466154.5;
  const std::unique_ptr<Table> table =
      open_table(std::move(bytes), {.find_columns = find_visit_columns,
                                    .expected = "start and end",
                                    .most_values = 1,
                                    .note = [](const std::string&) {}});
  NumberReader numbers;
  Row row;
  const auto date = [&](std::size_t column, const TimeAxis& axis) {
    if (!axis.problem.empty()) throw InputError(table->place(), axis.problem);
    const std::string& cell = row.cells[column];
    std::optional<double> time = julian_date(cell);
    if (const std::optional<double> number = time ? std::nullopt : numbers.read(cell)) {
      time = read_axis(axis, *number, std::nullopt, kYear2040).time;
    }
    if (time && std::isfinite(*time)) return *time;
    throw InputError(table->place(), table->layout().names[column] + ": " + in_quotes(cell) +
                                         " is no Julian date or ISO 8601 time");
  };
  std::vector<Interval> visits;
  while (table->next(row)) {
    if (!row.problem.empty()) throw InputError(table->place(), row.problem);
    const Layout& layout = table->layout();
    visits.push_back({date(layout.time.value(), layout.conversions.time),
                      date(layout.end.value(), layout.conversions.end)});
  }
  return visits;
}

}  // namespace

std::vector<Interval> read_schedule(ByteStream bytes) {
  const Place file{bytes.name()};
  ByteStream plain = unpacked(std::move(bytes));
  const std::string contents(plain.peek(kMaxBytes + 1));
  if (contents.size() > kMaxBytes) throw InputError(file, "a schedule may be at most 16 MiB");
  ByteStream utf8 = as_utf8(bytes_of(file.file, contents));
  std::string_view text = utf8.peek(2 * kMaxBytes);
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool is_json =
      first != std::string_view::npos && (text[first] == '{' || text[first] == '[');
  std::vector<Interval> visits =
      is_json ? json_visits(file, std::string(text)) : table_visits(std::move(plain));
  if (visits.empty()) throw InputError(file, "the schedule has no visit");
  return visits;
}

}  // namespace palemap::input
