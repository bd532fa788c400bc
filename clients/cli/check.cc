#include "palemap/clients/check/check.h"

#include <memory>

#include "palemap/clients/cli/observed.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/cli/threads.h"
#include "palemap/clients/export/atomic_file.h"
#include "palemap/clients/export/check_report.h"
#include "palemap/clients/export/sentences.h"
#include "palemap/core/infra/text.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

struct CheckRequest {
  ObservedOptions observed;
  check::Effort effort;
  std::optional<std::string> out;
  bool json = false;
  Threads threads;
};

std::vector<std::string> refit_row(const v1::Check& check, const v1::Refit& refit) {
  const bool compared = &refit != &check.whole();
  const auto apart = [&](double sigmas) { return compared ? " (" + fixed(sigmas, 1) + "σ)" : ""; };
  std::vector<std::string> row{"  " + refit.name(), "not constrained"};
  if (refit.constrained() && refit.obliquity_error_deg() > 0) {
    row[1] = "ζ " + exports::angle_text(refit.obliquity_deg(), refit.obliquity_error_deg()) +
             ", Θs " + exports::angle_text(refit.theta_s_deg(), refit.theta_s_error_deg()) +
             apart(refit.sigmas());
  } else if (refit.constrained()) {
    row[1] = "map only";
  }
  if (check.whole().has_spin_period_hours()) {
    row.push_back(
        refit.has_spin_period_hours()
            ? measured_text(refit.spin_period_hours(), refit.spin_period_error_hours(), 2) + " h" +
                  apart(refit.period_sigmas())
            : "no period");
  }
  std::string findings;
  for (const std::string& name : refit.findings()) {
    if (name != "period") findings += (findings.empty() ? "" : ", ") + exports::claim_text(name);
  }
  if (!findings.empty()) row.push_back(findings);
  return row;
}

Rows trial_rows(const v1::Check& check) {
  const v1::Injection& injection = check.injection();
  if (injection.count() == 0) return {};
  const auto of_all = [&](std::uint32_t some) {
    return std::to_string(some) + " of " + std::to_string(injection.count());
  };
  Rows rows{
      {""}, {"Planets drawn from the fit"}, {"  constrained", of_all(injection.constrained())}};
  if (injection.has_scatter_deg()) {
    rows.push_back({"  obliquity", "bias " + exports::angle_text(injection.bias_deg(), 0) +
                                       ", scatter " +
                                       exports::angle_text(injection.scatter_deg(), 0)});
    rows.push_back({"  intervals", "68 % holds " + of_all(injection.within_68()) + ", 95 % holds " +
                                       of_all(injection.within_95())});
  }
  for (const std::string& name : check.whole().findings()) {
    const v1::FalseAlarms& alarms = check.false_alarms().at(name);
    rows.push_back({"  " + exports::claim_text(name),
                    "found in " + of_all(injection.found_again().at(name)) + " with it, and " +
                        of_all(alarms.found()) + " without (a false-alarm rate under " +
                        show(100 * alarms.highest_rate(), 2) + " %, at 95 % confidence)"});
  }
  return rows;
}

std::string text_of(const v1::Check& check) {
  Rows refits{{check.target() + ": " + counted(check.whole().exposures(), "exposure")},
              refit_row(check, check.whole()),
              {""},
              {"Splits"}};
  for (const v1::Refit& split : check.splits()) refits.push_back(refit_row(check, split));
  refits.insert(refits.end(), {{""}, {"Priors twice as wide"}});
  for (const v1::Refit& prior : check.priors()) refits.push_back(refit_row(check, prior));
  Rows verdicts{{""}, {"Verdicts"}};
  for (const v1::Verdict& verdict : check.verdicts()) {
    verdicts.push_back({"  " + exports::claim_text(verdict.claim()),
                        verdict.passed() ? "passes" : "FAILS", verdict.summary()});
  }
  if (!check.whole().constrained())
    verdicts.push_back({"  no axis or map is claimed: " + check.whole().reason()});
  return aligned(refits) + aligned(trial_rows(check)) + aligned(verdicts);
}

Exit run_check(CheckRequest& request) {
  check::Effort& effort = request.effort;
  if (effort.injections < 0 || effort.injections > check::kMostInjections) {
    throw UsageError("--injections: is " + std::to_string(effort.injections) +
                     ", but must be from 0 to " + std::to_string(check::kMostInjections));
  }
  if (const std::string out = request.out.value_or(".png");
      !out.ends_with(".png") && !out.ends_with(".svg") && !out.ends_with(".pdf")) {
    throw UsageError("--out: " + out + " must end in .png, .svg or .pdf");
  }
  effort.threads = request.threads.count();
  const Observed observed = request.observed.read();
  v1::Check check;
  {
    ProgressBar bar;
    bar.show("solving");
    effort.progress = [&bar](int done, int total) {
      bar.show("checking", static_cast<double>(done) / total);
    };
    check = check::check_log(observed.target, observed.exposures, effort);
  }
  *check.mutable_inputs() = observed.inputs;
  print(request.json ? to_json(check) + "\n" : text_of(check));
  if (request.out) {
    exports::write_atomically(*request.out,
                              exports::check_figure(check, exports::format_of(*request.out)));
    note("wrote " + *request.out);
  }
  return check.passed() ? request.observed.bad_rows.exit_code() : Exit::kCheckFailed;
}

}  // namespace

Command check_command() {
  const auto request = std::make_shared<CheckRequest>();
  return {"check", "Test a result on parts of the data, on injected planets and under wider priors",
          request->observed.options(
              {{"--injections", "N", &request->effort.injections,
                "Planets to draw from the fit, and as many without each finding"},
               {"--seed", "N", &request->effort.seed, "Seed of the draws"},
               {"--out", "FILE", &request->out, "Draw the result, as .png, .svg or .pdf"},
               {"--json", "", &request->json, "Print the result as one line of JSON"},
               request->threads.option()}),
          [request] { return run_check(*request); },
          "palemap check earth.csv --target earth.toml --out check.png"};
}

}  // namespace palemap::cli
