#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/declarations.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/votable_binary.h"
#include "palemap/clients/input/xml_reader.h"

namespace palemap::input {
namespace {

// A table's FIELD elements.
struct Fields {
  std::vector<std::string> names;
  std::vector<VoField> types;
  std::vector<Declaration> declared;
  std::vector<std::string> references;  // To a TIMESYS, among others.
};

struct TimeSystem {
  std::string origin;
  std::string scale;
};

// Makes a list of an array, and takes out the field's nulls.
void tidy(const VoField& field, std::string& cell) {
  const auto clear_null = [&](std::string& value) {
    const bool is_null =
        value == field.null || (field.datatype == "boolean" && value == "?") ||
        (!field.is_text() && is_same_number(value, field.null, field.datatype == "float"));
    if (is_null) value.clear();
  };
  if (!field.is_list() || cell.empty()) return clear_null(cell);
  std::vector<std::string> items = list_items(is_list(cell) ? cell : "[" + cell + "]");
  std::ranges::for_each(items, clear_null);
  cell = list_cell(items);
}

bool starts(const XmlEvent& event, std::string_view name) {
  return event.kind == XmlEvent::kStart && event.text == name;
}

bool ends(const XmlEvent& event, std::string_view name) {
  return event.kind == XmlEvent::kEnd && event.text == name;
}

class VoTable : public Table {
 public:
  VoTable(ByteStream bytes, TableSettings settings)
      : file_{bytes.name()},
        place_{bytes.name(), 0, true},
        xml_(std::move(bytes)),
        settings_(std::move(settings)),
        choice_(file_.file, "the VOTable holds no table with data", settings_.note) {
    if (!starts(next_tag(), "VOTABLE")) throw InputError(file_, "this is XML, but not a VOTable");
    ended_ = !open_next_table();
    choice_.check_any();
  }

  const Layout& layout() const override { return layout_; }
  const Place& place() const override { return place_; }

  bool next(Row& row) override {
    while (!ended_ && !(binary_ ? next_binary_row(row) : next_text_row(row))) {
      ended_ = !open_next_table();
    }
    if (ended_) return false;
    ++place_.line;
    if (!row.problem.empty()) return true;
    for (const std::size_t i : used_) tidy(fields_.types[i], row.cells[i]);
    return true;
  }

 private:
  XmlEvent next_event() {
    std::optional<XmlEvent> event = xml_.next();
    if (!event) throw InputError(file_, "the VOTable ends too early");
    return std::move(*event);
  }

  XmlEvent next_tag() {
    while (true) {
      XmlEvent event = next_event();
      if (event.kind != XmlEvent::kText) return event;
    }
  }

  // Of the element that has just started, on one line.
  std::string text_within() {
    std::string text;
    for (int depth = 1; depth > 0;) {
      const XmlEvent event = next_event();
      if (event.kind == XmlEvent::kStart) ++depth;
      if (event.kind == XmlEvent::kEnd) --depth;
      if (event.kind == XmlEvent::kText) text += event.text;
      check_size(text.size(), kMaxLineBytes);
    }
    return std::string(trimmed(replaced_all(text, "\n", " ")));
  }

  void check_size(std::size_t bytes, std::size_t limit) const {
    if (bytes <= limit) return;
    throw InputError(file_, "a row or header of the VOTable is longer than the limit of " +
                                std::to_string(limit) + " bytes");
  }

  void count_in_header(const XmlEvent& event) {
    for (const auto& [name, value] : event.attributes) header_bytes_ += name.size() + value.size();
    check_size(header_bytes_, kMaxHeaderBytes);
  }

  void read_field(const XmlEvent& start) {
    if (fields_.names.size() == kMaxColumns) throw InputError(file_, too_many_columns());
    count_in_header(start);
    const std::string name = start.attribute("name");
    VoField type{start.attribute("datatype"), start.attribute("arraysize")};
    Declaration declared{.unit = start.attribute("unit"), .is_float32 = type.datatype == "float"};
    for (XmlEvent event; !ends(event = next_tag(), "FIELD");) {
      count_in_header(event);
      if (starts(event, "VALUES")) type.null = event.attribute("null");
      if (!starts(event, "DESCRIPTION")) continue;
      constexpr std::size_t kLongestDescription = 1000;
      declared.description = text_within().substr(0, kLongestDescription);
    }
    fields_.names.push_back(name.empty() ? start.attribute("ID") : name);
    fields_.types.push_back(std::move(type));
    fields_.declared.push_back(std::move(declared));
    fields_.references.push_back(start.attribute("ref"));
  }

