#pragma once

#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "palemap/daemon/view/view.h"

namespace palemap::http {

struct Answer {
  int status = 200;
  std::string content_type;
  std::shared_ptr<const std::string> body;
};

// An answer whose body is a v1::Error as JSON.
Answer refusal(int status, v1::Error::Code code, const std::string& message);

using Query = std::multimap<std::string, std::string>;

// What each path answers, apart from HTTP itself. Safe across threads.
class Routes {
 public:
  explicit Routes(const daemon::View& view);

  // Takes the path and the query decoded. Failures come back as refusals.
  Answer get(const std::string& path, const Query& query);

 private:
  struct Cached {
    std::string target;
    double registered_unix_s = 0;  // A removed target's name can be used again.
    std::uint32_t revision = 0;
    Answer answer;
  };

  Answer health() const;
  Answer estimate(const Query& query);
  Answer history(const Query& query);

  const daemon::View& view_;
  const Answer page_;

  // Held while estimates are read and printed, so that any number of readers takes one core at
  // most, and tabs that all want a new revision have it printed once.
  std::mutex printing_;
  std::list<Cached> cache_;  // Most recently used first. Revisions never change.
  std::size_t cached_bytes_ = 0;
};

}  // namespace palemap::http
