// Times the solvers in process, for solver.py.
//   solver_timings paper RESAMPLES   the paper's problem, and the problem itself for SciPy
//   solver_timings scale SECTORS RINGS ORBITS EXPOSURE_S METHOD      one update of that size
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>
#include <string>

#include "palemap/core/estimation/estimator.h"
#include "palemap/core/paper_fit/axis_fit.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

double seconds(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double median_seconds(int repeats, const std::function<void()>& work) {
  std::vector<double> times(repeats);
  for (double& time : times) time = seconds(work);
  std::ranges::sort(times);
  return times[times.size() / 2];
}

void print(const char* name, const std::vector<double>& values) {
  std::printf("\"%s\":[", name);
  for (std::size_t i = 0; i < values.size(); ++i)
    std::printf("%s%.17g", i > 0 ? "," : "", values[i]);
  std::printf("],\n");
}

void print(const char* name, double value) { std::printf("\"%s\":%.17g,\n", name, value); }

// A closed walk in steps of 1°, in ζ and in Θs by turns.
std::vector<Axis> walk(const Axis& start) {
  std::vector<Axis> path{start};
  for (int step = 0; step < 19; ++step) {
    path.push_back(path.back());
    (step % 2 == 0 ? path.back().obliquity_deg : path.back().theta_s_deg) += step < 10 ? 1 : -1;
  }
  return path;
}

void time_solves(const Target& target, const AreaData& data, const Axis& best) {
  const std::vector<Axis> path = walk(best);
  const auto moves = static_cast<double>(path.size());
  std::vector<double> chi2, obliquities, thetas;
  LandFitter fitter(target, data);
  for (const Axis& axis : path) {
    chi2.push_back(fitter.chi2(axis));
    obliquities.push_back(axis.obliquity_deg);
    thetas.push_back(axis.theta_s_deg);
  }
  print("walk_obliquity_deg", obliquities);
  print("walk_theta_s_deg", thetas);
  print("walk_chi2", chi2);
  for (const bool warm : {true, false}) {
    const long steps = fitter.steps(), solves = fitter.solves();
    print(warm ? "warm_s" : "cold_s", median_seconds(51, [&] {
                                        for (const Axis& axis : path) {
                                          if (!warm) fitter.start_from({});
                                          fitter.chi2(axis);
                                        }
                                      }) / moves);
    print(warm ? "warm_steps" : "cold_steps", static_cast<double>(fitter.steps() - steps) /
                                                  static_cast<double>(fitter.solves() - solves));
  }
  DesignMatrix design(target);
  for (const bool portable : {true, false}) {
    use_portable_kernels(portable);
    print(portable ? "portable_kernel_s" : "vector_kernel_s",
          median_seconds(201, [&] { design.build(data.rows, best); }));
  }
}

void print_problem(const AreaData& data) {
  std::vector<double> rows;
  for (const DesignRow& row : data.rows) {
    for (const Vec3& v : {row.directions.to_star, row.directions.to_observer}) {
      rows.insert(rows.end(), v.begin(), v.end());
    }
    rows.insert(rows.end(), {row.cos_spin, row.sin_spin, row.scale});
  }
  print("rows", rows);
  print("land", data.land);
}

void time_paper_problem(int resamples) {
  const Target target = simulated_target({});
  const Estimate estimate = solve(target, simulate({}), {.posterior = false});
  const AreaData data = area_data(target, estimate.epochs);
  print_problem(data);
  time_solves(target, data, estimate.bvls.value().axis.value());
  AxisFit fit;
  print("fit_s", median_seconds(7, [&] { fit = fit_axis(target, data, {}, 1); }));
  print("fit_two_threads_s", median_seconds(7, [&] { fit = fit_axis(target, data, {}, 2); }));
  print("fit_chi2", fit.minima[0].value);
  for (const int threads : {1, 2}) {
    Estimate copy = estimate;
    print(threads == 1 ? "bootstrap_one_thread_s" : "bootstrap_s",
          seconds([&] {
            add_bootstrap_errors(copy, {resamples, threads});
          }) * 1000 /
              resamples);
  }
}

void time_update(char** words) {
  const Simulation simulation{.exposure_s = std::stod(words[3]), .days = 365 * std::stod(words[2])};
  Target target = simulated_target(simulation);
  target.map.sectors = std::stoi(words[0]);
  target.map.rings = std::stoi(words[1]);
  const std::vector<Exposure> exposures = simulate(simulation);
  const Stacks stacks = fold_all(target, exposures);
  const bool bvls = std::string(words[4]) == "bvls";
  print("exposures", static_cast<double>(exposures.size()));
  print("update_s", seconds([&] {
          Estimator().update(target, stacks, reader_of(exposures), {bvls, !bvls, 1, 2});
        }));
}

}  // namespace
}  // namespace palemap

int main(int count, char** words) try {
  const std::string mode = count > 1 ? words[1] : "";
  if (!(mode == "paper" && count == 3) && !(mode == "scale" && count == 7)) {
    std::fputs("this program is run by tests/bench/solver.py\n", stderr);
    return 2;
  }
  std::puts("{");
  if (mode == "paper") {
    palemap::time_paper_problem(std::stoi(words[2]));
  } else {
    palemap::time_update(words + 2);
  }
  std::printf("\"instructions\":\"%s\"}\n", palemap::vector_instructions().c_str());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
