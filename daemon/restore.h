#pragma once

#include "settings.h"

// palemapd's work on backups, which needs no running daemon. Both throw StoreError.
namespace palemap::daemon {

// Prints a table, and returns whether every backup is sound.
bool list_backups(const Settings& settings);

void restore(const Settings& settings);

}  // namespace palemap::daemon
