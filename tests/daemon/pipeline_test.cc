#include <algorithm>
#include <atomic>
#include <cmath>
#include <random>

#include "palemap/daemon/pipeline/refused.h"
#include "small_planet.h"

namespace palemap::daemon {
namespace {

using namespace test;
// Each revision as "<cause> <exposures>".
using Story = std::vector<std::string>;

// A window ends on day 9 of each ten, so phase k's revision has 8 · (10 k + 9) exposures.
const Story kOrbit = {"phase 72", "phase 152", "phase 232", "phase 312", "phase 392", "phase 472"};

Story operator+(Story story, const std::string& revision) {
  story.push_back(revision);
  return story;
}

Story first_phases(int count) { return {kOrbit.begin(), kOrbit.begin() + count}; }

v1::Exposure years_later(v1::Exposure exposure, double years) {
  exposure.set_time(exposure.time() + 365 * years);
  return exposure;
}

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
    store = std::make_unique<Store>(folder / "data");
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

  // Compares with core's one-shot solve, which knows nothing of stores or order.
  void expect_solution(const v1::Estimate& found, const v1::Target& target,
                       const Exposures& messages) {
    std::vector<Exposure> exposures;
    for (const v1::Exposure& message : messages) exposures.push_back(from_proto(message));
    const v1::Estimate expected =
        to_proto(solve(from_proto(target), exposures, options.revising.solve));
    EXPECT_EQ(found.exposures(), messages.size());
    ASSERT_EQ(found.epochs_size(), expected.epochs_size());
    for (int k = 0; k < found.epochs_size(); ++k) {
      EXPECT_NEAR(found.epochs(k).land(), expected.epochs(k).land(), 1e-9);
    }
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
  std::unique_ptr<Store> store;
  std::unique_ptr<Pipeline> pipeline;
};

TEST_F(PipelineTest, AnOrbitInOneBatchGivesEachPhaseARevisionFromTheDataUpToIt) {
  EXPECT_EQ(send(days(0, 60)).accepted(), 480);
  expect_solution(flush(), small_target(), days(0, 60));
  EXPECT_EQ(story(), kOrbit + "flush 480");
  expect_solution(pipeline->estimate("p", 5).value(), small_target(), days(0, 49));
}

TEST_F(PipelineTest, RestartsBetweenBatchesLeaveTheSameRevisions) {
  for (int day = 0; day < 60; day += 15) {
    send(days(day, day + 15));
    restart();
  }
  pipeline->flush(about<v1::FlushRequest>());
  restart();
  EXPECT_EQ(story(), kOrbit + "flush 480");
}

TEST_F(PipelineTest, ThereIsNoEstimateBeforeAPhaseCompletesOrAFlush) {
  EXPECT_EQ(refusal_of([&] { flush(); }), v1::Error::NO_ESTIMATE);
  send(days(0, 9));
  EXPECT_EQ(refusal_of([&] { latest(); }), v1::Error::NO_ESTIMATE);
  EXPECT_FALSE(flush().bvls().constrained());
  send({days(9, 10).front()});
  EXPECT_EQ(story(), (Story{"flush 72", "phase 72"}));
}

TEST_F(PipelineTest, ResendingAndFlushingAgainChangeNothing) {
  send(days(0, 20));
  flush();
  const v1::SendReply reply = send(days(0, 20));
  EXPECT_EQ(reply.accepted(), 0);
  EXPECT_EQ(reply.duplicates(), 160);
  flush();
  EXPECT_EQ(story(), first_phases(2) + "flush 160");
}

TEST_F(PipelineTest, PhasesWithoutExposuresGiveNoRevisionAndLaterOrbitsGoOn) {
  send(days(0, 9));
  send(days(70, 80));
  EXPECT_EQ(story(), (Story{"phase 72", "phase 144"}));
  EXPECT_EQ(latest().epochs().rbegin()->orbit(), 1);
}

TEST_F(PipelineTest, LateDataGiveANewRevisionOverTheSameSpan) {
  send(days(0, 3));
  send(days(4, 25));
  EXPECT_EQ(story(), (Story{"phase 64", "phase 144"}));
  send(days(3, 4));
  EXPECT_EQ(story(), (Story{"phase 64", "phase 144", "late_data 152"}));
  send(days(25, 30));
  EXPECT_EQ(story().back(), "phase 232");
}

TEST_F(PipelineTest, LateDataAfterAFlushGiveARevisionThatStillCoversEverything) {
  send(days(0, 12));
  send(days(13, 15));
  flush();
  send(days(12, 13));
  EXPECT_EQ(story(), (Story{"phase 72", "flush 112", "late_data 120"}));
}

TEST_F(PipelineTest, TheOrderOfArrivalDoesNotChangeTheResult) {
  Exposures exposures = days(0, 60);
  std::shuffle(exposures.begin(), exposures.end(), std::mt19937(7));
  for (auto next = exposures.begin(); next != exposures.end(); next += 40) send({next, next + 40});
  expect_solution(flush(), small_target(), days(0, 60));
}

TEST_F(PipelineTest, StrayTimestampsCompleteNoPhaseAndStopNone) {
  send({years_later(days(0, 1)[0], 3)});
  send(days(0, 14));
  send({years_later(days(14, 15)[0], 5)});
  EXPECT_EQ(story(), first_phases(1));
  send(days(14, 60));
  EXPECT_EQ(flush().exposures(), 482);
  EXPECT_EQ(story(), kOrbit + "flush 482");
}

TEST_F(PipelineTest, AFlushWithAStrayTimestampLeavesLaterPhasesTheirRevisions) {
  send(days(0, 14));
  send({years_later(days(14, 15)[0], 5)});
  flush();
  send(days(14, 18));
  EXPECT_EQ(story(), (Story{"phase 72", "flush 113"}));
  send(days(18, 30));
  EXPECT_EQ(story(), (Story{"phase 72", "flush 113", "phase 152", "phase 232"}));
}

TEST_F(PipelineTest, DaysInTheWrongYearStillLetEstimatesUpdateAndCanBeRetracted) {
  Exposures strays = days(0, 12);
  for (v1::Exposure& stray : strays) stray = years_later(stray, 5);
  send(days(0, 10));
  send(strays);
  const std::uint32_t before = latest().exposures();
  send(days(10, 20));
  EXPECT_EQ(latest().exposures(), before + 80);
  EXPECT_EQ(retract(strays.front().time(), HUGE_VAL), 96);
  EXPECT_EQ(story().back(), "retraction 152");
  send(days(20, 30));
  EXPECT_EQ(story().back(), "phase 232");
}

TEST_F(PipelineTest, OtherValuesAreAConflictUntilTheFirstAreRetracted) {
  Exposures exposures = days(0, 60);
  send(exposures);
  flush();
  v1::Exposure& changed = exposures[100];
  changed.set_flux(0, changed.flux(0) * 1.01);
  const v1::SendReply reply = send({changed});
  ASSERT_EQ(reply.refused_size(), 1);
  EXPECT_TRUE(reply.refused(0).conflict());

  EXPECT_EQ(retract(changed.time(), changed.time(), "another telescope"), 0);
  EXPECT_EQ(retract(changed.time(), changed.time()), 1);
  EXPECT_EQ(story().back(), "retraction 479");
  EXPECT_EQ(send({changed}).accepted(), 1);
  expect_solution(latest(), small_target(), exposures);
}

TEST_F(PipelineTest, IdentityIsTheSourceAndTheMillisecondAlsoWithinABatch) {
  Exposures exposures(4, days(0, 1)[0]);
  exposures[1].set_source("second telescope");
  exposures[3].set_flux(1, 0);
  const v1::SendReply reply = send(exposures);
  EXPECT_EQ(reply.accepted(), 2);
  EXPECT_EQ(reply.duplicates(), 1);
  ASSERT_EQ(reply.refused_size(), 1);
  EXPECT_EQ(reply.refused(0).index(), 3);
}

TEST_F(PipelineTest, RetractingEverythingLeavesAnEmptyEstimateAndAFreshStart) {
  send(days(0, 20));
  story();
  EXPECT_EQ(retract(-HUGE_VAL, HUGE_VAL), 160);
  EXPECT_EQ(story(), first_phases(2) + "retraction 0");
  send(days(0, 10));
  EXPECT_EQ(story().back(), "phase 72");
  EXPECT_EQ(refusal_of([&] { retract(2, 1); }), v1::Error::INVALID);
  EXPECT_EQ(refusal_of([&] { retract(NAN, 1); }), v1::Error::INVALID);
}

TEST_F(PipelineTest, ACosmicRayIsFlaggedAndKeptAndDoesNotMoveTheAxis) {
  Exposures exposures = days(0, 60);
  send(exposures);
  const double clean = flush().bvls().obliquity_deg();
  v1::Exposure ray = exposures[200];
  ray.set_source("hit");
  ray.set_flux(1, ray.flux(1) * 1e4);
  EXPECT_EQ(send({ray}).accepted(), 1);
  const v1::Estimate estimate = latest();
  EXPECT_EQ(estimate.exposures(), 481);
  ASSERT_EQ(estimate.outliers_size(), 1);
  EXPECT_EQ(estimate.outliers(0).source(), "hit");
  EXPECT_NEAR(estimate.bvls().obliquity_deg(), clean, 0.3);
}

TEST_F(PipelineTest, ACorrectionRebuildsTheStacksAndKeepsEarlierRevisions) {
  v1::Target wrong = small_target();
  wrong.mutable_planet()->set_spin_period_hours(31);
  wrong.mutable_orbit()->set_period_days(90);
  wrong.mutable_map()->set_sectors(5);
  EXPECT_EQ(refusal_of([&] { pipeline->register_target(registration(wrong)); }),
            v1::Error::CONFLICT);
  pipeline->register_target(registration(wrong, true));
  send(days(0, 60));
  const v1::Estimate before = flush();

  EXPECT_EQ(pipeline->register_target(registration(small_target(), true)).outcome(),
            v1::RegisterReply::CORRECTED);
  const v1::Estimate after = latest();
  EXPECT_EQ(after.cause(), "target_changed");
  EXPECT_EQ(after.revision(), before.revision() + 1);
  expect_solution(after, small_target(), days(0, 60));
  EXPECT_EQ(pipeline->estimate("p", before.revision()).value().settings().orbit().period_days(),
            90);
  send(days(60, 70));
  EXPECT_EQ(story().back(), "phase 552");
}

TEST_F(PipelineTest, ACorrectionThatWouldMisreadStoredExposuresIsRefused) {
  send(days(0, 1));
  v1::Target swapped = small_target(), per_exposure = small_target();
  swapped.mutable_band()->SwapElements(0, 1);
  per_exposure.set_geometry("per_exposure");
  for (const v1::Target& target : {swapped, per_exposure}) {
    EXPECT_EQ(refusal_of([&] { pipeline->register_target(registration(target, true)); }),
              v1::Error::INVALID);
  }
  EXPECT_EQ(pipeline->register_target(registration(small_target())).outcome(),
            v1::RegisterReply::UNCHANGED);
}

TEST_F(PipelineTest, AnUnknownSpinIsFoundAndTheStoredExposuresAreRefolded) {
  v1::Target target = small_target();
  target.mutable_planet()->clear_spin_period_hours();
  for (const double hours : {18, 34}) target.mutable_planet()->add_spin_period_search_hours(hours);
  pipeline->register_target(registration(target, true));
  send(days(0, 1));
  EXPECT_TRUE(flush().spin_search().searching());
  EXPECT_TRUE(settle(*pipeline).searching());

  send(days(1, 60));
  settle(*pipeline);
  options.revising.solve.posterior = true;
  restart();
  const v1::Estimate estimate = flush();
  EXPECT_NEAR(estimate.spin_search().period_hours(), 24, 0.05);
  restart();
  EXPECT_FALSE(settle(*pipeline).searching());
  expect_solution(estimate, target, days(0, 60));
}

TEST_F(PipelineTest, ASlowSolveHoldsUpNeitherIngestNorOtherTargets) {
  held = true;
  send(days(0, 10));
  ASSERT_TRUE(eventually([&] { return waiting > 0; }));
  EXPECT_EQ(send(days(10, 60)).accepted(), 400);
  EXPECT_EQ(pipeline->target_status("p").value().revisions_due(), 6);
  pipeline->register_target(registration(quick_target("q")));
  send(days(0, 20), "q");
  EXPECT_EQ(story("q"), first_phases(2));
  held = false;
  EXPECT_EQ(story(), kOrbit);
}

TEST_F(PipelineTest, AResultIsDiscardedIfExposuresAreRetractedWhileItIsSolved) {
  held = true;
  send(days(0, 10));
  ASSERT_TRUE(eventually([&] { return waiting > 0; }));
  retract(0, days(0, 1).back().time());
  held = false;
  EXPECT_EQ(story(), Story{"phase 64"});
}

TEST_F(PipelineTest, AFailingSolveIsReportedSparesOtherTargetsAndIsTriedAgainOnAFlush) {
  pipeline->register_target(registration(quick_target("broken")));
  send(days(0, 20), "broken");
  pipeline->flush(about<v1::FlushRequest>("broken"));
  send(days(0, 20));
  EXPECT_EQ(story(), first_phases(2));
  EXPECT_EQ(settle(*pipeline, "broken").solve_error(), "the solver broke");
  broken = false;
  EXPECT_EQ(flush("broken").exposures(), 160);
  EXPECT_EQ(settle(*pipeline, "broken").solve_error(), "");
}

TEST_F(PipelineTest, BootstrapErrorsFollowThePointEstimateInARevisionOfTheirOwn) {
  send(days(0, 60));
  settle(*pipeline);
  options.revising.bootstrap_resamples = 20;
  restart();
  const v1::Estimate with_errors = flush();
  EXPECT_EQ(story(), kOrbit + "flush 480" + "errors 480");
  const v1::Estimate point = pipeline->estimate("p", 7).value();
  EXPECT_FALSE(point.bvls().has_obliquity_error_deg());
  EXPECT_GT(with_errors.bvls().obliquity_error_deg(), 0);
  EXPECT_EQ(with_errors.bvls().obliquity_deg(), point.bvls().obliquity_deg());
}

TEST_F(PipelineTest, ANewerPhaseSupersedesABootstrapAndARestartResumesOne) {
  options.revising.bootstrap_resamples = 100000;
  restart();
  const auto awaits_errors = [&](std::uint32_t revision) {
    return eventually([&] {
      const v1::TargetStatus status = pipeline->target_status("p").value();
      return status.revision() == revision && status.errors_due();
    });
  };
  send(days(0, 50));
  ASSERT_TRUE(awaits_errors(5));
  send(days(50, 60));
  ASSERT_TRUE(awaits_errors(6));
  options.revising.bootstrap_resamples = 20;
  restart();
  EXPECT_EQ(story(), kOrbit + "errors 472");
  EXPECT_EQ(latest().bvls().obliquity_deg(),
            pipeline->estimate("p", 6).value().bvls().obliquity_deg());
}

TEST_F(PipelineTest, VerificationFindsWrongMissingAndSpuriousCellsAndRepairsThem) {
  send(days(0, 60));
  flush();
  {
    Transaction transaction(*store);
    Stacks stacks = transaction.stacks("p");
    stacks.at({1, Part::kWindow, 2}).bands[0].albedo *= 1.00001;
    stacks[{40, Part::kWindow, 0}] = stacks.at({2, Part::kWindow, 3});
    stacks.erase({2, Part::kWindow, 3});
    transaction.replace_stacks("p", stacks);
    transaction.commit();
  }
  v1::VerifyRequest request;
  EXPECT_EQ(pipeline->verify(request).targets(0).problems_size(), 3);
  request.set_repair(true);
  EXPECT_TRUE(pipeline->verify(request).targets(0).repaired());
  expect_solution(latest(), small_target(), days(0, 60));
}

}  // namespace
}  // namespace palemap::daemon
