#include "palemap/clients/input/target_file.h"

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <limits>
#include <map>
#include <sstream>
#include <utility>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/input_error.h"
#include "palemap/clients/input/orbit_samples.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/toml_file.h"
#include "palemap/core/invalid_input.h"
#include "palemap/proto/convert.h"

namespace palemap::input {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::Message;
using Field = google::protobuf::FieldDescriptor;

// So that the fault that is reported is the first in the file.
std::vector<std::pair<std::string, const toml::node*>> in_file_order(const toml::table& table) {
  std::vector<std::pair<std::string, const toml::node*>> entries;
  for (const auto& [key, node] : table) entries.emplace_back(key.str(), &node);
  std::sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
    return a.second->source().begin < b.second->source().begin;
  });
  return entries;
}

std::vector<std::string> keys_of(const Descriptor& table) {
  std::vector<std::string> keys;
  keys.reserve(table.field_count());
  for (int i = 0; i < table.field_count(); ++i) keys.push_back(table.field(i)->name());
  return keys;
}

std::string heading_of(const Field& field) {
  return field.is_repeated() ? "[[" + field.name() + "]]" : "[" + field.name() + "]";
}

std::string remedy_for_unknown_key(const std::string& key, const Descriptor& table) {
  const Descriptor& top = *v1::Target::descriptor();
  if (top.FindFieldByName(key) != nullptr) return "it belongs at the top, above the first table";
  for (int i = 0; i < top.field_count(); ++i) {
    const Descriptor* other = top.field(i)->message_type();
    if (other != nullptr && other->FindFieldByName(key) != nullptr) {
      return "it belongs under " + heading_of(*top.field(i));
    }
  }
  std::vector<std::string> keys = keys_of(table);
  if (&table == &top) keys.emplace_back("columns");
  if (const auto likely = closest(key, keys)) return "did you mean " + in_quotes(*likely) + "?";
  return "the keys here are " + listed(keys);
}

// Keys of [columns] that name no column. As text, one may still give the column of such a band.
bool is_setting(const std::string& key, const toml::node& value, const Target& target) {
  if (key != "time_offset" && key != "quality_mask" && key != "only_object") return false;
  return !value.is_string() || std::ranges::count(target.bands, key, &Band::name) == 0;
}

// Copies TOML into a message by the names of its fields, and remembers the line of each key.
class Transcriber {
 public:
  explicit Transcriber(std::string file) : file_(std::move(file)) {}

  void fill(const toml::table& table, const std::string& prefix, Message& message) {
    for (const auto& [key, value] : in_file_order(table)) {
      const toml::node& node = *value;
      if (prefix.empty() && key == "columns") continue;
      const Field* field = message.GetDescriptor()->FindFieldByName(key);
      if (field == nullptr) {
        throw InputError(place_of(node), "unknown key " + in_quotes(prefix + key) + "; " +
                                             remedy_for_unknown_key(key, *message.GetDescriptor()));
      }
      const std::string path = prefix + key;
      lines_[path] = node.source().begin.line;
      if (path == "orbit.samples" && node.is_string()) continue;  // See add_samples.
      if (path == "orbit.samples" && !node.is_array_of_tables()) {
        fail(node, path,
             "must be the name of a file, in quotes, or tables headed [[orbit.samples]]");
      }
      if (!field->is_repeated()) {
        set(node, path, *field, message);
        continue;
      }
      const toml::array* list = node.as_array();
      if (list == nullptr) {
        fail(node, path,
             field->message_type() != nullptr
                 ? "each needs its own heading with double brackets, " + heading_of(*field)
                 : "must be a list in brackets, such as [0.1, 0.2]");
      }
      for (std::size_t i = 0; i < list->size(); ++i) {
        const std::string item = path + "[" + std::to_string(i) + "]";
        lines_[item] = (*list)[i].source().begin.line;
        set((*list)[i], item, *field, message);
      }
    }
  }

  // `node` names a file, from the target file's folder.
  void add_samples(const toml::node& node, v1::Orbit& orbit) const {
    const std::filesystem::path folder = std::filesystem::path(file_).parent_path();
    OrbitSamples read;
    try {
      read = read_orbit_samples((folder.empty() ? "." : folder) / node.as_string()->get());
    } catch (const InputError& error) {
      fail(node, "orbit.samples", error.what());
    }
    *orbit.mutable_samples() =
        to_proto(Target{.orbit = {.samples = read.samples}}).orbit().samples();
    if (!orbit.has_semi_major_axis_au()) orbit.set_semi_major_axis_au(read.semi_major_axis_au);
  }

