// retract, prune and remove: the commands that take something out of the store.
#include <algorithm>
#include <ctime>
#include <iomanip>
#include <memory>
#include <sstream>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/confirm.h"
#include "palemap/clients/cli/connection.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/text.h"
#include "palemap/core/infra/text.h"

namespace palemap::cli {
namespace {

struct Retract {
  std::string name;
  std::optional<std::string> time;
  std::optional<std::string> from;
  std::optional<std::string> to;
  std::optional<std::string> source;
  std::string reason;
  bool list = false;
  bool dry_run = false;
  bool yes = false;
  bool undo = false;
  std::optional<std::uint32_t> number;
  Connection connection;
};

double time_from(const std::string& text) {
  constexpr double kEarliest = 1e6;
  const std::optional<double> time =
      input::starts_with_date(text) ? input::julian_date(text) : input::NumberReader().read(text);
  if (time && *time >= kEarliest && *time < 10 * kEarliest) return *time;
  throw UsageError(input::in_quotes(text) +
                   " is neither a Julian date nor an ISO 8601 time such as 2026-01-31T23:59:30");
}

v1::RetractRequest span_of(const Retract& request) {
  if (request.time ? request.from || request.to : !request.from || !request.to) {
    throw UsageError("give either --time, or both --from and --to");
  }
  v1::RetractRequest span;
  span.set_target(request.name);
  span.set_first_time(time_from(request.time ? *request.time : *request.from));
  span.set_last_time(request.time ? span.first_time() : time_from(*request.to));
  if (span.last_time() < span.first_time()) throw UsageError("--to is before --from");
  if (request.source) span.set_source(*request.source);
  span.set_reason(request.reason);
  return span;
}

v1::RetractReply require_some(const Retract& request, v1::RetractReply reply) {
  if (reply.retracted() > 0) return reply;
  throw std::runtime_error(request.name + " has no such exposure" +
                           (request.time ? "; times must match to the millisecond, as palemap "
                                           "export --exposures gives them"
                                         : " between those times"));
}

std::string describe(const v1::RetractReply& preview) {
  const std::string all = counted(preview.retracted() + preview.remaining(), "exposure");
  return (preview.remaining() == 0 ? "ALL " : std::to_string(preview.retracted()) + " of ") + all +
         ", from JD " + fixed(preview.first_time(), 6) + " to " + fixed(preview.last_time(), 6);
}

bool describes_a_retraction(const Retract& request) {
  return request.time || request.from || request.to || request.source || request.dry_run ||
         !request.reason.empty();
}

std::string utc_text(double unix_s) {
  if (unix_s == 0) return "-";
  const auto time = static_cast<std::time_t>(unix_s);
  std::tm calendar{};
  std::ostringstream text;
  text << std::put_time(::gmtime_r(&time, &calendar), "%FT%TZ");
  return text.str();
}

Exit list(const Retract& request) {
  if (describes_a_retraction(request) || request.undo || request.number) {
    throw UsageError("--list goes with no other option of retract");
  }
  std::vector<std::vector<std::string>> rows = {
      {"number", "made", "aside", "added", "from JD", "to JD", "reason"}};
  for (const v1::Retraction& each : request.connection.connect().retractions(request.name)) {
    const std::string undo_of =
        "undo of " + std::to_string(each.undoes()) + (each.reason().empty() ? "" : ": ");
    rows.push_back({std::to_string(each.number()), utc_text(each.made_unix_s()),
                    std::to_string(each.exposures()), std::to_string(each.added()),
                    fixed(each.first_time(), 6), fixed(each.last_time(), 6),
                    (each.undoes() > 0 ? undo_of : "") + each.reason()});
  }
  rows.size() > 1 ? print(aligned(rows)) : note(request.name + " has no retraction to undo");
  return Exit::kSuccess;
}

Exit undo(const Retract& request) {
  if (describes_a_retraction(request)) {
    throw UsageError(
        "--undo takes a whole retraction: give it no times, --source, --reason or --dry-run");
  }
  const v1::UndoReply reply =
      request.connection.connect().undo_retraction(request.name, request.number);
  if (reply.restored() + reply.duplicates() + reply.refused() + reply.removed() == 0) {
    throw std::runtime_error(request.name + " has nothing to bring back" +
                             (request.number ? ": that retraction is undone or pruned" : ""));
  }
  print(request.name + ": brought back " + counted(reply.restored(), "exposure") + "\n");
  if (reply.removed() > 0) {
    note("set aside the " + counted(reply.removed(), "exposure") + " that had replaced them; " +
         "retract --undo --number " + std::to_string(reply.retraction()) + " swaps again");
  }
  if (reply.overlapping() > 0) {
    note("warning: " + std::to_string(reply.overlapping()) +
         " of them overlap others of the same source and band, so that light is counted twice");
  }
  if (reply.duplicates() > 0)
    note(counted(reply.duplicates(), "exposure") + " had been sent again");
  if (reply.refused() == 0) return Exit::kSuccess;
  note(counted(reply.refused(), "exposure") + " could not be brought back; the first for " +
       reply.reason());
  return Exit::kFailure;
}

Exit retract(const Retract& request) {
  if (request.list) return list(request);
  if (request.undo) return undo(request);
  if (request.number) throw UsageError("--number goes with --undo");
  const v1::RetractRequest span = span_of(request);
  client::Client client = request.connection.connect();
  if (request.dry_run || (!request.yes && typed_at_terminal())) {
    const std::string what =
        describe(require_some(request, client.retract(span, /*dry_run=*/true)));
    if (request.dry_run) {
      print(request.name + ": would retract " + what + "\n");
      return Exit::kSuccess;
    }
    confirm(request.name + ": retract " + what + "?");
  }
  const v1::RetractReply reply = require_some(request, client.retract(span));
  print(request.name + ": retracted " + counted(reply.retracted(), "exposure") + "\n");
  if (reply.retraction() > 0) {
    note(counted(reply.remaining(), "exposure") + " left; retract --undo --number " +
         std::to_string(reply.retraction()) + " brings the others back");
  }
  return Exit::kSuccess;
}

struct Deletion {
  std::string name;
  std::optional<std::uint32_t> keep;
  bool retracted = false;
  bool yes = false;
  Connection connection;

