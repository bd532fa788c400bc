#include "palemap/clients/input/table.h"

#include <algorithm>
#include <utility>

#include "palemap/clients/input/text.h"
#include "palemap/clients/input/xml_reader.h"

namespace palemap::input {

std::unique_ptr<Table> open_table(ByteStream packed, TableSettings settings) {
  ByteStream bytes = unpacked(std::move(packed));
  if (bytes.starts_with("SIMPLE  =")) return open_fits_table(std::move(bytes), settings);
  if (bytes.starts_with("\x89HDF")) return open_hdf5_table(std::move(bytes), settings);
  if (starts_as_xml(bytes)) return open_votable(std::move(bytes), std::move(settings));
  return open_text_table(std::move(bytes), std::move(settings));
}

void announce(const Layout& layout, const Place& header, const TableSettings& settings) {
  if (!layout.problem.empty()) throw InputError(header, layout.problem);
  for (const std::string& note : layout.notes) settings.note(describe(header, note));
}

TableChoice::TableChoice(std::string file, std::string if_none,
                         std::function<void(const std::string&)> note)
    : file_(std::move(file)), note_(std::move(note)), problem_(std::move(if_none)) {}

bool TableChoice::wants(const Layout& layout, const std::string& table) {
  constexpr std::size_t kMostWaiting = 100;
  const auto is_found = [](const Layout::Column& column) { return column.has_value(); };
  saw_any_ = true;
  if (layout.problem.empty()) {
    ++wanted_;
  } else if (std::ranges::any_of(layout.flux, is_found) && waiting_.size() < kMostWaiting) {
    waiting_.push_back(describe({file_}, table + " is passed over, since " + layout.problem));
  }
  if (layout.found > 0 ? layout.found >= most_found_ : most_found_ == 0 && !layout.names.empty()) {
    most_found_ = layout.found;
    problem_ = layout.problem;
  }
  if (wanted_ > 0) std::ranges::for_each(std::exchange(waiting_, {}), note_);
  return layout.problem.empty();
}

Place TableChoice::accept(const Layout& layout, const std::string& table) {
  Place place{accepted_++ == 0 ? file_ : file_ + ", " + table, 0, true};
  if (!layout.problem.empty()) throw InputError(place, layout.problem);
  for (const std::string& note : layout.notes) {
    if (noted_.insert(note).second) note_(describe(place, note));
  }
  return place;
}

void TableChoice::check_any(bool has_image_cube) const {
  if (wanted_ > 0) return;
  if (!saw_any_ || !has_image_cube) throw InputError({file_}, problem_);
  throw InputError({file_}, problem_ + ". The file also holds an image cube; " + kImageRemedy);
}

std::string whole_contents(ByteStream& bytes, const std::string& format) {
  std::string contents;
  for (std::string chunk; !(chunk = bytes.read()).empty();) {
    if (contents.size() + chunk.size() > kMaxBinaryBytes) {
      throw InputError({bytes.name()}, "the " + format + " file is larger than the limit of " +
                                           std::to_string(kMaxBinaryBytes >> 20) +
                                           " MiB; split it, or save the table as CSV");
    }
    contents += chunk;
  }
  return contents;
}

std::string too_many_columns() {
  return "the table has more columns than the limit of " + std::to_string(kMaxColumns);
}

std::string not_one_value(const std::string& column) {
  return "column " + in_quotes(column) + " must hold one number or one string in each row";
}

}  // namespace palemap::input
