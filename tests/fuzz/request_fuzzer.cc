// Whatever the bytes, the daemon's request handler gives a reply that parses and reports no failure
// of its own, and the stacks in its store still agree with the exposures.
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <memory>

#include "palemap/daemon/pipeline/service.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

void require(bool holds, const v1::Reply& reply) {
  if (holds) return;
  std::fputs(reply.DebugString().c_str(), stderr);
  std::abort();
}

struct ScratchFolder {
  ScratchFolder() { std::filesystem::create_directory(path); }
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("palemap-fuzz-" + std::to_string(getpid()));
};

// A real store and pipeline, with the target "b" that the seeds name.
class Subject {
 public:
  Subject() : store_(folder_.path / "store"), pipeline_(store_, {}) {
    v1::Request request;
    *request.mutable_register_target()->mutable_target() = to_proto(Target{
        .name = "b",
        .epoch = 2461041.5,
        .flux_unit = FluxUnit::kApparentAlbedo,
        .planet = {.spin_period_hours = 24},
        .orbit = {.period_days = 365},
        .stack = {.orbit_bins = 4, .spin_bins = 4},
        .map = {.sectors = 3, .rings = 2, .nside = 1},
        .bands = {{"b"}, {"r"}},
        .surfaces = {{"ocean", Role::kOcean, {0.1, 0.04}}, {"soil", Role::kLand, {0.2, 0.4}}}});
    const v1::Reply reply = answer(request.SerializeAsString(), true);
    require(reply.has_register_target(), reply);
  }

  void take(std::string bytes) {
    // A backup writes wherever the request says, so it is kept inside the scratch folder.
    v1::Request request;
    if (request.ParseFromString(bytes) && request.has_backup()) {
      request.mutable_backup()->set_directory(folder_.path / "backup");
      bytes = request.SerializeAsString();
    }
    const v1::Reply read_only = answer(bytes, false);
    require(!read_only.has_send() && !read_only.has_register_target() && !read_only.has_retract(),
            read_only);
    answer(bytes, true);
  }

  void verify() {
    v1::Request request;
    request.mutable_verify();
    const v1::Reply reply = answer(request.SerializeAsString(), true);
    require(reply.has_verify(), reply);
    for (const v1::Verification& target : reply.verify().targets()) {
      require(target.problems().empty(), reply);
    }
  }

 private:
  v1::Reply answer(const std::string& bytes, bool may_write) {
    v1::Reply reply;
    const bool parsed = reply.ParseFromString(handle_request(pipeline_, bytes, may_write));
    require(parsed && reply.kind_case() != v1::Reply::KIND_NOT_SET &&
                reply.error().code() != v1::Error::INTERNAL,
            reply);
    return reply;
  }

  ScratchFolder folder_;
  Store store_;
  Pipeline pipeline_;
};

// Requests build on each other, up to a point: then the store is checked and begun anew.
void take(std::string bytes) {
  constexpr int kRequestsPerStore = 2000;
  static int taken = 0;
  // At exit this goes before every static, which its solves and its store may still be using.
  thread_local std::unique_ptr<Subject> subject;
  if (!subject) subject = std::make_unique<Subject>();
  subject->take(std::move(bytes));
  if (++taken % kRequestsPerStore == 0) {
    subject->verify();
    subject.reset();
  }
}

}  // namespace
}  // namespace palemap::daemon

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const google::protobuf::LogSilencer kSilencer;
  palemap::daemon::take({data, data + size});
  return 0;
}
