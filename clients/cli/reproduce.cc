#include <filesystem>
#include <memory>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/cli/threads.h"
#include "palemap/clients/export/atomic_file.h"
#include "palemap/clients/reproduce/report.h"
#include "palemap/core/infra/text.h"

namespace palemap::cli {
namespace {

struct Reproduce {
  std::string out;
  reproduce::Settings settings;
  Threads threads;
};

Exit run_reproduce(const Reproduce& request) {
  reproduce::Settings settings = request.settings;
  settings.threads = request.threads.count();
  settings.progress = [](const std::string& step, double done) {
    note(padded(fixed(100 * done, 0) + " %", 6) + step);
  };
  std::filesystem::create_directories(request.out);
  const std::filesystem::path file = std::filesystem::path(request.out) / "report.html";
  exports::write_atomically(file, report_html(run_experiments(settings), settings));
  note("wrote " + file.string());
  return Exit::kSuccess;
}

}  // namespace

Command reproduce_command() {
  const auto request = std::make_shared<Reproduce>();
  return {"reproduce",
          "Run the experiments of Kawahara & Fujii (2010), and write a report",
          {{"--out", "DIR", &request->out, "Where to write report.html", Need::kRequired},
           {"--bootstrap", "N", &request->settings.bootstrap, "Resamples for the errors"},
           {"--eic-resamples", "N", &request->settings.eic_resamples,
            "Resamples for the extended information criterion"},
           {"--seed", "N", &request->settings.seed, "Of the noise and the resamples"},
           request->threads.option()},
          [request] { return run_reproduce(*request); },
          "palemap reproduce --out paper"};
}

}  // namespace palemap::cli
