#pragma once

#include <string>

// spdlog on standard error, behind a header that is cheap to include. Safe across threads.
namespace palemap::daemon::log {

// "debug", "info", "warning", "error" or "off". Until it is called, nothing is logged.
void set_level(const std::string& level);

void debug(const std::string& message);
void info(const std::string& message);
void warning(const std::string& message);
void error(const std::string& message);

}  // namespace palemap::daemon::log