  void read_columns(const toml::node& node, TargetFile& file) const {
    if (!node.is_table()) fail(node, "columns", "must be a table, headed [columns]");
    std::vector<std::string> own = own_column_names(file.target);
    own.insert(own.end(), {"time_offset", "quality_mask", "only_object"});
    const auto is_own = [&](const std::string& name) {
      return std::find(own.begin(), own.end(), name) != own.end();
    };
    ColumnNames& names = file.columns;
    std::map<std::string, std::string> keys_by_name;
    for (const auto& [toml_key, value] : *node.as_table()) {
      const std::string key(toml_key.str());
      const std::string name = value.value_or(std::string());
      if (is_setting(key, value, file.target)) {
        read_setting(key, value, file);
        continue;
      }
      if (value.value_exact<bool>() == false && std::ranges::count(kScreeningColumns, key) > 0 &&
          std::ranges::count(own, key) == 1) {
        names[key] = "";
        continue;
      }
      if (!is_own(key)) {
        const auto likely = closest(key, own);
        throw InputError(place_of(value), "unknown key " + in_quotes("columns." + key) + "; " +
                                              (is_own(name) ? "palemap's name goes first: " + name +
                                                                  " = " + in_quotes(key)
                                               : likely ? "did you mean " + in_quotes(*likely) + "?"
                                                        : "the keys here are " + listed(own)));
      }
      if (name.empty()) fail(value, "columns." + key, "must be the log's name for it, in quotes");
      if (const auto [first, is_new] = keys_by_name.emplace(name, key); !is_new) {
        fail(value, "columns." + key, in_quotes(name) + " is already used for " + first->second);
      }
      names[key] = name;
    }
    const bool mjd_is_band = std::count(own.begin(), own.end(), "mjd") > 1;
    if (names.contains("time") && names.contains("mjd") && !mjd_is_band) {
      fail(node, "columns", "give time or mjd, not both");
    }
    if (file.time_offset && names.contains("mjd") && !mjd_is_band) {
      fail(node, "columns", "an MJD has its own offset; with time_offset, name the column as time");
    }
  }

  // The line of a key or, where the file lacks it, of the table that it would stand in.
  Place place_of(std::string path) const {
    while (!lines_.contains(path)) {
      const std::size_t last = path.find_last_of(".[");
      if (last == std::string::npos) return {file_};
      path.resize(last);
    }
    return {file_, lines_.at(path)};
  }

 private:
  Place place_of(const toml::node& node) const { return {file_, node.source().begin.line}; }

  [[noreturn]] void fail(const toml::node& node, const std::string& path,
                         const std::string& reason) const {
    throw InputError(place_of(node), path + ": " + reason);
  }

  void read_setting(const std::string& key, const toml::node& node, TargetFile& file) const {
    const std::string path = "columns." + key;
    const std::optional<std::int64_t> whole = node.value_exact<std::int64_t>();
    if (key == "time_offset") {
      const double offset = number(node, path);
      if (!std::isfinite(offset) || offset < 0) {
        fail(node, path, "must be the Julian date that the times count from, such as 2457000");
      }
      file.time_offset = offset;
    } else if (key == "quality_mask") {
      if (!whole || *whole < 0) {
        fail(node, path, "must be the sum of the bits that matter, such as 5 or 0b101 for 1 and 4");
      }
      file.quality_mask = *whole;
    } else {
      const std::string name = whole ? std::to_string(*whole) : node.value_or(std::string());
      if (name.empty()) fail(node, path, "must be the log's name for the planet, in quotes");
      file.only_object = name;
    }
  }

  double number(const toml::node& node, const std::string& path) const {
    if (const auto* real = node.as_floating_point()) return real->get();
    if (const auto* whole = node.as_integer()) return static_cast<double>(whole->get());
    if (path != "epoch" && path != "orbit.periastron_time") {
      fail(node, path, node.is_string() ? "must be a number, without quotes" : "must be a number");
    }
    std::ostringstream iso;
    if (const auto* date_time = node.as_date_time()) iso << date_time->get();
    if (const auto* date = node.as_date()) iso << date->get() << "T00:00";
    const std::optional<double> time = julian_date(iso.str());
    if (!time) fail(node, path, "must be a Julian date or an ISO 8601 time, without quotes");
    return *time;
  }

  void set(const toml::node& node, const std::string& path, const Field& field, Message& message) {
    const google::protobuf::Reflection& access = *message.GetReflection();
    if (field.message_type() != nullptr) {
      if (!node.is_table()) fail(node, path, "must be a table, headed " + heading_of(field));
      fill(*node.as_table(), path + ".",
           field.is_repeated() ? *access.AddMessage(&message, &field)
                               : *access.MutableMessage(&message, &field));
    } else if (field.cpp_type() == Field::CPPTYPE_STRING) {
      if (!node.is_string()) fail(node, path, "must be text in quotes");
      access.SetString(&message, &field, node.as_string()->get());
    } else if (field.cpp_type() == Field::CPPTYPE_INT32) {
      const double value = number(node, path);
      if (value != std::floor(value)) fail(node, path, "must be a whole number");
      if (std::abs(value) > std::numeric_limits<int>::max()) fail(node, path, "is far too large");
      access.SetInt32(&message, &field, static_cast<int>(value));
    } else if (field.is_repeated()) {
      access.AddDouble(&message, &field, number(node, path));
    } else {
      access.SetDouble(&message, &field, number(node, path));
    }
  }

  std::string file_;
  std::map<std::string, std::int64_t> lines_;
};

}  // namespace

TargetFile read_target_file(ByteStream bytes) {
  const std::string file = bytes.name();
  const toml::table table = read_toml(std::move(bytes), "target file");
  Transcriber transcriber(file);
  v1::Target message;
  transcriber.fill(table, "", message);
  if (const auto samples = table["orbit"]["samples"]; samples.is_string()) {
    transcriber.add_samples(*samples.node(), *message.mutable_orbit());
  }
  TargetFile result;
  try {
    result.target = from_proto(message);
  } catch (const InvalidInput& error) {
    throw InputError(transcriber.place_of(error.field()), error.what());
  }
  if (const toml::node* columns = table.get("columns")) transcriber.read_columns(*columns, result);
  return result;
}

TargetFile read_target_file(const std::string& path) { return read_target_file(open_bytes(path)); }

}  // namespace palemap::input