  // Reads as far as the rows of the next table that has the needed columns.
  bool open_next_table() {
    while (const std::optional<XmlEvent> event = xml_.next()) {
      if (starts(*event, "TABLE")) {
        fields_ = {};
        ++tables_;
      }
      if (starts(*event, "FIELD")) read_field(*event);
      if (starts(*event, "TIMESYS")) {
        count_in_header(*event);
        time_systems_[event->attribute("ID")] = {event->attribute("timeorigin"),
                                                 event->attribute("timescale")};
      }
      if (starts(*event, "INFO") && event->attribute("name") == "QUERY_STATUS" &&
          event->attribute("value") != "OK") {
        settings_.note(describe(file_, "the query behind this VOTable ended with " +
                                           in_quotes(event->attribute("value")) +
                                           ", so rows may be missing"));
      }
      if (!starts(*event, "DATA")) continue;
      Layout layout = settings_.find_columns(fields_.names);
      const std::string name = "table " + std::to_string(tables_);
      if (!choice_.wants(layout, name)) continue;
      layout_ = std::move(layout);
      open_data();
      place_ = choice_.accept(layout_, name);
      return true;
    }
    return false;
  }

  std::optional<double> time_origin(const std::string& origin) const {
    if (origin.empty()) return std::nullopt;
    if (origin == "JD-origin") return 0;
    if (origin == "MJD-origin") return kMjdZero;
    const std::optional<double> zero = NumberReader().read(origin);
    if (zero && !marks_missing(origin)) return zero;
    throw InputError(file_, "the VOTable's timeorigin " + in_quotes(origin) + " is no Julian date");
  }

  void open_data() {
    used_ = used_columns(layout_);
    for (const std::size_t i : used_) {
      const VoField& type = fields_.types[i];
      if ((type.is_text() && type.arraysize.find('x') != std::string::npos) ||
          (type.is_list() && !may_hold_list(layout_, i)) || type.datatype.ends_with("Complex")) {
        throw InputError(file_, not_one_value(layout_.names[i]));
      }
      const auto system = time_systems_.find(fields_.references[i]);
      if (system == time_systems_.end() || (i != layout_.time && i != layout_.end)) continue;
      const auto& [origin, scale] = system->second;
      fields_.declared[i].time_zero = time_origin(origin);
      fields_.declared[i].time_scale = scale == "UNKNOWN" ? "" : scale;
    }
    binary_.reset();
    const XmlEvent form = next_tag();
    if (!starts(form, "TABLEDATA")) {
      const bool is_binary = starts(form, "BINARY") || starts(form, "BINARY2");
      const XmlEvent stream = next_tag();
      if (!is_binary || !starts(stream, "STREAM") || stream.attributes.contains("href") ||
          stream.attribute("encoding") != "base64") {
        throw InputError(file_,
                         "the VOTable does not hold its rows as TABLEDATA, or as BINARY or BINARY2 "
                         "in base64; save it in one of those forms");
      }
      binary_.emplace(fields_.types, form.text == "BINARY2", file_);
    }
    const bool has_one_system = time_systems_.size() == 1;
    const std::string scale = has_one_system ? time_systems_.begin()->second.scale : "";
    set_conversions(layout_, fields_.declared, settings_.flux_unit,
                    scale == "UNKNOWN" ? "" : scale);
  }

  bool next_text_row(Row& row) {
    XmlEvent event = next_tag();
    if (ends(event, "TABLEDATA")) return false;
    if (!starts(event, "TR")) {
      throw InputError(file_, "the VOTable has " + in_quotes(event.text) + " in place of a row");
    }
    row.cells.clear();
    std::size_t bytes = 0;
    while (!ends(event = next_tag(), "TR")) {
      row.cells.push_back(text_within());
      bytes += row.cells.back().size() + 1;
      check_size(bytes, kMaxLineBytes);
    }
    if (row.cells.size() != fields_.names.size()) {
      row.problem = "the table has " + std::to_string(fields_.names.size()) +
                    " fields but this row has " + std::to_string(row.cells.size());
    }
    return true;
  }

  bool next_binary_row(Row& row) {
    while (!binary_->next(used_, row.cells)) {
      if (binary_->is_finished() && !binary_->has_remainder()) return false;
      const XmlEvent event = binary_->is_finished() ? XmlEvent{XmlEvent::kEnd} : next_event();
      if (event.kind == XmlEvent::kText) {
        binary_->add_base64(event.text);
      } else if (ends(event, "STREAM")) {
        binary_->finish();
      } else {
        throw InputError(file_, "the VOTable's STREAM is damaged: it ends within a row");
      }
    }
    return true;
  }

  Place file_;
  Place place_;
  XmlReader xml_;
  TableSettings settings_;
  TableChoice choice_;
  int tables_ = 0;
  Fields fields_;
  std::size_t header_bytes_ = 0;
  std::map<std::string, TimeSystem> time_systems_;
  Layout layout_;
  std::vector<std::size_t> used_;
  std::optional<VoBinaryRows> binary_;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<Table> open_votable(ByteStream bytes, TableSettings settings) {
  return std::make_unique<VoTable>(std::move(bytes), std::move(settings));
}

}  // namespace palemap::input
