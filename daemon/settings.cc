#include "settings.h"

#include <toml++/toml.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>
#include <iostream>

#include "palemap/core/infra/parallel.h"
#include "palemap/core/limits.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

constexpr int kUsageError = 2;

void declare(CLI::App& app, Settings& settings, std::string& config) {
  app.set_version_flag("--version", "palemapd " + version());
  app.add_option("--data", settings.data, "Directory of the store; created if it is new")
      ->type_name("DIR");
  app.add_option("--config", config, "TOML file of these settings; flags take precedence")
      ->type_name("FILE");
  app.add_option("--listen", settings.listen, "Where to take requests: tcp:// or ipc://")
      ->type_name("ENDPOINT")
      ->capture_default_str();
  app.add_option("--publish", settings.publish, "Where to publish estimates")
      ->type_name("ENDPOINT")
      ->capture_default_str();
  app.add_option("--http", settings.http, "Where to serve the page and the metrics")
      ->type_name("HOST:PORT|off")
      ->capture_default_str();
  app.add_option("--method", settings.method, "Estimators to run")
      ->check(CLI::IsMember({"bvls", "posterior", "all"}))
      ->capture_default_str();
  app.add_option("--bootstrap", settings.bootstrap, "Resamples behind the BVLS errors; 0 for none")
      ->check(CLI::Range(0, kMaxResamples))
      ->capture_default_str();
  app.add_option("--seed", settings.seed, "Seed of the resampling")->capture_default_str();
  app.add_option("--threads", settings.threads, "Threads that solve; 0 is one for each core")
      ->check(CLI::Range(0, kMaxThreads))
      ->capture_default_str();
  app.add_option("--key", settings.key, "The daemon's .key file; clients then need a key too")
      ->type_name("FILE");
  app.add_option("--allow", settings.allow, "A .pub file of clients that may read and write")
      ->type_name("FILE");
  app.add_option("--allow-read-only", settings.allow_read_only,
                 "A .pub file of clients that may only read")
      ->type_name("FILE");
  app.add_flag("--no-authentication", settings.no_authentication,
               "Listen beyond loopback without keys; whoever connects may then write");
  app.add_option("--log-level", settings.log_level, "Least severe messages to log")
      ->check(CLI::IsMember({"debug", "info", "warning", "error", "off"}))
      ->capture_default_str();
  app.add_option("--restore", settings.restore,
                 "Restore the latest backup in this directory into --data, and exit")
      ->type_name("DIR");
  app.add_option("--backup", settings.backup, "With --restore, take this backup instead")
      ->type_name("N")
      ->check(CLI::Range(1U, UINT32_MAX))
      ->needs("--restore");
  app.add_option("--list-backups", settings.list_backups,
                 "Check and list the backups in this directory, and exit")
      ->type_name("DIR")
      ->excludes("--restore");
}

// A value as it would be typed after its flag. Paths count from the file's own directory.
std::string as_argument(const toml::node& value, const CLI::Option& option,
                        const std::filesystem::path& base) {
  const std::string type = option.get_type_name();
  if (option.get_expected_min() == 0) {
    if (const auto flag = value.value_exact<bool>()) return *flag ? "true" : "false";
    throw CLI::ValidationError("must be true or false");
  }
  if (type.starts_with("INT") || type.starts_with("UINT")) {
    if (const auto number = value.value_exact<std::int64_t>()) return std::to_string(*number);
    throw CLI::ValidationError("must be a whole number");
  }
  const auto text = value.value_exact<std::string>();
  if (!text || text->empty()) throw CLI::ValidationError("must be text in quotes, and not empty");
  return type == "FILE" || type == "DIR" ? (base / *text).string() : *text;
}

// The file's values go through the flags' own checks.
void apply_config(CLI::App& app, const std::string& path) {
  const auto refuse = [&](const toml::source_region& place, const std::string& reason) {
    const auto line = place.begin.line;
    throw std::runtime_error(path + (line > 0 ? ":" + std::to_string(line) : "") + ": " + reason);
  };
  toml::table table;
  try {
    if (std::filesystem::is_directory(path)) refuse({}, "is a directory");
    table = toml::parse_file(path);
  } catch (const toml::parse_error& error) {
    refuse(error.source(), std::string(error.description()));
  }
  const auto base = std::filesystem::path(path).parent_path();
  for (const auto& [key, value] : table) {
    const std::string name(key.str());
    std::string flag = "--" + name;
    std::ranges::replace(flag, '_', '-');
    CLI::Option* option = app.get_option_no_throw(flag);
    if (option == nullptr || name.find('-') != std::string::npos || name == "config" ||
        name == "restore" || name == "backup" || name == "list_backups" || name == "help" ||
        name == "version") {
      refuse(key.source(), name +
                               ": unknown key; the keys are the flags of `palemapd --help`, "
                               "with underscores for dashes");
    } else if (option->count() == 0) {
      try {
        if (const toml::array* list = value.as_array()) {
          for (const toml::node& item : *list) option->add_result(as_argument(item, *option, base));
        } else {
          option->add_result(as_argument(value, *option, base));
        }
        if (option->count() > 0) option->run_callback();
      } catch (const CLI::Error& error) {
        refuse(key.source(), name + ": " + error.what());
      }
    }
  }
}

}  // namespace

std::variant<Settings, int> read_settings(int argc, char** argv) {
  Settings settings;
  std::string config;
  CLI::App app("Stores streamed photometry, and keeps each planet's map and obliquity up to date.",
               "palemapd");
  declare(app, settings, config);
  try {
    app.parse(argc, argv);
    if (!config.empty()) apply_config(app, config);
    if (settings.data.empty() && settings.list_backups.empty()) {
      throw std::runtime_error("--data DIR is required");
    }
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const std::exception& error) {
    std::cerr << "palemapd: " << error.what() << "\nSee `palemapd --help`.\n";
    return kUsageError;
  }
  settings.threads = thread_count(settings.threads);
  return settings;
}

}  // namespace palemap::daemon
