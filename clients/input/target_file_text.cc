// toml++ would sort the keys and write 0.1 as 0.10000000000000001, in a file that people edit.
#include <vector>

#include "palemap/clients/input/target_file.h"
#include "palemap/clients/input/text.h"
#include "palemap/proto/convert.h"

namespace palemap::input {
namespace {

using google::protobuf::Message;
using Field = google::protobuf::FieldDescriptor;

std::string toml_float(double value) {
  const std::string text = exact_text(value);
  return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
}

// Names hold no control characters, so these two are all that need an escape.
std::string toml_string(const std::string& text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

std::string value_text(const Message& message, const Field& field) {
  const google::protobuf::Reflection& access = *message.GetReflection();
  if (field.cpp_type() == Field::CPPTYPE_STRING) {
    return toml_string(access.GetString(message, &field));
  }
  if (field.cpp_type() == Field::CPPTYPE_INT32) {
    return std::to_string(access.GetInt32(message, &field));
  }
  if (!field.is_repeated()) return toml_float(access.GetDouble(message, &field));
  std::string list = "[";
  for (int i = 0; i < access.FieldSize(message, &field); ++i) {
    list += (i > 0 ? ", " : "") + toml_float(access.GetRepeatedDouble(message, &field, i));
  }
  return list + "]";
}

// `prefix` begins the headings of the tables within this one.
std::string table_text(const Message& message, const std::string& prefix) {
  const google::protobuf::Reflection& access = *message.GetReflection();
  std::vector<const Field*> fields;
  access.ListFields(message, &fields);
  std::string keys;
  std::string tables;
  for (const Field* field : fields) {
    const std::string path = prefix + field->name();
    if (field->message_type() == nullptr) {
      keys += field->name() + " = " + value_text(message, *field) + "\n";
    } else if (!field->is_repeated()) {
      tables += "\n[" + path + "]\n" + table_text(access.GetMessage(message, field), path + ".");
    } else {
      for (int i = 0; i < access.FieldSize(message, field); ++i) {
        tables += "\n[[" + path + "]]\n" +
                  table_text(access.GetRepeatedMessage(message, field, i), path + ".");
      }
    }
  }
  return keys + tables;
}

}  // namespace

std::string target_file_text(const Target& target) { return table_text(to_proto(target), ""); }

}  // namespace palemap::input
