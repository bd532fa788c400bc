#include "palemap/clients/cli/truth.h"

#include <google/protobuf/util/json_util.h>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/clients/input/input_error.h"

namespace palemap::cli {

std::optional<v1::Truth> read_truth(const std::optional<std::string>& path) {
  if (!path) return std::nullopt;
  constexpr std::size_t kMaxBytes = 64 << 20;
  input::ByteStream bytes = input::open_bytes(*path);
  const std::string json(bytes.peek(kMaxBytes));
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  v1::Truth truth;
  if (!google::protobuf::util::JsonStringToMessage(json, &truth, options).ok() ||
      truth.spin_period_hours() <= 0) {
    throw input::InputError({bytes.name()}, "this is not a file from palemap simulate --truth");
  }
  return truth;
}

}  // namespace palemap::cli
