// correct, backup, verify and keygen: the operator's commands.
#include <filesystem>
#include <memory>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/connection.h"
#include "palemap/clients/cli/summary.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/input/target_file.h"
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

struct Backup {
  std::string directory;
  std::optional<std::uint32_t> keep;
  Connection connection;
};

Exit backup(const Backup& request) {
  if (request.keep == 0U) throw UsageError("--keep: the new backup always stays; give 1 or more");
  const std::string directory = std::filesystem::absolute(request.directory).lexically_normal();
  const v1::BackupReply reply =
      request.connection.connect().backup(directory, request.keep.value_or(0));
  print("backup " + std::to_string(reply.backup()) + " (" +
        fixed(static_cast<double>(reply.bytes()) / 1e6, 1) + " MB) is in " + directory + "\n");
  if (reply.pruned() > 0) print("deleted " + counted(reply.pruned(), "older backup") + "\n");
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
  note(request.repair
           ? "the store could not be repaired; restore a backup"
           : "palemap verify --repair rebuilds wrong cells from the stored exposures; for "
             "any other damage, restore a backup");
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

Command backup_command() {
  const auto request = std::make_shared<Backup>();
  return {"backup", "Back up the daemon's store while it runs",
          joined({{{"DIR", "", &request->directory,
                    "On the daemon's machine: new, empty, or holding this store's earlier backups",
                    Need::kRequired},
                   {"--keep", "N", &request->keep,
                    "Then delete all but the latest N backups there (default: keep all)"}},
                  request->connection.options()}),
          [request] { return backup(*request); },
          "palemap backup /var/lib/palemap/backups --keep 7"};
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
