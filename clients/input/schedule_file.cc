#include "palemap/clients/input/schedule_file.h"

#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <cmath>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/line_reader.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/text.h"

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

std::vector<Interval> csv_visits(ByteStream bytes) {
  LineReader lines(std::move(bytes), kMaxBytes);
  NumberReader numbers;
  std::vector<std::string> header, cells;
  std::vector<Interval> visits;
  const auto column = [&](const std::string& name) {
    const auto found = std::ranges::find(header, name, lowercase);
    if (found == header.end()) {
      throw InputError(lines.place(), "the header has no column " + in_quotes(name) +
                                          "; a schedule has the columns start and end");
    }
    return found - header.begin();
  };
  const auto date = [&](std::ptrdiff_t index) {
    const std::string& cell = cells[index];
    const std::optional<double> value =
        starts_with_date(cell) ? julian_date(cell) : numbers.read(cell);
    if (!value || !std::isfinite(*value)) {
      throw InputError(lines.place(), in_quotes(cell) + " is no Julian date or ISO 8601 time");
    }
    return *value;
  };
  std::ptrdiff_t start = 0, end = 0;
  while (const std::optional<std::string_view> line = lines.next()) {
    if (trimmed(*line).empty() || trimmed(*line).starts_with('#')) continue;
    if (!split_cells(*line, ',', cells)) throw InputError(lines.place(), "a quote is misplaced");
    if (header.empty()) {
      header = cells;
      start = column("start");
      end = column("end");
    } else if (cells.size() == header.size()) {
      visits.push_back({date(start), date(end)});
    } else {
      throw InputError(lines.place(), "the header has " + std::to_string(header.size()) +
                                          " cells, and this row " + std::to_string(cells.size()));
    }
  }
  return visits;
}

}  // namespace

std::vector<Interval> read_schedule(ByteStream bytes) {
  ByteStream utf8 = as_utf8(std::move(bytes));
  const Place file{utf8.name()};
  std::string_view text = utf8.peek(kMaxBytes + 1);
  if (text.size() > kMaxBytes) throw InputError(file, "a schedule may be at most 16 MiB");
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool is_json =
      first != std::string_view::npos && (text[first] == '{' || text[first] == '[');
  std::vector<Interval> visits =
      is_json ? json_visits(file, std::string(text)) : csv_visits(std::move(utf8));
  if (visits.empty()) throw InputError(file, "the schedule has no visit");
  return visits;
}

}  // namespace palemap::input
