// The header of an IPAC table is one to four lines between bars: names, types, units and nulls.
#include <algorithm>
#include <array>

#include "palemap/clients/input/fixed_width.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

struct IpacField {
  std::string text;
  std::size_t begin = 0;  // In characters.
  std::size_t end = 0;
};

// What stands between each bar and the next.
std::vector<IpacField> fields_of(std::string_view line) {
  std::vector<IpacField> fields;
  std::size_t characters = 0;
  std::size_t bar = std::string_view::npos;
  std::size_t begin = 0;
  for (std::size_t at = 0; at < line.size() && fields.size() <= kMaxColumns; ++characters) {
    if (line[at] == '|') {
      if (bar != std::string_view::npos) {
        fields.push_back(
            {std::string(trimmed(line.substr(bar + 1, at - bar - 1))), begin, characters});
      }
      bar = at;
      begin = characters + 1;
    }
    at += std::max<std::size_t>(1, character_bytes(line.substr(at)));
  }
  return fields;
}

// Older tables pad names and types with dashes.
std::string without_dashes(const std::string& text) {
  const std::size_t first = text.find_first_not_of("- ");
  return first == std::string_view::npos
             ? ""
             : text.substr(first, text.find_last_not_of("- ") - first + 1);
}

// A type may be cut down to its first letter.
bool is_type(const IpacField& field) {
  constexpr std::array<std::string_view, 7> kTypes = {"double", "float", "real", "integer",
                                                      "long",   "char",  "date"};
  const std::string type = lowercase(without_dashes(field.text));
  return !type.empty() && std::any_of(kTypes.begin(), kTypes.end(), [&](std::string_view each) {
    return each.starts_with(type);
  });
}

}  // namespace

bool begins_ipac_table(std::string_view names, std::string_view next_line) {
  names = trimmed(names);
  if (!names.starts_with('|') || !names.ends_with('|') || fields_of(names).size() < 2) return false;
  if (next_line.find('|') == std::string_view::npos) {
    // Not below a ruler or a comment, which other tables between bars have.
    return next_line.starts_with(' ') &&
           next_line.find_first_of("0123456789") != std::string_view::npos &&
           !trimmed(next_line).starts_with('#');
  }
  const std::vector<IpacField> types = fields_of(next_line);
  return !types.empty() && std::all_of(types.begin(), types.end(), is_type);
}

FixedHeader read_ipac_header(std::string_view names, const Place& place, LineReader& lines) {
  FixedHeader header{.place = place};
  for (const IpacField& field : fields_of(names)) {
    header.columns.push_back({without_dashes(field.text), field.begin, field.end});
    header.columns.back().null = "null";
  }
  if (header.columns.size() > kMaxColumns) throw InputError(place, too_many_columns());
  enum Line { kTypes, kUnits, kNulls };
  for (const Line kind : {kTypes, kUnits, kNulls}) {
    const std::optional<std::string_view> line = lines.next_filled();
    if (!line) break;
    if (!trimmed(*line).starts_with('|')) {
      lines.put_back();
      break;
    }
    const std::vector<IpacField> fields = fields_of(*line);
    if (fields.size() != header.columns.size()) {
      throw InputError(lines.place(), "the IPAC header has " +
                                          std::to_string(header.columns.size()) +
                                          " names, but this line has " +
                                          std::to_string(fields.size()) + " fields between bars");
    }
    for (std::size_t i = 0; i < fields.size(); ++i) {
      FixedColumn& column = header.columns[i];
      const std::string& text = fields[i].text;
      if (kind == kTypes) {
        const std::string type = lowercase(without_dashes(text));
        column.is_text = type.starts_with('c');
        column.declared.is_float32 = type.starts_with('f') || type.starts_with('r');
      }
      if (kind == kUnits) column.declared.unit = text;
      if (kind == kNulls) column.null = text;
    }
  }
  return header;
}

}  // namespace palemap::input
