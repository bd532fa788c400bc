#include <atomic>
#include <optional>

#include "palemap/core/infra/parallel.h"
#include "small_planet.h"

// Changes that come while a result is being computed. They are made from within the one solving
// thread, so each meets the same moment on every run.
namespace palemap::daemon {
namespace {

using namespace test;

class ReviserTest : public testing::Test {
 protected:
  ReviserTest() { options.revising.solve.threads = 1; }

  void start() {
    pipeline.emplace(store, options);
    pipeline->register_target(registration(small_target("p")));
    pipeline->register_target(registration(small_target("q")));
  }

  // The solver is busy with another target, and so cannot tell the bootstrap to stop.
  void expect_no_errors_revision_after(const std::function<void()>& change) {
    std::atomic<bool> changed = false;
    std::atomic<bool> done = false;
    std::atomic<int> errors_after_change = 0;
    options.revising.bootstrap_resamples = 200;
    options.revising.publish = [&](const v1::Estimate& made) {
      if (changed && !done && made.cause() == "errors") ++errors_after_change;
    };
    options.revising.before_solve = [&](const std::string& name) {
      if (changed) return;
      if (name == "p") {
        if (pipeline->target_status("p")->revision() == 5) pipeline->send(batch(days(0, 10), "q"));
      } else {
        change();
        changed = true;
        eventually([&] { return !pipeline->target_status("p")->errors_due(); });
        done = true;
      }
    };
    start();
    pipeline->send(batch(days(0, 60)));
    EXPECT_TRUE(eventually([&] { return done.load(); }));
    pipeline.reset();
    EXPECT_EQ(errors_after_change, 0);
  }

  TemporaryFolder folder;
  Store store{folder / "data"};
  PipelineOptions options = quick_options();
  std::optional<Pipeline> pipeline;
};

TEST_F(ReviserTest, ErrorsOfRetractedDataAreNotPublished) {
  expect_no_errors_revision_after([&] {
    auto request = about<v1::RetractRequest>();
    request.set_first_time(0);
    request.set_last_time(days(0, 5).back().time());
    pipeline->retract(request);
  });
}

TEST_F(ReviserTest, ErrorsUnderCorrectedSettingsAreNotPublished) {
  expect_no_errors_revision_after([&] {
    v1::Target corrected = small_target();
    corrected.mutable_planet()->set_spin_period_hours(25);
    pipeline->register_target(registration(corrected, true));
  });
}

TEST_F(ReviserTest, ASolveThatIsUnderWayAtTheEndIsAbandonedAndMadeAtTheNextStart) {
  std::atomic<bool> solving = false;
  options.revising.before_solve = [&](const std::string&) {
    solving = true;
    eventually([] {
      parallel_for(1, 1, [](int, int) {});
      return false;
    });
  };
  start();
  pipeline->send(batch(days(0, 10)));
  EXPECT_TRUE(eventually([&] { return solving.load(); }));
  pipeline.reset();
  EXPECT_EQ(Snapshot(store).progress("p").revision(), 0);

  options.revising.before_solve = {};
  start();
  const v1::TargetStatus status = settle(*pipeline);
  EXPECT_EQ(status.revision(), 1);
  EXPECT_EQ(status.solve_error(), "");
}

TEST_F(ReviserTest, ASolveOfARemovedTargetLeavesNoTraceInItsNamesake) {
  for (const bool fails : {false, true}) {
    std::atomic<bool> replaced = false;
    options.revising.before_solve = [&](const std::string&) {
      if (replaced) return;
      pipeline->remove_target(about<v1::RemoveRequest>());
      pipeline->register_target(registration(small_target()));
      pipeline->send(batch(days(4, 10)));
      replaced = true;
      if (fails) throw std::runtime_error("the solver broke");
    };
    start();
    pipeline->send(batch(days(0, 10)));
    EXPECT_TRUE(eventually([&] { return replaced.load(); }));
    const v1::TargetStatus status = settle(*pipeline);
    EXPECT_EQ(status.revision(), 1);
    EXPECT_EQ(status.solve_error(), "");
    EXPECT_EQ(pipeline->estimate("p", 1).value_or(v1::Estimate()).exposures(), 5 * kPerDay);
    pipeline->remove_target(about<v1::RemoveRequest>());
    pipeline.reset();
  }
}

}  // namespace
}  // namespace palemap::daemon
