#include "palemap/daemon/pipeline/service.h"

#include <google/protobuf/arena.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>

#include <algorithm>

#include "palemap/core/invalid_input.h"
#include "palemap/daemon/log/log.h"
#include "palemap/daemon/pipeline/limits.h"
#include "palemap/daemon/pipeline/refused.h"

namespace palemap::daemon {
namespace {

using Wire = google::protobuf::internal::WireFormatLite;

[[noreturn]] void refuse_malformed() {
  throw Refused(v1::Error::MALFORMED,
                "malformed message: not a palemap.v1.Request that this version knows");
}

// Two bytes on the wire can become a hundred in memory, so the limits are checked before parsing.
void check_size(std::string_view bytes) {
  if (bytes.size() > kMaxBatchBytes) {
    throw Refused(v1::Error::LIMIT, "the message has " + std::to_string(bytes.size()) +
                                        " bytes, past the limit of " +
                                        std::to_string(kMaxBatchBytes) + "; send smaller batches");
  }
  google::protobuf::io::CodedInputStream input(reinterpret_cast<const std::uint8_t*>(bytes.data()),
                                               static_cast<int>(bytes.size()));
  constexpr auto kSendTag =
      Wire::MakeTag(v1::Request::kSendFieldNumber, Wire::WIRETYPE_LENGTH_DELIMITED);
  constexpr auto kStageTag =
      Wire::MakeTag(v1::Request::kStageFieldNumber, Wire::WIRETYPE_LENGTH_DELIMITED);
  static_assert(int{v1::SendRequest::kExposuresFieldNumber} ==
                int{v1::StageRequest::kExposuresFieldNumber});
  int exposures = 0;
  std::size_t exposure_bytes = 0;
  while (const std::uint32_t tag = input.ReadTag()) {
    if (tag != kSendTag && tag != kStageTag) {
      if (!Wire::SkipField(&input, tag)) refuse_malformed();
      continue;
    }
    const auto outer = input.ReadLengthAndPushLimit();
    while (const std::uint32_t field = input.ReadTag()) {
      const int start = input.CurrentPosition();
      if (!Wire::SkipField(&input, field)) refuse_malformed();
      if (Wire::GetTagFieldNumber(field) != v1::SendRequest::kExposuresFieldNumber) continue;
      ++exposures;
      exposure_bytes += input.CurrentPosition() - start + 1;
    }
    input.PopLimit(outer);
  }
  if (exposures > kMaxBatchExposures) {
    throw Refused(v1::Error::LIMIT,
                  "the batch has " + std::to_string(exposures) + " exposures, past the limit of " +
                      std::to_string(kMaxBatchExposures) + "; send smaller batches");
  }
  if (bytes.size() - exposure_bytes > kMaxOtherRequestBytes) {
    throw Refused(v1::Error::LIMIT, "apart from exposures, a request is limited to " +
                                        std::to_string(kMaxOtherRequestBytes) + " bytes");
  }
}

// A kind that is added later counts as writing until it is listed here.
bool only_reads(const v1::Request& request) {
  return request.has_get() || request.has_history() || request.has_status() ||
         request.has_exposures() || request.has_revision_exposures() || request.has_retractions() ||
         request.has_preview_retraction() || (request.has_verify() && !request.verify().repair());
}

// The bytes count too, so that a client that uses an id twice does not lose its second request.
RequestKey key_of(const v1::Request& request, std::string_view bytes) {
  const std::string& id = request.request_id();
  if (id.empty()) return {};
  if (id.size() < kShortestRequestId || id.size() > kLongestRequestId) {
    throw Refused(v1::Error::INVALID, "request_id: has " + std::to_string(id.size()) +
                                          " bytes, but needs from " +
                                          std::to_string(kShortestRequestId) + " to " +
                                          std::to_string(kLongestRequestId));
  }
  return id + std::to_string(std::hash<std::string_view>()(bytes));
}

void carry_out(Pipeline& pipeline, const v1::Request& request, const RequestKey& key,
               v1::Reply& reply) {
  switch (request.kind_case()) {
    case v1::Request::kRegisterTarget:
      *reply.mutable_register_target() = pipeline.register_target(request.register_target(), key);
      return;
    case v1::Request::kSend:
      *reply.mutable_send() = pipeline.send(request.send(), key);
      return;
    case v1::Request::kFlush:
      *reply.mutable_flush() = pipeline.flush(request.flush());
      return;
    case v1::Request::kGet:
      *reply.mutable_get() = pipeline.get(request.get());
      return;
    case v1::Request::kHistory:
      if (auto page = pipeline.history(request.history())) {
        *reply.mutable_history() = std::move(*page);
        return;
      }
      refuse_unknown_target(request.history().target());
    case v1::Request::kStatus:
      *reply.mutable_status() = pipeline.status(request.status());
      return;
    case v1::Request::kExposures:
      *reply.mutable_exposures() = pipeline.exposures(request.exposures());
      return;
    case v1::Request::kRetract:
      *reply.mutable_retract() = pipeline.retract(request.retract(), key);
      return;
    case v1::Request::kBackup:
      *reply.mutable_backup() = pipeline.backup(request.backup(), key);
      return;
    case v1::Request::kVerify:
      *reply.mutable_verify() = pipeline.verify(request.verify(), key);
      return;
    case v1::Request::kPreviewRetraction:
      *reply.mutable_preview_retraction() =
          pipeline.preview_retraction(request.preview_retraction());
      return;
    case v1::Request::kUndoRetraction:
      *reply.mutable_undo_retraction() = pipeline.undo_retraction(request.undo_retraction(), key);
      return;
    case v1::Request::kPrune:
      *reply.mutable_prune() = pipeline.prune(request.prune(), key);
      return;
    case v1::Request::kRemoveTarget:
      *reply.mutable_remove_target() = pipeline.remove_target(request.remove_target(), key);
      return;
    case v1::Request::kStage:
      *reply.mutable_stage() = pipeline.stage(request.stage(), key);
      return;
    case v1::Request::kReplace:
      *reply.mutable_replace() = pipeline.replace(request.replace(), key);
      return;
    case v1::Request::kRevisionExposures:
      *reply.mutable_revision_exposures() =
          pipeline.revision_exposures(request.revision_exposures());
      return;
    case v1::Request::kRetractions:
      *reply.mutable_retractions() = pipeline.retractions(request.retractions());
      return;
    case v1::Request::KIND_NOT_SET:
      refuse_malformed();
  }
}

// A client cannot parse a reply whose text is not UTF-8, as a path or a clipped name may make it.
std::string readable(std::string text) {
  if (!google::protobuf::internal::IsStructurallyValidUTF8(text)) {
    std::ranges::replace_if(
        text, [](unsigned char byte) { return byte > 127; }, '?');
  }
  return text;
}

}  // namespace

std::string handle_request(Pipeline& pipeline, std::string_view bytes, bool may_write) {
  v1::Reply reply;
  const auto refuse = [&](v1::Error::Code code, const std::exception& error) {
    reply.mutable_error()->set_code(code);
    reply.mutable_error()->set_message(readable(error.what()));
  };
  try {
    check_size(bytes);
    google::protobuf::Arena arena;
    auto& request = *google::protobuf::Arena::CreateMessage<v1::Request>(&arena);
    if (!request.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) refuse_malformed();
    if (!may_write && !only_reads(request)) {
      throw Refused(v1::Error::FORBIDDEN, "this key is read-only, and the request would write");
    }
    carry_out(pipeline, request, key_of(request, bytes), reply);
  } catch (const Refused& error) {
    refuse(error.code(), error);
  } catch (const InvalidInput& error) {
    refuse(v1::Error::INVALID, error);
  } catch (const WriteError& error) {
    refuse(v1::Error::STORAGE, error);
  } catch (const std::exception& error) {
    log::error(std::string("a request failed: ") + error.what());
    refuse(v1::Error::INTERNAL, error);
  }
  return reply.SerializeAsString();
}

}  // namespace palemap::daemon
