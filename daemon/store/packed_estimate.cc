#include "palemap/daemon/store/packed_estimate.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <zstd.h>

#include <climits>
#include <memory>
#include <new>

#include "palemap/daemon/store/encoding.h"
#include "palemap/daemon/store/float_planes.h"
#include "palemap/daemon/store/records.h"

namespace palemap::daemon {
namespace {

constexpr char kMark = 0;  // No message begins with this.
constexpr std::size_t kBeforeFrame = 1 + sizeof(std::uint32_t);

bool is_packed(std::string_view bytes) {
  if (!bytes.starts_with(kMark)) return false;
  if (bytes.size() < kBeforeFrame) damaged("a revision");
  return true;
}

// Left to itself, protobuf gives each epoch's areas another order each time, and they then differ
// from the base's.
std::string in_fixed_order(const v1::Estimate& estimate) {
  std::string bytes;
  google::protobuf::io::StringOutputStream stream(&bytes);
  google::protobuf::io::CodedOutputStream out(&stream);
  out.SetSerializationDeterministic(true);
  if (!estimate.SerializeToCodedStream(&out)) throw StoreError("an estimate is too large to store");
  out.Trim();
  return bytes;
}

std::string decompressed(std::string_view packed, std::string_view prefix = {}) {
  if (!is_packed(packed)) return std::string(packed);
  const std::string_view frame = packed.substr(kBeforeFrame);
  const auto size = ZSTD_getFrameContentSize(frame.data(), frame.size());
  if (size > INT_MAX) damaged("a revision");
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                     ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  ZSTD_DCtx_refPrefix(context.get(), prefix.data(), prefix.size());
  std::string message(size, '\0');
  if (ZSTD_decompressDCtx(context.get(), message.data(), size, frame.data(), frame.size()) != size)
    damaged("a revision");
  return message;
}

}  // namespace

std::string pack_estimate(v1::Estimate estimate, std::uint32_t base, std::string_view packed_base) {
  to_float_planes(estimate);
  const std::string message = in_fixed_order(estimate), prefix = decompressed(packed_base);
  const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                     ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_enableLongDistanceMatching, 1);
  ZSTD_CCtx_refPrefix(context.get(), prefix.data(), prefix.size());
  std::string packed = kMark + ordered(base);
  packed.resize(kBeforeFrame + ZSTD_compressBound(message.size()));
  const std::size_t size =
      ZSTD_compress2(context.get(), &packed[kBeforeFrame], packed.size() - kBeforeFrame,
                     message.data(), message.size());
  if (ZSTD_isError(size)) throw std::bad_alloc();  // The output has room for the worst case.
  packed.resize(kBeforeFrame + size);
  return packed;
}

std::uint32_t base_of(std::string_view packed) {
  return is_packed(packed) ? from_ordered<std::uint32_t>(packed.substr(1)) : 0;
}

v1::Estimate unpack_estimate(std::string_view packed, std::string_view packed_base) {
  v1::Estimate estimate;
  parse(decompressed(packed, decompressed(packed_base)), estimate);
  if (!is_packed(packed)) return estimate;
  from_float_planes(estimate);
  return estimate;
}

}  // namespace palemap::daemon
