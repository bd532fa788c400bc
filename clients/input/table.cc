#include "palemap/clients/input/table.h"

#include <utility>

#include "palemap/clients/input/text.h"
#include "palemap/clients/input/xml_reader.h"

namespace palemap::input {

std::unique_ptr<Table> open_table(ByteStream packed, TableSettings settings) {
  ByteStream bytes = unpacked(std::move(packed));
  if (bytes.starts_with("SIMPLE  =")) return open_fits_table(std::move(bytes), settings);
  if (starts_as_xml(bytes)) return open_votable(std::move(bytes), std::move(settings));
  return open_text_table(std::move(bytes), std::move(settings));
}

void announce(const Layout& layout, const Place& header, const TableSettings& settings) {
  if (!layout.problem.empty()) throw InputError(header, layout.problem);
  for (const std::string& note : layout.notes) settings.note(describe(header, note));
}

std::string too_many_columns() {
  return "the table has more columns than the limit of " + std::to_string(kMaxColumns);
}

std::string not_one_value(const std::string& column) {
  return "column " + in_quotes(column) + " must hold one number or one string in each row";
}

}  // namespace palemap::input
