#include "restore.h"

#include <algorithm>
#include <ctime>
#include <iomanip>
#include <iostream>
#include <sstream>

#include "palemap/core/infra/text.h"
#include "palemap/daemon/log/log.h"
#include "palemap/daemon/store/backup.h"

namespace palemap::daemon {
namespace {

std::string made_at(const Backup& backup) {
  if (backup.made_unix_s == 0) return "-";
  const std::time_t time = backup.made_unix_s;
  std::tm calendar{};
  ::gmtime_r(&time, &calendar);
  std::ostringstream text;
  text << std::put_time(&calendar, "%FT%TZ");
  return text.str();
}

void print_row(const std::string& number, const std::string& made, const std::string& megabytes,
               const std::string& targets, const std::string& exposures, const std::string& state) {
  std::cout << std::left << std::setw(8) << number << std::setw(22) << made << std::setw(10)
            << megabytes << std::setw(9) << targets << std::setw(12) << exposures << state << '\n';
}

}  // namespace

bool list_backups(const Settings& settings) {
  const std::vector<Backup> backups = Backups(settings.list_backups).list();
  print_row("backup", "made", "MB", "targets", "exposures", "state");
  for (const Backup& backup : backups) {
    const std::string number = std::to_string(backup.number);
    if (!backup.damage.empty()) {
      print_row(number, made_at(backup), "-", "-", "-", "DAMAGED: " + backup.damage);
      continue;
    }
    print_row(number, made_at(backup), fixed(static_cast<double>(backup.bytes) / 1e6, 1),
              std::to_string(backup.targets), std::to_string(backup.exposures), "sound");
  }
  return std::ranges::all_of(backups, &std::string::empty, &Backup::damage);
}

void restore(const Settings& settings) {
  std::optional<std::uint32_t> number;
  if (settings.backup > 0) number = settings.backup;
  const Backup backup = Backups(settings.restore).restore(number, settings.data);
  log::info("restored " + settings.restore + " into " + settings.data + ": backup " +
            std::to_string(backup.number) + " of " + made_at(backup) + ", with " +
            std::to_string(backup.exposures) + " exposures");
}

}  // namespace palemap::daemon
