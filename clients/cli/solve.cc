#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <memory>
#include <system_error>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/observed.h"
#include "palemap/clients/cli/summary.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/cli/threads.h"
#include "palemap/clients/cli/truth.h"
#include "palemap/clients/export/export.h"
#include "palemap/clients/input/log_reader.h"
#include "palemap/core/estimation/estimator.h"
#include "palemap/core/estimation/fit_details.h"
#include "palemap/core/limits.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

struct Solve {
  std::string log;
  std::string target;
  std::string method = "all";
  std::optional<int> bootstrap;
  bool eic = false;
  bool coasts = false;
  std::uint32_t seed = SolveOptions().seed;
  Threads threads;
  std::optional<std::string> out;
  std::optional<std::string> truth;
  bool json = false;
  BadRows bad_rows;
};

void check_request(const Solve& request) {
  if (const int count = request.bootstrap.value_or(0);
      count < 0 || count == 1 || count > kMaxResamples) {
    throw UsageError("--bootstrap: is " + std::to_string(count) +
                     ", but must be 0, or from 2 to the limit of " + std::to_string(kMaxResamples));
  }
  if (request.coasts && request.method == "bvls") {
    throw UsageError("--coasts belongs to the posterior; use it with --method posterior or all");
  }
  if (request.method != "posterior") return;
  if (request.eic) throw UsageError("--eic belongs to BVLS; use it with --method bvls or all");
  if (request.bootstrap > 0) note("--bootstrap is not used: the posterior has errors of its own");
}

// Before the work rather than after it.
void prepare_folder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error) throw std::system_error(error, "--out: cannot write into " + folder);
}

// A refit's time grows with the epochs. The fewest resamples still give an error to a tenth.
int default_resamples(const Estimate& estimate) {
  constexpr int kFewest = 100, kMostEpochsRefitted = 600000;
  return std::clamp(kMostEpochsRefitted / std::max(1, static_cast<int>(estimate.epochs.size())),
                    kFewest, Resampling().resamples);
}

void resample(const Solve& request, int threads, Estimate& estimate) {
  ProgressBar bar;
  const auto resampling = [&bar, threads](int resamples, const std::string& label) {
    return Resampling{resamples, threads, {}, [&bar, label](int done, int total) {
                        bar.show(label, static_cast<double>(done) / total);
                      }};
  };
  if (request.eic) add_eic(estimate, resampling(kEicResamples, "information criterion"));
  if (request.method == "posterior" || request.bootstrap == 0) return;
  if (!request.bootstrap && !can_resample(estimate)) {
    const bool searching = estimate.spin_search && !estimate.spin_search->period_hours;
    if (!searching && !estimate.target.surfaces.empty())
      note("BVLS has no errors, since there are too few epochs to resample");
    return;
  }
  if (!request.bootstrap && !estimate.bvls.value().constrained) return;  // Nobody may quote them.
  const int resamples = request.bootstrap.value_or(default_resamples(estimate));
  add_bootstrap_errors(estimate, resampling(resamples, "bootstrap"));
}

Estimate point_estimate(const Target& target, const std::vector<Exposure>& exposures,
                        const SolveOptions& options) {
  ProgressBar bar;
  bar.show(target.planet.spin_period_hours ? "solving" : "searching for the spin period");
  return solve(target, exposures, options);
}

Exit run_solve(Solve& request) {
  check_request(request);
  const int threads = request.threads.count();
  input::InputRecord record;
  const input::TargetFile target_file = input::read_target_file(request.target);
  const Target& target = target_file.target;
  if (request.eic && (target.planet.axis || target.geometry != Geometry::kOrbit)) {
    throw UsageError("--eic chooses an axis, but the paper's method fits none for this target");
  }
  const std::optional<v1::Truth> truth = read_truth(request.truth);
  const std::vector<Exposure> exposures =
      read_sound_exposures(request.log, target_file, request.bad_rows);
  const Inputs inputs = inputs_of(record);
  if (request.out) prepare_folder(*request.out);

  const SolveOptions options{.bvls = request.method != "posterior",
                             .posterior = request.method != "bvls",
                             .seed = request.seed,
                             .threads = threads};
  Estimate estimate = point_estimate(target, exposures, options);
  resample(request, threads, estimate);
  if (request.coasts) {
    ProgressBar bar;
    bar.show("sampling the coasts");
    add_coasts(estimate, exposures, threads);
  }
  if (const std::int64_t bad = request.bad_rows.count(); bad > 0) {
    estimate.warnings.push_back("left out " + counted(bad, "bad row") + " of the log");
  }

  v1::Estimate message = to_proto(estimate);
  *message.mutable_inputs() = inputs;
  print_estimate(message, request.json, truth);
  if (request.out) {
    std::string names;
    for (const auto& file : exports::write_folder({&message, 1}, *request.out, {truth})) {
      names += " " + file.filename().string();
    }
    note("wrote into " + *request.out + ":" + names);
  }
  return request.bad_rows.exit_code();
}

}  // namespace

Command solve_command() {
  const auto request = std::make_shared<Solve>();
  return {
      "solve",
      "Estimate the map and the spin axis from a log, without a daemon",
      {{"LOG", "", &request->log,
        "The exposures: a text, FITS or HDF5 table, or - for standard input", Need::kRequired},
       {"--target", "FILE", &request->target, "The target file", Need::kRequired},
       {"--method", "bvls|posterior|all", &request->method, "The estimators to run"},
       {"--bootstrap", "N", &request->bootstrap,
        "Resamples behind the BVLS errors; 0 for none (default: " +
            std::to_string(Resampling().resamples) +
            " if it is constrained, and fewer for over 600 epochs)"},
       {"--eic", "", &request->eic, "Also find the axis of least extended information criterion"},
       {"--coasts", "", &request->coasts,
        "Sample a map of land with sharp coasts, in a few seconds"},
       {"--seed", "N", &request->seed, "Seed of the resampling"},
       request->threads.option(),
       {"--out", "DIR", &request->out, "Write the estimate there in every format"},
       {"--truth", "FILE", &request->truth,
        "Show the truth from palemap simulate beside the estimate"},
       {"--json", "", &request->json, "Print the estimate as one line of JSON"},
       request->bad_rows.option()},
      [request] { return run_solve(*request); },
      "palemap solve earth.csv --target earth.toml --out earth"};
}

}  // namespace palemap::cli
