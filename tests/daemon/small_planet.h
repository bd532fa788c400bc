#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "palemap/core/simulation/simulation.h"
#include "palemap/daemon/pipeline/pipeline.h"
#include "palemap/proto/convert.h"

// What the tests of the daemon and of the client library share.
namespace palemap::test {

using Exposures = std::vector<v1::Exposure>;

// An orbit of six phases of ten days, with windows from day 1 to day 9 of each, on a coarse grid.
inline constexpr int kPerDay = 8;

inline Simulation small_simulation(double days = 60) {
  Simulation simulation;
  simulation.orbit.period_days = 60;
  simulation.exposure_s = 86400.0 / kPerDay;
  simulation.noise_scale = 0.1;
  simulation.days = days;
  return simulation;
}

inline v1::Target small_target(const std::string& name = "p") {
  Target target = simulated_target(small_simulation());
  target.name = name;
  target.stack = {.window_days = 8, .orbit_bins = 6, .spin_bins = kPerDay};
  target.map = {.sectors = 6, .rings = 3, .nside = 2};
  return to_proto(target);
}

// With its axis given it is solved far faster, which suits the tests that are not about the fit.
inline v1::Target quick_target(const std::string& name = "p") {
  v1::Target target = small_target(name);
  target.mutable_planet()->set_obliquity_deg(small_simulation().axis.obliquity_deg);
  target.mutable_planet()->set_theta_s_deg(small_simulation().axis.theta_s_deg);
  return target;
}

inline v1::Target searched_target() {
  v1::Target target = quick_target();
  target.mutable_planet()->clear_spin_period_hours();
  for (const double hours : {22, 26}) target.mutable_planet()->add_spin_period_search_hours(hours);
  return target;
}

// The exposures from one day up to another, of the first two orbits.
inline Exposures days(int first, int end) {
  static const std::vector<Exposure> all = simulate(small_simulation(120));
  Exposures some;
  for (int k = first * kPerDay; k < end * kPerDay; ++k) some.push_back(to_proto(all.at(k)));
  return some;
}

// Only the bands whose bits are set.
inline v1::Exposure with_bands(v1::Exposure exposure, unsigned bits) {
  for (int band = 0; band < exposure.flux_size(); ++band) {
    if ((bits >> band & 1) == 0) exposure.set_flux(band, NAN);
  }
  return exposure;
}

// As another reduction might give them.
inline Exposures shifted(Exposures exposures, double seconds, double brighter = 1) {
  for (v1::Exposure& exposure : exposures) {
    exposure.set_time(exposure.time() + seconds / 86400);
    for (double& flux : *exposure.mutable_flux()) flux *= brighter;
  }
  return exposures;
}

inline Exposures joined(Exposures first, const Exposures& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline bool same(const Exposures& a, const Exposures& b) {
  return std::ranges::equal(a, b, [](const v1::Exposure& x, const v1::Exposure& y) {
    return x.time() == y.time() && x.source() == y.source() &&
           same_measurement(from_proto(x), from_proto(y));
  });
}

inline daemon::PipelineOptions quick_options() {
  return {.revising = {.solve = {.posterior = false, .threads = 2}, .bootstrap_resamples = 0}};
}

inline v1::SendRequest batch(const Exposures& exposures, const std::string& name = "p") {
  v1::SendRequest request;
  request.set_target(name);
  request.mutable_exposures()->Assign(exposures.begin(), exposures.end());
  return request;
}

inline v1::RegisterRequest registration(const v1::Target& target, bool correct = false) {
  v1::RegisterRequest request;
  *request.mutable_target() = target;
  request.set_correct(correct);
  return request;
}

// Any request whose only needed field is the target.
template <typename Request>
Request about(const std::string& name = "p") {
  Request request;
  request.set_target(name);
  return request;
}

inline v1::StageRequest staging(const Exposures& exposures, std::uint64_t replacement = 1,
                                std::uint32_t number = 0) {
  auto request = about<v1::StageRequest>();
  request.set_replacement(replacement);
  request.set_batch(number);
  request.mutable_exposures()->Assign(exposures.begin(), exposures.end());
  return request;
}

inline v1::ReplaceRequest replacing(std::uint32_t batches = 1, std::uint64_t replacement = 1) {
  auto request = about<v1::ReplaceRequest>();
  request.set_replacement(replacement);
  request.set_batches(batches);
  return request;
}

inline v1::SendReply replace(daemon::Pipeline& pipeline, const Exposures& exposures) {
  pipeline.stage(staging(exposures));
  return pipeline.replace(replacing());
}

// False only after so long that nothing but a hang explains it.
inline bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

inline v1::TargetStatus settle(const daemon::Pipeline& pipeline, const std::string& name = "p") {
  v1::TargetStatus status;
  EXPECT_TRUE(eventually([&] {
    status = pipeline.target_status(name).value();
    return status.revisions_due() == 0 && !status.errors_due();
  }));
  return status;
}

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "palemap-XXXXXX";
    if (::mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
    path_ = pattern;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  std::string operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace palemap::test
