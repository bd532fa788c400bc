#include "palemap/core/planning/plan.h"

#include <memory>

#include "palemap/clients/cli/bad_rows.h"
#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/connection.h"
#include "palemap/clients/cli/telescope_options.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/cli/threads.h"
#include "palemap/clients/input/schedule_file.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/text.h"
#include "palemap/proto/convert.h"
#include "palemap/v1/plan.pb.h"

namespace palemap::cli {
namespace {

struct PlanOptions {
  std::optional<std::string> log;
  std::optional<std::string> target;
  std::optional<std::string> name;
  PlanRequest request;
  std::string goal = "axis";
  std::optional<Interval> window;
  std::optional<std::string> windows;
  bool json = false;
  TelescopeOptions telescope;
  Threads threads;
  BadRows bad_rows;
  Connection connection;
};

struct SoFar {
  Target target;
  std::vector<Exposure> exposures;
};

SoFar from_daemon(const PlanOptions& options, const std::string& name) {
  if (options.target || options.log) {
    throw UsageError("--name takes the target and its log from the daemon; leave out the files");
  }
  client::Client client = options.connection.connect();
  SoFar observed{from_proto(client.status(name).targets().at(0).settings())};
  client.read_exposures(name, [&](const v1::Exposure& exposure) {
    observed.exposures.push_back(from_proto(exposure));
  });
  return observed;
}

SoFar from_files(PlanOptions& options) {
  if (!options.target) throw UsageError("give --target FILE, or --name for a daemon's target");
  const input::TargetFile file = input::read_target_file(*options.target);
  if (!options.log) return {file.target};
  return {file.target, read_sound_exposures(*options.log, file, options.bad_rows)};
}

PlanRequest request_of(const PlanOptions& options) {
  if (options.window && options.windows) throw UsageError("give --window or --windows, not both");
  PlanRequest request = options.request;
  request.goal = options.goal == "axis" ? Goal::kAxis : Goal::kGlint;
  if (options.window) request.windows = {*options.window};
  if (options.windows) request.windows = input::read_schedule(input::open_bytes(*options.windows));
  request.threads = options.threads.count();
  options.telescope.apply_to(request.setup);
  return request;
}

v1::Forecast to_message(const Forecast& forecast) {
  v1::Forecast message;
  const auto copy = [&](const std::optional<double>& value, void (v1::Forecast::*set)(double)) {
    if (value) (message.*set)(*value);
  };
  copy(forecast.axis_error_deg, &v1::Forecast::set_axis_error_deg);
  copy(forecast.obliquity_error_deg, &v1::Forecast::set_obliquity_error_deg);
  copy(forecast.theta_s_error_deg, &v1::Forecast::set_theta_s_error_deg);
  copy(forecast.spin_period_error_hours, &v1::Forecast::set_spin_period_error_hours);
  copy(forecast.turn_count_probability, &v1::Forecast::set_turn_count_probability);
  copy(forecast.glint_log_bayes_factor, &v1::Forecast::set_glint_log_bayes_factor);
  copy(forecast.constrained_probability, &v1::Forecast::set_constrained_probability);
  return message;
}

std::string plan_json(const Plan& plan, v1::Plan message) {
  for (const auto& [start, end] : plan.visits) {
    v1::Visit& visit = *message.add_visits();
    visit.set_start(start);
    visit.set_end(end);
  }
  *message.mutable_forecast() = to_message(plan.forecast);
  *message.mutable_even_spacing() = to_message(plan.even_spacing);
  message.set_converged(plan.converged);
  message.set_evenly_spaced(plan.evenly_spaced);
  for (const std::string& warning : plan.warnings) message.add_warnings(warning);
  return to_json(message) + "\n";
}

// A schedule in CSV, with the forecast as comments.
std::string plan_text(const Plan& plan, const Target& target, const std::string& noise) {
  std::vector<std::vector<std::string>> table{
      {"# With the " + noise + "'s noise", "planned", "even"}};
  const auto row = [&](const std::string& what, std::optional<double> Forecast::*field) {
    const std::optional<double>&planned = plan.forecast.*field, &even = plan.even_spacing.*field;
    if (planned && even) table.push_back({"# " + what, show(*planned, 3), show(*even, 3)});
  };
  row("chance of a constrained axis", &Forecast::constrained_probability);
  row("median miss of the axis (deg)", &Forecast::axis_error_deg);
  row("error of the obliquity (deg)", &Forecast::obliquity_error_deg);
  row("error of theta_s (deg)", &Forecast::theta_s_error_deg);
  row("error of the spin period (h)", &Forecast::spin_period_error_hours);
  row("log Bayes factor of a sea like Earth's", &Forecast::glint_log_bayes_factor);
  row("chance of counting every turn", &Forecast::turn_count_probability);
  std::string text = aligned(table) + "start,end,days_since_epoch,phase_angle_deg\n";
  for (const auto& [start, end] : plan.visits) {
    const auto [star, observer] = view_at(target, (start + end) / 2).directions;
    text += fixed(start, 8) + "," + fixed(end, 8) + "," + fixed(start - target.epoch, 1) + "," +
            fixed(degrees(angle_between(star, observer)), 0) + "\n";
  }
  return text;
}

Exit run_plan(PlanOptions& options) {
  PlanRequest request = request_of(options);
  const auto [target, exposures] =
      options.name ? from_daemon(options, *options.name) : from_files(options);
  check_plan_request(target, request);
  request.noise_from_log = !exposures.empty() && !options.telescope.sets_noise();

  Plan plan;
  {
    ProgressBar bar;
    bar.show("planning");
    plan = plan_visits(target, exposures, request);
  }
  if (!request.noise_from_log && !options.telescope.sets_noise()) {
    plan.warnings.push_back(
        "with no log and no --telescope, the noise is that of the paper's 1.1 m "
        "telescope, for a star at " +
        show(request.setup.distance_pc) + " pc");
  }
  for (const std::string& warning : plan.warnings) note(warning);
  v1::Plan message;
  message.set_target(target.name);
  message.set_goal(options.goal);
  message.set_noise(request.noise_from_log ? "log" : "telescope");
  print(options.json ? plan_json(plan, message) : plan_text(plan, target, message.noise()));
  return options.bad_rows.exit_code();
}

}  // namespace

Command plan_command() {
  const auto options = std::make_shared<PlanOptions>();
  PlanRequest& request = options->request;
  return {
      "plan", "Choose the next visits, and forecast the errors that they will leave",
      joined({{{"LOG", "", &options->log, "The exposures so far, if there are any"},
               {"--target", "FILE", &options->target, "The target file"},
               {"--name", "NAME", &options->name, "A daemon's target, in place of the two files"},
               {"--visits", "N", &request.visits, "How many visits to plan", Need::kRequired},
               {"--visit-days", "X", &request.visit_days, "Length of each visit", Need::kRequired},
               {"--goal", "axis|glint", &options->goal, "What the visits are for"},
               {"--window", "START END", &options->window,
                "Julian dates to plan between (default: an orbit from the log's end or the epoch)"},
               {"--windows", "FILE", &options->windows, "Several windows, written as a schedule"},
               {"--cloud-cover", "X", &request.cloud_cover,
                "To assume (default: 0.4, or 0 if the target has surfaces and none is cloud)"},
               {"--json", "", &options->json, "Print the plan as one line of JSON, and not as CSV"},
               options->threads.option(),
               options->bad_rows.option()},
              options->connection.options(),
              options->telescope.options()}),
      [options] { return run_plan(*options); },
      "palemap plan earth.csv --target earth.toml --visits 8 --visit-days 4 > next.csv"};
}

}  // namespace palemap::cli
