#include "palemap/daemon/store/float_planes.h"

#include <google/protobuf/reflection.h>

#include <bit>
#include <cstdint>
#include <vector>

namespace palemap::daemon {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using Words = std::vector<std::uint32_t>;

// Between a float's bits and a signed number that rises with it, in either direction.
std::uint32_t monotonic(std::uint32_t word) { return word >> 31 ? word ^ 0x7fffffff : word; }

// Byte `at` of the words, written one after another with the lowest byte first.
std::uint32_t byte_of(const Words& words, std::size_t at) {
  return words[at / 4] >> at % 4 * 8 & 0xff;
}

Words to_planes(const Words& floats) {
  Words planes(floats.size());
  std::uint32_t last = 0, step = 0;
  for (std::size_t k = 0; k < floats.size(); ++k) {
    const std::uint32_t bend = monotonic(floats[k]) - last - step;
    step += bend;
    last += step;
    const std::uint32_t folded = bend << 1 ^ -(bend >> 31);
    for (std::size_t plane = 0, at = k; plane < 4; ++plane, at += floats.size())
      planes[at / 4] |= (folded >> plane * 8 & 0xff) << at % 4 * 8;
  }
  return planes;
}

Words from_planes(const Words& planes) {
  Words floats(planes.size());
  std::uint32_t last = 0, step = 0;
  for (std::size_t k = 0; k < floats.size(); ++k) {
    std::uint32_t folded = 0;
    for (std::size_t plane = 0; plane < 4; ++plane)
      folded |= byte_of(planes, plane * floats.size() + k) << plane * 8;
    step += folded >> 1 ^ -(folded & 1);
    last += step;
    floats[k] = monotonic(last);
  }
  return floats;
}

void rewrite(Message& message, Words (*change)(const Words&)) {
  const google::protobuf::Reflection& access = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  access.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->type() == FieldDescriptor::TYPE_FLOAT && field->is_repeated()) {
      const auto list = access.GetMutableRepeatedFieldRef<float>(&message, field);
      Words words(list.size());
      for (int k = 0; k < list.size(); ++k) words[k] = std::bit_cast<std::uint32_t>(list.Get(k));
      words = change(words);
      for (int k = 0; k < list.size(); ++k) list.Set(k, std::bit_cast<float>(words[k]));
    }
    if (field->type() != FieldDescriptor::TYPE_MESSAGE) continue;
    // Each epoch has a map of plain numbers, which is slow to open and holds no list.
    if (field->is_map() && field->message_type()->map_value()->message_type() == nullptr) continue;
    if (!field->is_repeated()) rewrite(*access.MutableMessage(&message, field), change);
    for (int k = 0; field->is_repeated() && k < access.FieldSize(message, field); ++k)
      rewrite(*access.MutableRepeatedMessage(&message, field, k), change);
  }
}

}  // namespace

void to_float_planes(Message& message) { rewrite(message, to_planes); }
void from_float_planes(Message& message) { rewrite(message, from_planes); }

}  // namespace palemap::daemon
