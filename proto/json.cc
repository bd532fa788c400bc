#include <google/protobuf/util/json_util.h>
#include <google/protobuf/wrappers.pb.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

#include "palemap/proto/convert.h"

// to_json of convert.h: Protobuf's standard mapping to JSON. Protobuf's own writer prints each
// number up to twice through printf, which took a quarter of a whole solve.
namespace palemap {
namespace {

namespace pb = google::protobuf;
using Field = pb::FieldDescriptor;

constexpr int kSingular = -1;

// Text that needs escaping is rare, and is left to Protobuf.
template <class Wrapper>
void write_through_protobuf(const std::string& text, std::string& json) {
  Wrapper wrapper;
  wrapper.set_value(text);
  std::string written;
  const auto status = pb::util::MessageToJsonString(wrapper, &written);
  if (!status.ok()) throw std::runtime_error("cannot write JSON: " + status.ToString());
  json += written;
}

void write_text(const std::string& text, std::string& json) {
  const auto plain = [](char c) {
    return c >= ' ' && c <= '~' && std::string_view("\"\\<>").find(c) == std::string_view::npos;
  };
  if (!std::ranges::all_of(text, plain)) return write_through_protobuf<pb::StringValue>(text, json);
  json.append(1, '"').append(text).append(1, '"');
}

// The shortest text that reads back as the same number.
template <class Number>
void write_number(Number value, std::string& json) {
  if (std::isnan(value)) {
    json += "\"NaN\"";
  } else if (std::isinf(value)) {
    json += value > 0 ? "\"Infinity\"" : "\"-Infinity\"";
  } else {
    std::array<char, 32> text{};
    json.append(text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr);
  }
}

void write_message(const pb::Message& message, std::string& json);

// `index` is kSingular, or that of an element of a repeated field.
void write_value(const pb::Message& message, const Field* field, int index, std::string& json) {
  using Reflection = pb::Reflection;
  const Reflection& reflection = *message.GetReflection();
  const auto get = [&](auto singular, auto repeated) {
    return index == kSingular ? (reflection.*singular)(message, field)
                              : (reflection.*repeated)(message, field, index);
  };
  switch (field->cpp_type()) {
    case Field::CPPTYPE_DOUBLE:
      return write_number(get(&Reflection::GetDouble, &Reflection::GetRepeatedDouble), json);
    case Field::CPPTYPE_FLOAT:
      return write_number(get(&Reflection::GetFloat, &Reflection::GetRepeatedFloat), json);
    case Field::CPPTYPE_INT32:
      return write_number(get(&Reflection::GetInt32, &Reflection::GetRepeatedInt32), json);
    case Field::CPPTYPE_UINT32:
      return write_number(get(&Reflection::GetUInt32, &Reflection::GetRepeatedUInt32), json);
    case Field::CPPTYPE_INT64:
      return write_text(std::to_string(get(&Reflection::GetInt64, &Reflection::GetRepeatedInt64)),
                        json);
    case Field::CPPTYPE_UINT64:
      return write_text(std::to_string(get(&Reflection::GetUInt64, &Reflection::GetRepeatedUInt64)),
                        json);
    case Field::CPPTYPE_BOOL:
      json += get(&Reflection::GetBool, &Reflection::GetRepeatedBool) ? "true" : "false";
      return;
    case Field::CPPTYPE_ENUM: {
      const int number = get(&Reflection::GetEnumValue, &Reflection::GetRepeatedEnumValue);
      const pb::EnumValueDescriptor* known = field->enum_type()->FindValueByNumber(number);
      return known ? write_text(known->name(), json) : write_number(number, json);
    }
    case Field::CPPTYPE_STRING: {
      const std::string text = get(&Reflection::GetString, &Reflection::GetRepeatedString);
      return field->type() == Field::TYPE_BYTES ? write_through_protobuf<pb::BytesValue>(text, json)
                                                : write_text(text, json);
    }
    case Field::CPPTYPE_MESSAGE:
      return write_message(index == kSingular
                               ? reflection.GetMessage(message, field)
                               : reflection.GetRepeatedMessage(message, field, index),
                           json);
  }
}

// Replaces the comma after the last element, if there was one.
void close(char bracket, std::string& json) {
  if (json.back() == ',') json.pop_back();
  json += bracket;
}

// Every map of the schema has text for keys. Sorted, equal messages give equal JSON.
void write_map(const pb::Message& message, const Field* field, std::string& json) {
  const pb::Descriptor& kind = *field->message_type();
  std::vector<std::pair<std::string, const pb::Message*>> entries;
  for (int i = 0; i < message.GetReflection()->FieldSize(message, field); ++i) {
    const pb::Message& entry = message.GetReflection()->GetRepeatedMessage(message, field, i);
    entries.emplace_back(entry.GetReflection()->GetString(entry, kind.map_key()), &entry);
  }
  std::ranges::sort(entries);
  json += '{';
  for (const auto& [key, entry] : entries) {
    write_text(key, json);
    json += ':';
    write_value(*entry, kind.map_value(), kSingular, json);
    json += ',';
  }
  close('}', json);
}

void write_message(const pb::Message& message, std::string& json) {
  const pb::Reflection& reflection = *message.GetReflection();
  json += '{';
  for (int k = 0; k < message.GetDescriptor()->field_count(); ++k) {
    const Field* field = message.GetDescriptor()->field(k);
    if (field->has_presence() && !reflection.HasField(message, field)) continue;
    write_text(field->name(), json);
    json += ':';
    if (field->is_map()) {
      write_map(message, field, json);
    } else if (field->is_repeated()) {
      json += '[';
      for (int i = 0, count = reflection.FieldSize(message, field); i < count; ++i) {
        write_value(message, field, i, json);
        json += ',';
      }
      close(']', json);
    } else {
      write_value(message, field, kSingular, json);
    }
    json += ',';
  }
  close('}', json);
}

}  // namespace

std::string to_json(const pb::Message& message) {
  std::string json;
  write_message(message, json);
  return json;
}

}  // namespace palemap