  Option yes_option() { return {"--yes", "", &yes, "Do not ask; a script has to give this"}; }

  v1::TargetStatus target(client::Client& client) const {
    if (name.empty()) throw UsageError("NAME is empty");
    return client.status(name).targets().at(0);
  }

  void get_consent(const std::string& what) const {
    if (yes) return;
    if (!typed_at_terminal()) {
      throw UsageError("this would delete " + what + " for good; give --yes to go on");
    }
    confirm("Delete " + what + " for good?");
  }
};

std::string revisions_and_retracted(std::uint32_t revisions, std::uint64_t retracted) {
  return counted(revisions, "revision") + " and " + counted(retracted, "retracted exposure");
}

Exit prune(const Deletion& request) {
  if (!request.keep && !request.retracted) throw UsageError("give --keep N, --retracted or both");
  if (request.keep == 0U) throw UsageError("--keep: the latest always stays; give 1 or more");
  client::Client client = request.connection.connect();
  const v1::TargetStatus target = request.target(client);
  const std::uint32_t held = target.revision() - target.pruned_revisions();
  const std::uint32_t revisions = held - std::min(held, request.keep.value_or(held));
  const std::uint64_t retracted = request.retracted ? target.retracted() : 0;
  v1::PruneReply reply;
  if (revisions + retracted > 0) {
    request.get_consent(revisions_and_retracted(revisions, retracted) + " of " + request.name);
    v1::PruneRequest pruning;
    pruning.set_target(request.name);
    if (request.keep) pruning.set_keep_revisions(*request.keep);
    pruning.set_retracted(request.retracted);
    reply = client.prune(pruning);
  }
  print(request.name + ": deleted " +
        revisions_and_retracted(reply.revisions(), reply.retracted()) + "\n");
  return Exit::kSuccess;
}

Exit remove(const Deletion& request) {
  client::Client client = request.connection.connect();
  const v1::TargetStatus target = request.target(client);
  const std::string contents = counted(target.exposures(), "exposure") + " and " +
                               counted(target.revision() - target.pruned_revisions(), "revision");
  request.get_consent(request.name + " with its " + contents);
  client.remove_target(request.name);
  print(request.name + ": removed, with its " + contents + "\n");
  return Exit::kSuccess;
}

}  // namespace

Command retract_command() {
  const auto request = std::make_shared<Retract>();
  return {"retract", "Take exposures out of a target's data, or bring them back",
          joined({{name_argument(request->name),
                   {"--time", "TIME", &request->time,
                    "Those at this Julian date or ISO 8601 time, to the millisecond"},
                   {"--from", "TIME", &request->from, "Or those from this time on"},
                   {"--to", "TIME", &request->to, "Up to and including this time"},
                   {"--source", "NAME", &request->source, "Only this source's (default: all)"},
                   {"--reason", "TEXT", &request->reason, "Why; it is kept with the retraction"},
                   {"--list", "", &request->list, "List the retractions that can be undone"},
                   {"--dry-run", "", &request->dry_run, "Say what would go, and change nothing"},
                   {"--yes", "", &request->yes, "Do not ask, even at a terminal"},
                   {"--undo", "", &request->undo, "Bring back the exposures of a retraction"},
                   {"--number", "N", &request->number, "With --undo, which (default: the latest)"}},
                  request->connection.options()}),
          [request] { return retract(*request); },
          "palemap retract earth --from 2026-03-01T00:00 --to 2026-03-01T06:00 --dry-run"};
}

Command prune_command() {
  const auto request = std::make_shared<Deletion>();
  return {"prune", "Delete a target's old revisions or retracted exposures for good",
          joined({{name_argument(request->name),
                   {"--keep", "N", &request->keep, "Delete all but the latest N revisions"},
                   {"--retracted", "", &request->retracted,
                    "Delete the retracted exposures; no retraction can then be undone"},
                   request->yes_option()},
                  request->connection.options()}),
          [request] { return prune(*request); }, "palemap prune earth --keep 50"};
}

Command remove_command() {
  const auto request = std::make_shared<Deletion>();
  return {"remove", "Delete a target for good, with its exposures and revisions",
          joined({{name_argument(request->name), request->yes_option()},
                  request->connection.options()}),
          [request] { return remove(*request); }, "palemap remove earth-test"};
}

}  // namespace palemap::cli
