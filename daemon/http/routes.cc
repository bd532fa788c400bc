#include "palemap/daemon/http/routes.h"

#include <algorithm>
#include <charconv>
#include <exception>

#include "palemap/clients/web/page.h"
#include "palemap/daemon/http/metrics.h"
#include "palemap/proto/convert.h"

namespace palemap::http {
namespace {

constexpr std::size_t kCacheBytes = 24 << 20;

// Ends a request early.
struct Refused {
  Answer answer;
};

Answer answer(int status, const char* content_type, std::string body) {
  return {status, content_type, std::make_shared<const std::string>(std::move(body))};
}

Answer json(const google::protobuf::Message& message, int status = 200) {
  return answer(status, "application/json", to_json(message) + '\n');
}

// A request's text need not be UTF-8, so it is echoed as a URL would spell it.
std::string quoted(const std::string& text) {
  std::string result = "\"";
  for (const unsigned char c : text.substr(0, 200)) {
    if (c >= ' ' && c <= '~') {
      result += static_cast<char>(c);
    } else {
      result += {'%', "0123456789ABCDEF"[c >> 4], "0123456789ABCDEF"[c & 15]};
    }
  }
  return result + '"';
}

[[noreturn]] void refuse_invalid(const std::string& message) {
  throw Refused{refusal(400, v1::Error::INVALID, message)};
}

struct Selection {
  v1::TargetStatus target;
  std::uint32_t number = 0;
};

// Reads ?target=NAME&<number_key>=N, where the number is 0 unless given.
Selection select(const daemon::View& view, const Query& query, const std::string& number_key) {
  Selection selection;
  for (const auto& [key, text] : query) {
    if (key != "target" && key != number_key) {
      refuse_invalid("unknown parameter " + quoted(key) + "; use target and " + number_key);
    }
    if (query.count(key) > 1) refuse_invalid(key + " is given more than once");
    if (key == "target") continue;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, selection.number);
    if (error != std::errc{} || stop != end) {
      refuse_invalid(key + " must be a revision's number, not " + quoted(text));
    }
  }
  const auto name = query.find("target");
  if (name == query.end()) refuse_invalid("name the target with ?target=NAME");
  auto status = view.target_status(name->second);
  if (!status) {
    throw Refused{refusal(
        404, v1::Error::UNKNOWN_TARGET,
        "no target is named " + quoted(name->second) + "; /api/v1/status lists the targets")};
  }
  selection.target = std::move(*status);
  return selection;
}

}  // namespace

Answer refusal(int status, v1::Error::Code code, const std::string& message) {
  v1::Error error;
  error.set_code(code);
  error.set_message(message);
  return json(error, status);
}

Routes::Routes(const daemon::View& view)
    : view_(view), page_(answer(200, "text/html; charset=utf-8", std::string(web::live_page()))) {}

Answer Routes::get(const std::string& path, const Query& query) {
  try {
    if (path == "/") return page_;
    if (path == "/healthz") return health();
    if (path == "/metrics") {
      return answer(200, "text/plain; version=0.0.4; charset=utf-8",
                    prometheus_text(view_.status()));
    }
    if (path == "/api/v1/status") return json(view_.status());
    if (path == "/api/v1/estimate") return estimate(query);
    if (path == "/api/v1/history") return history(query);
    return refusal(404, v1::Error::MALFORMED,
                   "nothing is at " + quoted(path) +
                       "; the routes are /, /healthz, /metrics, /api/v1/status, "
                       "/api/v1/estimate?target=NAME and /api/v1/history?target=NAME");
  } catch (const Refused& refused) {
    return refused.answer;
  } catch (const std::exception& error) {
    return refusal(500, v1::Error::INTERNAL, error.what());
  }
}

Answer Routes::health() const {
  const std::string error = view_.status().storage_error();
  return answer(error.empty() ? 200 : 503, "text/plain; charset=utf-8",
                error.empty() ? "ok\n" : "the store cannot be written: " + error + '\n');
}

Answer Routes::estimate(const Query& query) {
  const Selection selection = select(view_, query, "revision");
  const std::string& name = selection.target.name();
  const std::uint32_t latest = selection.target.revision();
  const std::uint32_t revision = selection.number > 0 ? selection.number : latest;
  if (latest == 0) return refusal(404, v1::Error::NO_ESTIMATE, name + " has no estimate yet");
  if (const std::uint32_t pruned = selection.target.pruned_revisions(); revision <= pruned) {
    return refusal(404, v1::Error::PRUNED,
                   "revision " + std::to_string(revision) + " of " + name +
                       " has been pruned; the earliest is " + std::to_string(pruned + 1));
  }
  const double registered = selection.target.registered_unix_s();

  const std::lock_guard lock(printing_);
  const auto cached = std::ranges::find_if(cache_, [&](const Cached& entry) {
    return entry.revision == revision && entry.target == name &&
           entry.registered_unix_s == registered;
  });
  if (cached != cache_.end()) {
    cache_.splice(cache_.begin(), cache_, cached);
    return cached->answer;
  }
  const auto stored = view_.estimate(name, revision);
  if (!stored) {
    return refusal(404, v1::Error::NO_ESTIMATE,
                   name + " has no revision " + std::to_string(revision) + "; its latest is " +
                       std::to_string(latest));
  }
  Answer printed = json(*stored);
  cache_.push_front({name, registered, revision, printed});
  for (cached_bytes_ += printed.body->size(); cached_bytes_ > kCacheBytes; cache_.pop_back()) {
    cached_bytes_ -= cache_.back().answer.body->size();
  }
  return printed;
}

Answer Routes::history(const Query& query) {
  const Selection selection = select(view_, query, "after_revision");
  v1::HistoryRequest request;
  request.set_target(selection.target.name());
  request.set_after_revision(selection.number);
  const std::lock_guard lock(printing_);
  return json(view_.history(request).value_or(v1::HistoryReply{}));
}

}  // namespace palemap::http
