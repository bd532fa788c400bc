#include <algorithm>
#include <cmath>
#include <random>

#include "running_pipeline.h"

namespace palemap::daemon {
namespace {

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

TEST_F(PipelineTest, BandsThatArriveDuringASearchLeaveNoStalePeriod) {
  pipeline->register_target(registration(searched_target(), true));
  Exposures first_band = days(0, 8);
  for (v1::Exposure& exposure : first_band) exposure = with_bands(exposure, 1);
  send(first_band);
  held = true;
  pipeline->flush(about<v1::FlushRequest>());
  ASSERT_TRUE(eventually([&] { return waiting > 0; }));
  EXPECT_EQ(send(days(0, 8)).merged(), 64);
  held = false;
  expect_period(flush(), searched_target(), days(0, 8));
}

TEST_F(PipelineTest, ALostExposureIsDamageThatNoRepairCoversUp) {
  send(days(0, 5));
  {
    Transaction transaction(*store);
    transaction.remove_exposure({"p"}, {time_ms(days(2, 3)[0].time())});
    transaction.commit();
  }
  v1::VerifyRequest request;
  request.set_repair(true);
  const v1::Verification result = pipeline->verify(request).targets(0);
  EXPECT_FALSE(result.repaired());
  EXPECT_EQ(result.problems(0),
            "the store is damaged: 39 exposures of \"p\" can be read where 40 were stored");
  EXPECT_THROW(exported(), StoreError);
  EXPECT_THROW(retract(0, days(0, 1)[0].time()), StoreError);
  EXPECT_THROW(pipeline->register_target(registration(quick_target(), true)), StoreError);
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
