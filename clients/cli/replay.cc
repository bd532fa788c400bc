#include <filesystem>
#include <memory>
#include <utility>

#include "palemap/clients/cli/bad_rows.h"
#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/feeder.h"
#include "palemap/clients/input/log_reader.h"

namespace palemap::cli {
namespace {

struct Replay {
  std::string log;
  std::string target;
  Feed feed;
  BadRows bad_rows;
};

// Gathers rows into batches, and sends one when it is full or when a pipe falls silent.
class Replayer {
 public:
  explicit Replayer(Replay& request)
      : request_(request),
        target_file_(input::read_target_file(request.target)),
        bytes_(input::open_bytes(request.log, [this] { send_while_waiting(); })),
        feeder_(request.feed, target_file_.target) {
    std::error_code not_a_file;
    const std::uintmax_t size = std::filesystem::file_size(request.log, not_a_file);
    if (!not_a_file && size > 0) log_bytes_ = static_cast<double>(size);
    if (log_bytes_ && request.log != "-") {
      input::check_one_object(input::open_bytes(request.log), target_file_);
    }
  }

  Exit run() {
    try {
      send_log();
    } catch (const input::InputError&) {
      feeder_.discard();
      throw;
    }
    feeder_.finish(request_.bad_rows.count());
    return request_.bad_rows.exit_code();
  }

 private:
  void send_log() {
    input::LogReader reader(counted_bytes(), target_file_, request_.bad_rows.listener());
    while (std::optional<Exposure> exposure = next(reader)) {
      if (!scale_checked_) sample_.push_back(*exposure);
      batch_.push_back(std::move(*exposure));
      places_.push_back(reader.place());
      if (batch_.size() == Feeder::kBatchSize) send();
    }
    check_scale(1);
    send();
    request_.bad_rows.report_rest();
    if (feeder_.stored() == 0) {
      throw input::InputError({bytes_.name()}, request_.bad_rows.count() > 0
                                                   ? "no row can be used"
                                                   : "the log has no rows");
    }
    // The stored exposures of those rows would go, with nothing in their place.
    if (request_.feed.replace && request_.bad_rows.exit_code() != Exit::kSuccess) {
      throw input::InputError({bytes_.name()},
                              "nothing was replaced, since the log has " +
                                  counted(request_.bad_rows.count(), "bad row") +
                                  "; mend that, or go on without with --allow-bad-rows");
    }
  }

  input::ByteStream counted_bytes() {
    return {bytes_.name(), [this] {
              std::string chunk = bytes_.read();
              bytes_read_ += static_cast<double>(chunk.size());
              return chunk;
            }};
  }

  // The rows above a place where the log breaks off are sound, and are not lost with it.
  std::optional<Exposure> next(input::LogReader& reader) {
    try {
      return reader.next();
    } catch (const input::InputError&) {
      check_scale(1);
      send();
      request_.bad_rows.report_rest();
      note(request_.feed.replace
               ? "the log breaks off, so nothing was replaced"
               : "the log breaks off after " + counted(feeder_.stored(), "stored exposure"));
      throw;
    }
  }

  // Once, as soon as there are `enough` exposures that one outlier cannot pass for a wrong unit.
  void check_scale(std::size_t enough) {
    if (scale_checked_ || sample_.size() < enough) return;
    scale_checked_ = true;
    try {
      input::check_log_scale(bytes_.name(), target_file_.target, std::exchange(sample_, {}));
    } catch (const input::InputError&) {
      batch_.clear();
      throw;
    }
  }

  void send() {
    constexpr std::size_t kEnoughToJudge = 9;
    if (batch_.empty()) return;
    check_scale(kEnoughToJudge);
    const std::vector<input::Place> places = std::exchange(places_, {});
    feeder_.send(std::exchange(batch_, {}),
                 log_bytes_ ? std::optional(bytes_read_ / *log_bytes_) : std::nullopt,
                 [&](std::size_t index, const std::string& problem) {
                   request_.bad_rows.add(places[index], problem);
                 });
  }

  // A pipe from a fast program runs dry for moments too; those need no word on bad rows.
  void send_while_waiting() {
    if (batch_.empty() && bytes_read_ == bytes_at_last_wait_) request_.bad_rows.report_rest();
    bytes_at_last_wait_ = bytes_read_;
    send();
  }

  Replay& request_;
  input::TargetFile target_file_;
  input::ByteStream bytes_;
  Feeder feeder_;
  std::optional<double> log_bytes_;
  double bytes_read_ = 0;
  double bytes_at_last_wait_ = 0;
  std::vector<Exposure> batch_;
  std::vector<input::Place> places_;
  std::vector<Exposure> sample_;
  bool scale_checked_ = false;
};

}  // namespace

Command replay_command() {
  const auto request = std::make_shared<Replay>();
  return {
      "replay", "Send a log to the daemon, and register its target if it is new",
      joined({{{"LOG", "", &request->log,
                "The exposures: a text, FITS or HDF5 table, or - for a live pipe", Need::kRequired},
               {"--target", "FILE", &request->target, "The target file", Need::kRequired},
               {"--replace", "", &request->feed.replace,
                "Swap the log for what its sources have stored over its span, in one step"},
               {"--reason", "TEXT", &request->feed.reason, "With --replace, why; it is kept"},
               request->bad_rows.option()},
              request->feed.options()}),
      [request] { return Replayer(*request).run(); },
      "tail -n +1 -f tonight.csv | palemap replay - --target earth.toml"};
}

}  // namespace palemap::cli
