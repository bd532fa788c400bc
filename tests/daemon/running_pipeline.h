#pragma once

#include <atomic>

#include "palemap/daemon/pipeline/refused.h"
#include "small_planet.h"

namespace palemap::daemon {

using namespace test;
// Each revision as "<cause> <exposures>".
using Story = std::vector<std::string>;

// A pipeline on a real store, with the target "p".
class PipelineTest : public testing::Test {
 protected:
  PipelineTest() {
    options.revising.before_solve = [this](const std::string& name) {
      if (name == "broken" && broken) throw std::runtime_error("the solver broke");
      if (name != "p" || !held) return;
      ++waiting;
      eventually([&] { return !held; });
    };
    restart();
    pipeline->register_target(registration(small_target()));
  }
  ~PipelineTest() override { held = false; }

  void restart() {
    pipeline.reset();
    store.reset();
    store = std::make_unique<Store>(folder / "data", nullptr, bulk_bytes);
    pipeline = std::make_unique<Pipeline>(*store, options);
  }

  v1::SendReply send(const Exposures& exposures, const std::string& name = "p") {
    return pipeline->send(batch(exposures, name));
  }

  v1::Estimate flush(const std::string& name = "p") {
    pipeline->flush(about<v1::FlushRequest>(name));
    return latest(name);
  }

  v1::Estimate latest(const std::string& name = "p") {
    settle(*pipeline, name);
    return pipeline->get(about<v1::GetRequest>(name));
  }

  std::uint64_t retract(double first, double last, const std::optional<std::string>& source = {}) {
    auto request = about<v1::RetractRequest>();
    request.set_first_time(first);
    request.set_last_time(last);
    if (source) request.set_source(*source);
    return pipeline->retract(request).retracted();
  }

  v1::UndoReply undo(std::uint32_t number) {
    auto request = about<v1::UndoRequest>();
    request.set_retraction(number);
    return pipeline->undo_retraction(request);
  }

  // The stored exposures, or those behind a revision.
  Exposures exported(std::optional<std::uint32_t> revision = {}) {
    auto request = about<v1::ExposuresRequest>();
    request.set_revision(revision.value_or(0));
    Exposures all;
    do {
      const auto page =
          revision ? pipeline->revision_exposures(request) : pipeline->exposures(request);
      all.insert(all.end(), page.exposures().begin(), page.exposures().end());
      request.set_cursor(page.cursor());
    } while (!request.cursor().empty());
    return all;
  }

  Story story(const std::string& name = "p") {
    settle(*pipeline, name);
    const auto history = pipeline->history(about<v1::HistoryRequest>(name)).value();
    Story told;
    for (const v1::Estimate& estimate : history.estimates()) {
      told.push_back(estimate.cause() + " " + std::to_string(estimate.exposures()));
      EXPECT_EQ(estimate.revision(), told.size());
    }
    return told;
  }

  // Core's one-shot solve, which knows nothing of stores or order.
  v1::Estimate solved(const v1::Target& target, const Exposures& messages) {
    std::vector<Exposure> exposures;
    for (const v1::Exposure& message : messages) exposures.push_back(from_proto(message));
    return to_proto(solve(from_proto(target), exposures, options.revising.solve));
  }

  // Also for data that give no axis. Returns the solution that was expected.
  v1::Estimate expect_period(const v1::Estimate& found, const v1::Target& target,
                             const Exposures& messages) {
    v1::Estimate expected = solved(target, messages);
    EXPECT_EQ(found.exposures(), messages.size());
    EXPECT_EQ(found.spin_search().DebugString(), expected.spin_search().DebugString());
    EXPECT_EQ(found.epochs_size(), expected.epochs_size());
    for (int k = 0; k < std::min(found.epochs_size(), expected.epochs_size()); ++k) {
      EXPECT_NEAR(found.epochs(k).land(), expected.epochs(k).land(), 1e-9);
    }
    return expected;
  }

  void expect_solution(const v1::Estimate& found, const v1::Target& target,
                       const Exposures& messages) {
    const v1::Estimate expected = expect_period(found, target, messages);
    ASSERT_TRUE(expected.bvls().has_obliquity_deg());
    EXPECT_NEAR(found.bvls().obliquity_deg(), expected.bvls().obliquity_deg(), 0.05);
    // These include the share of a spin period that was itself fitted.
    const v1::Fit& posterior = expected.posterior();
    EXPECT_EQ(posterior.has_obliquity_error_deg(), options.revising.solve.posterior);
    EXPECT_NEAR(found.posterior().obliquity_error_deg(), posterior.obliquity_error_deg(),
                1e-3 * posterior.obliquity_error_deg());
    EXPECT_NEAR(found.posterior().theta_s_error_deg(), posterior.theta_s_error_deg(),
                1e-3 * posterior.theta_s_error_deg());
    EXPECT_EQ(pipeline->verify(about<v1::VerifyRequest>()).targets(0).problems_size(), 0);
  }

  template <typename Call>
  static v1::Error::Code refusal_of(Call call) {
    try {
      call();
    } catch (const Refused& refused) {
      return refused.code();
    }
    return v1::Error::UNSPECIFIED;
  }

  std::atomic<bool> held = false;
  std::atomic<bool> broken = true;
  std::atomic<int> waiting = 0;
  TemporaryFolder folder;
  PipelineOptions options = quick_options();
  std::size_t bulk_bytes = 4 << 20;
  std::unique_ptr<Store> store;
  std::unique_ptr<Pipeline> pipeline;
};

}  // namespace palemap::daemon
