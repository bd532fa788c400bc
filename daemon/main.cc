#include <google/protobuf/stubs/logging.h>
#include <malloc.h>

#include <csignal>
#include <cstdio>
#include <optional>
#include <stdexcept>
#include <thread>

#include "palemap/clients/cpp/keys.h"
#include "palemap/daemon/http/http_server.h"
#include "palemap/daemon/log/log.h"
#include "palemap/daemon/pipeline/service.h"
#include "palemap/daemon/transport/admission.h"
#include "palemap/daemon/transport/endpoint.h"
#include "palemap/daemon/transport/server.h"
#include "palemap/proto/convert.h"
#include "restore.h"
#include "settings.h"

namespace palemap::daemon {
namespace {

std::set<std::string> read_allowed(const std::vector<std::string>& paths) {
  std::set<std::string> keys;
  for (const std::string& path : paths) {
    for (const std::string& key : client::read_public_keys(path)) keys.insert(key);
  }
  return keys;
}

std::optional<Access> read_access(const Settings& settings) {
  const bool any_allowed = !settings.allow.empty() || !settings.allow_read_only.empty();
  if (!settings.key.empty()) {
    if (settings.no_authentication) {
      throw std::runtime_error("--key and --no-authentication contradict each other");
    }
    if (!any_allowed) {
      throw std::runtime_error("with --key, name the clients with --allow or --allow-read-only");
    }
    return Access{client::read_key_pair(settings.key).secret_key, read_allowed(settings.allow),
                  read_allowed(settings.allow_read_only)};
  }
  if (any_allowed) throw std::runtime_error("allowing keys needs the daemon's own: give --key");
  for (const std::string& endpoint : {settings.listen, settings.publish}) {
    if (is_local(endpoint)) continue;
    if (!settings.no_authentication) {
      throw std::runtime_error(endpoint +
                               " is not loopback, so it needs CURVE keys: make them with `palemap "
                               "keygen` and give --key and --allow, or else --no-authentication");
    }
    log::warning("anyone who can reach " + endpoint + " has full access");
  }
  return {};
}

PipelineOptions pipeline_options(const Settings& settings, Server& server) {
  const SolveOptions solve{.bvls = settings.method != "posterior",
                           .posterior = settings.method != "bvls",
                           .seed = settings.seed,
                           .threads = settings.threads};
  const auto publish = [&server](const v1::Estimate& estimate) {
    server.publish(estimate.target(), estimate.SerializeAsString());
  };
  return {
      .revising = {.solve = solve, .bootstrap_resamples = settings.bootstrap, .publish = publish},
      .publish_endpoint = server.publish_endpoint(),
      .queued_requests = [&server] { return server.queued_requests(); }};
}

void serve(Settings settings) {
  // Blocked before any thread starts, so that only the wait below receives them.
  sigset_t endings;
  sigemptyset(&endings);
  sigaddset(&endings, SIGINT);
  sigaddset(&endings, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &endings, nullptr);

  settings.listen = normalize_endpoint(settings.listen);
  settings.publish = normalize_endpoint(settings.publish);
  std::optional<Access> access = read_access(settings);
  raise_descriptor_limit();
  Store store(settings.data);
  Server server(settings.listen, settings.publish, std::move(access));
  Pipeline pipeline(store, pipeline_options(settings, server));
  std::optional<http::HttpServer> page;
  if (settings.http != "off") {
    page.emplace(settings.http, pipeline);
    log::info("the page is at " + page->url());
    if (!page->loopback_only())
      log::warning("other machines can read the page; it asks for no key");
  }
  const std::jthread sockets([&](const std::stop_token& stop) {
    server.serve([&](std::string_view request,
                     bool may_write) { return handle_request(pipeline, request, may_write); },
                 stop);
  });
  log::info("publishing on " + server.publish_endpoint());
  log::info("palemapd " + version() + " is listening on " + server.listen_endpoint());

  const timespec second{.tv_sec = 1};
  for (std::uint64_t seconds = 1; sigtimedwait(&endings, nullptr, &second) < 0; ++seconds) {
    store.tend();
    // Not at the start: the clients that have waited for it first repeat their requests.
    if (seconds % 3600 == 0) pipeline.forget_abandoned(unix_seconds());
#ifdef __GLIBC__
    malloc_trim(0);  // Returns the holes that compactions and solves leave in their threads' heaps.
#endif
  }
  log::info("stopping");
  pthread_sigmask(SIG_UNBLOCK, &endings, nullptr);
}

int run(const Settings& settings) {
  log::set_level(settings.log_level);
  google::protobuf::SetLogHandler(nullptr);  // A client's bad message is reported to the client.
  // With these ignored, the write fails instead and is handled like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  if (!settings.list_backups.empty()) return list_backups(settings) ? 0 : 1;
  if (settings.restore.empty()) {
    serve(settings);
    log::info("stopped");
  } else {
    restore(settings);
  }
  return 0;
}

}  // namespace
}  // namespace palemap::daemon

int main(int argc, char** argv) {
#ifdef __GLIBC__
  // RocksDB's write buffers come in blocks of 1 MiB, from whichever thread writes. Left to itself,
  // malloc keeps freed ones in each thread's heap, and memory creeps up with the traffic.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_TRIM_THRESHOLD, 2 << 20);
#endif
  try {
    const auto settings = palemap::daemon::read_settings(argc, argv);
    if (const int* status = std::get_if<int>(&settings)) return *status;
    return palemap::daemon::run(std::get<palemap::daemon::Settings>(settings));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "palemapd: %s\n", error.what());
    return 1;
  }
}
