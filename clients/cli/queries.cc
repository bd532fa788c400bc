// watch, get, history and status: the commands that only read.
#include <memory>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/connection.h"
#include "palemap/clients/cli/summary.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/cli/truth.h"
#include "palemap/core/infra/text.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

struct Query {
  std::string name;
  bool json = false;
  Connection connection;
  std::optional<std::string> truth;
  std::optional<std::uint32_t> revision;
  std::optional<std::uint32_t> after;
  std::optional<std::uint32_t> phases;
  bool maps = false;

  std::vector<Option> options(std::vector<Option> own) {
    own.push_back({"--json", "", &json, "Print JSON, one object a line"});
    return joined({std::move(own), connection.options()});
  }
};

// A misspelt name would otherwise look like a quiet night.
void say_if_unknown(const Query& query) {
  try {
    query.connection.connect().status(query.name);
  } catch (const client::Error& error) {
    if (error.code() != v1::Error::UNKNOWN_TARGET) throw;
    note("waiting for a target named \"" + query.name + "\" to be registered");
  }
}

Exit watch(const Query& query) {
  RevisionPrinter printer(query.json, read_truth(query.truth));
  say_if_unknown(query);
  client::Subscription subscription(query.connection.client_options(), query.name, query.after);
  while (true) {
    const v1::Estimate estimate = subscription.next();
    printer.print_line(estimate);
    if (query.phases && estimate.phases_complete() >= *query.phases) return Exit::kSuccess;
  }
}

Exit get(const Query& query) {
  const std::optional<v1::Truth> truth = read_truth(query.truth);
  print_estimate(query.connection.connect().get(query.name, query.revision.value_or(0)), query.json,
                 truth);
  return Exit::kSuccess;
}

Exit history(const Query& query) {
  if (query.maps && !query.json) throw UsageError("--maps needs --json");
  RevisionPrinter printer(query.json, read_truth(query.truth));
  const std::vector<v1::Estimate> estimates =
      query.connection.connect().history(query.name, query.maps, query.after.value_or(0));
  for (const v1::Estimate& estimate : estimates) printer.print_line(estimate);
  if (estimates.empty()) note("no revision yet");
  return Exit::kSuccess;
}

std::string state_of(const v1::TargetStatus& target) {
  if (!target.solve_error().empty()) return "solve failed: " + target.solve_error();
  if (target.revisions_due() > 0) return counted(target.revisions_due(), "revision") + " due";
  if (target.searching()) return "searching for the spin period";
  return target.errors_due() ? "bootstrap due" : "idle";
}

std::string size_text(std::uint64_t bytes) {
  const double megabytes = static_cast<double>(bytes) / 1e6;
  return megabytes < 1000 ? fixed(megabytes, 1) + " MB" : fixed(megabytes / 1000, 1) + " GB";
}

std::string status_text(const v1::Status& status) {
  std::string text = "palemapd " + status.version() + ", up " + fixed(status.uptime_s(), 0) +
                     " s, publishing on " + status.publish_endpoint() + "\n";
  if (status.store_bytes() > 0) {
    text += "the store takes " + size_text(status.store_bytes()) + ", and its disk has " +
            size_text(status.disk_free_bytes()) + " free\n";
  }
  if (!status.storage_error().empty()) text += "REFUSING WRITES: " + status.storage_error() + "\n";
  if (status.targets().empty()) return text + "no targets yet; palemap replay registers one\n";
  std::vector<std::vector<std::string>> rows = {
      {"target", "exposures", "duplicates", "refused", "orbits", "phases", "revision", "state"}};
  for (const v1::TargetStatus& target : status.targets()) {
    rows.push_back({target.name(), std::to_string(target.exposures()),
                    std::to_string(target.duplicates()), std::to_string(target.refused()),
                    target.has_orbits() ? fixed(target.orbits(), 2) : "-",
                    std::to_string(target.phases_complete()), std::to_string(target.revision()),
                    state_of(target)});
  }
  text += aligned(rows);
  for (const v1::TargetStatus& target : status.targets()) {
    if (target.retracted() == 0) continue;
    text += target.name() + " keeps " + counted(target.retracted(), "retracted exposure") +
            "; retract --list shows them\n";
  }
  return text;
}

Exit status(const Query& query) {
  const v1::Status reply = query.connection.connect().status(query.name);
  print(query.json ? to_json(reply) + "\n" : status_text(reply));
  return Exit::kSuccess;
}

Option truth_option(Query& query) {
  return {"--truth", "FILE", &query.truth,
          "Show the truth from palemap simulate beside the estimate"};
}

}  // namespace

Command watch_command() {
  const auto query = std::make_shared<Query>();
  return {"watch", "Print a target's current estimate, and each new one as it comes",
          query->options({name_argument(query->name),
                          {"--after", "REVISION", &query->after,
                           "Begin after this revision; 0 for all (default: with the current one)"},
                          {"--phases", "N", &query->phases, "Stop once N phases are complete"},
                          truth_option(*query)}),
          [query] { return watch(*query); }, "palemap watch earth --after 0 --phases 23"};
}

Command get_command() {
  const auto query = std::make_shared<Query>();
  return {"get", "Print a target's estimate",
          query->options({name_argument(query->name),
                          {"--revision", "N", &query->revision, "Which (default: the latest)"},
                          truth_option(*query)}),
          [query] { return get(*query); }, "palemap get earth --json"};
}

Command history_command() {
  const auto query = std::make_shared<Query>();
  return {"history", "List a target's revisions",
          query->options({name_argument(query->name),
                          {"--after", "REVISION", &query->after, "Begin after this revision"},
                          {"--maps", "", &query->maps,
                           "With --json, include each revision's maps, epochs and light curves"},
                          truth_option(*query)}),
          [query] { return history(*query); }, "palemap history earth"};
}

Command status_command() {
  const auto query = std::make_shared<Query>();
  return {"status", "Show the daemon's targets and how far each has come",
          query->options({{"NAME", "", &query->name, "One target (default: all)"}}),
          [query] { return status(*query); }, "palemap status"};
}

}  // namespace palemap::cli
