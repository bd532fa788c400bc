#pragma once

#include <filesystem>

namespace palemap::daemon {

// Throws StoreError for a place that systemd deletes when the service stops: the private /tmp and
// /var/tmp of PrivateTmp=, and the RuntimeDirectory=. The directory need not exist.
void check_lasting(const std::filesystem::path& directory);

}  // namespace palemap::daemon
