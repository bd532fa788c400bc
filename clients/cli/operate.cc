// correct, retract, backup, verify and keygen: the operator's commands.
#include <filesystem>
#include <memory>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/connection.h"
#include "palemap/clients/cli/summary.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/target_file.h"
#include "palemap/clients/input/text.h"
#include "palemap/core/infra/text.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

struct Correct {
  std::string target;
  bool wait = false;
  Connection connection;
};

Exit correct(const Correct& request) {
  const Target target = input::read_target_file(request.target).target;
  client::Client client = request.connection.connect();
  client.status(target.name);  // A misspelt name must not register a second target.
  const bool changed = client.correct_target(to_proto(target)) != v1::RegisterReply::UNCHANGED;
  print(target.name + (changed ? ": corrected; the stored exposures and revisions are kept\n"
                               : ": the daemon already has these settings\n"));
  if (request.wait) print_estimate(wait_for_estimate(client, target.name, false), false);
  return Exit::kSuccess;
}

struct Retract {
  std::string name;
  std::optional<std::string> time;
  std::optional<std::string> from;
  std::optional<std::string> to;
  std::optional<std::string> source;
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

Exit retract(const Retract& request) {
  if (request.time ? request.from || request.to : !request.from || !request.to) {
    throw UsageError("give either --time, or both --from and --to");
  }
  const double first = time_from(request.time ? *request.time : *request.from);
  const double last = request.time ? first : time_from(*request.to);
  if (last < first) throw UsageError("--to is before --from");
  const std::uint64_t count =
      request.connection.connect().retract(request.name, first, last, request.source);
  if (count == 0) {
    throw std::runtime_error(request.name + " has no such exposure" +
                             (request.time ? "; times must match to the millisecond, as palemap "
                                             "export --exposures gives them"
                                           : " between those times"));
  }
  print(request.name + ": retracted " + counted(count, "exposure") + "\n");
  return Exit::kSuccess;
}

struct Backup {
  std::string directory;
  Connection connection;
};

Exit backup(const Backup& request) {
  const std::string directory = std::filesystem::absolute(request.directory).lexically_normal();
  const v1::BackupReply reply = request.connection.connect().backup(directory);
  print("backup " + std::to_string(reply.backup()) + " (" +
        fixed(static_cast<double>(reply.bytes()) / 1e6, 1) + " MB) is in " + directory + "\n");
  return Exit::kSuccess;
}

struct Verify {
  std::string name;
  bool repair = false;
  Connection connection;
};

Exit verify(const Verify& request) {
  const v1::VerifyReply reply = request.connection.connect().verify(request.name, request.repair);
  bool all_sound = true;
  for (const v1::Verification& target : reply.targets()) {
    const char* verdict = target.problems().empty() ? "sound"
                          : target.repaired()       ? "repaired"
                                                    : "DAMAGED";
    print(target.target() + ": " + verdict + "; " + counted(target.exposures(), "exposure") + ", " +
          counted(target.cells(), "cell") + ", " + counted(target.revisions(), "revision") + "\n");
    for (const std::string& problem : target.problems()) print("  " + problem + "\n");
    all_sound = all_sound && (target.problems().empty() || target.repaired());
  }
  if (reply.targets().empty()) print("the store has no targets\n");
  if (all_sound) return Exit::kSuccess;
  note(request.repair ? "the store could not be repaired; restore a backup"
                      : "palemap verify --repair rebuilds the stacks from the stored exposures");
  return Exit::kFailure;
}

Exit keygen(const std::string& stem) {
  client::write_key_files(client::generate_key_pair(), stem);
  print("wrote " + stem + ".key, to be kept secret, and " + stem + ".pub, for the other side\n");
  return Exit::kSuccess;
}

}  // namespace

Command correct_command() {
  const auto request = std::make_shared<Correct>();
  return {
      "correct", "Replace a target's settings, and rebuild its stacks from the stored exposures",
      joined({{{"--target", "FILE", &request->target, "The corrected target file", Need::kRequired},
               {"--wait", "", &request->wait, "Flush, wait for the new estimate, and print it"}},
              request->connection.options()}),
      [request] { return correct(*request); }, "palemap correct --target earth.toml --wait"};
}

Command retract_command() {
  const auto request = std::make_shared<Retract>();
  return {"retract", "Remove exposures from the daemon's store",
          joined({{name_argument(request->name),
                   {"--time", "TIME", &request->time,
                    "Those at this Julian date or ISO 8601 time, to the millisecond"},
                   {"--from", "TIME", &request->from, "Or those from this time on"},
                   {"--to", "TIME", &request->to, "Up to and including this time"},
                   {"--source", "NAME", &request->source, "Only this source's (default: all)"}},
                  request->connection.options()}),
          [request] { return retract(*request); },
          "palemap retract earth --from 2026-03-01T00:00 --to 2026-03-01T06:00"};
}

Command backup_command() {
  const auto request = std::make_shared<Backup>();
  return {"backup", "Back up the daemon's store while it runs",
          joined({{{"DIR", "", &request->directory,
                    "On the daemon's machine: new, empty, or holding this store's earlier backups",
                    Need::kRequired}},
                  request->connection.options()}),
          [request] { return backup(*request); }, "palemap backup /var/lib/palemap/backup"};
}

Command verify_command() {
  const auto request = std::make_shared<Verify>();
  return {"verify", "Check the daemon's stacks against its stored exposures",
          joined({{{"NAME", "", &request->name, "One target (default: all)"},
                   {"--repair", "", &request->repair, "Rebuild the stacks that differ"}},
                  request->connection.options()}),
          [request] { return verify(*request); }, "palemap verify"};
}

Command keygen_command() {
  const auto stem = std::make_shared<std::string>();
  return {"keygen",
          "Make a key pair for a daemon or a client",
          {{"STEM", "", stem.get(), "Writes STEM.key and STEM.pub, and overwrites neither",
            Need::kRequired}},
          [stem] { return keygen(*stem); },
          "palemap keygen telescope"};
}

}  // namespace palemap::cli
