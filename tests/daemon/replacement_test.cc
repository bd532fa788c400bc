#include "palemap/daemon/pipeline/limits.h"
#include "running_pipeline.h"

namespace palemap::daemon {
namespace {

// So many exposures, one every `step_s`, from the start of a day.
Exposures series(int count, double step_s, std::optional<double> length_s, int day = 2) {
  Exposures exposures;
  for (int k = 0; k < count; ++k) {
    exposures.push_back(shifted({days(day, day + 1)[0]}, k * step_s)[0]);
    length_s ? exposures.back().set_exposure_s(*length_s) : exposures.back().clear_exposure_s();
  }
  return exposures;
}

Exposures from(const std::string& source, Exposures exposures) {
  for (v1::Exposure& exposure : exposures) exposure.set_source(source);
  return exposures;
}

using OverlapTest = PipelineTest;

TEST_F(OverlapTest, AVisitThatComesAgainLaterIsReportedWithOrWithoutItsLengths) {
  int day = 0;
  for (const std::optional<double> length_s : {std::optional(600.0), std::optional<double>()}) {
    for (const double later_s : {2, 69, -69}) {
      const Exposures visit = series(20, 600, length_s, day++);
      EXPECT_EQ(send(visit).overlapping(), 0);
      EXPECT_EQ(send(visit).overlapping(), 0);
      EXPECT_EQ(send(shifted(visit, later_s)).overlapping(), 20) << day;
    }
  }
  EXPECT_EQ(send(joined(series(5, 600, 600, 7), shifted(series(5, 600, 600, 7), 2))).overlapping(),
            5);
}

TEST_F(OverlapTest, OtherSourcesOtherBandsRoundedTimesAndFilledGapsAreNoOverlap) {
  Exposures blue = series(20, 600, 600), red = shifted(blue, 2);
  for (v1::Exposure& exposure : blue) exposure = with_bands(exposure, 0b0011);
  for (v1::Exposure& exposure : red) exposure = with_bands(exposure, 0b1100);
  EXPECT_EQ(send(joined(blue, red)).overlapping(), 0);
  EXPECT_EQ(send(from("other", shifted(blue, 69))).overlapping(), 0);
  EXPECT_EQ(send(shifted(blue, 20 * 600 - 9)).overlapping(), 0);

  Exposures fast = series(100, 60, {}, 5);
  const Exposures late = {fast[70], fast[20]};
  for (const int gap : {70, 20}) fast.erase(fast.begin() + gap);
  EXPECT_EQ(send(fast).overlapping() + send(late).overlapping(), 0);
}

TEST_F(OverlapTest, ShortExposuresWithinAStoredLongOneAndThoseThatAnUndoBringsBackAreReported) {
  send(series(1, 0, 3600));
  EXPECT_EQ(send(shifted(series(10, 60, 60), 1530)).overlapping(), 5);
  EXPECT_EQ(retract(0, series(1, 0, 3600)[0].time()), 1);
  EXPECT_EQ(undo(1).overlapping(), 1);
}

using ReplacementTest = PipelineTest;

TEST_F(ReplacementTest, ItTakesOnlyItsSourcesSpanAndMakesOneRevision) {
  pipeline->register_target(registration(quick_target(), true));
  const Exposures other = from("other", days(12, 14));
  send(joined(days(0, 30), other));
  const std::uint32_t before = flush().revision();
  const Exposures first_log = exported(), visit = shifted(days(10, 30), 69, 1.02);
  pipeline->stage(staging({visit.begin() + 50, visit.end()}));
  restart();
  pipeline->stage(staging({visit.begin(), visit.begin() + 50}, 1, 1));
  EXPECT_TRUE(same(exported(), first_log));
  const v1::SendReply reply = pipeline->replace(replacing(2));
  EXPECT_EQ(reply.replaced(), 160);
  EXPECT_EQ(reply.accepted(), 160);
  EXPECT_EQ(reply.overlapping(), 0);
  Exposures expected = joined(joined(days(0, 10), other), visit);
  std::ranges::stable_sort(expected, {}, &v1::Exposure::time);
  EXPECT_TRUE(same(exported(), expected));
  EXPECT_EQ(story().back(), "replacement 256");
  EXPECT_EQ(latest().revision(), before + 1);

  const v1::UndoReply undone = undo(reply.retraction());
  EXPECT_TRUE(same(exported(), first_log));
  EXPECT_EQ(latest().revision(), before + 2);
  undo(undone.retraction());
  EXPECT_TRUE(same(exported(), expected));
}

TEST_F(ReplacementTest, ShortExposuresThatMoveByMoreThanTheirLengthLeaveNoneBehind) {
  for (const std::optional<double> length_s : {std::optional(20.0), std::optional<double>()}) {
    for (const double later_s : {69, -485}) {
      const Exposures visit = series(100, 20, length_s);
      send(visit);
      replace(*pipeline, shifted(visit, later_s));
      EXPECT_TRUE(same(exported(), shifted(visit, later_s))) << later_s;
      retract(0, HUGE_VAL);
    }
  }
}

TEST_F(ReplacementTest, PartOfAVisitLeavesTheRestOfIt) {
  const Exposures visit = series(100, 20, 20);
  send(visit);
  EXPECT_EQ(replace(*pipeline, shifted({visit.begin(), visit.end() - 3}, 2)).replaced(), 97);
  EXPECT_EQ(exported().size(), 100);
}

TEST_F(ReplacementTest, BandsOfOneExposureMayComeInSeveralBatches) {
  send(days(0, 1));
  const v1::Exposure whole = shifted({days(0, 1)[3]}, 2)[0];
  pipeline->stage(staging({with_bands(whole, 0b0101)}));
  EXPECT_EQ(pipeline->stage(staging({with_bands(whole, 0b1010)}, 1, 1)).merged(), 1);
  EXPECT_TRUE(pipeline->stage(staging(shifted({whole}, 0, 2), 1, 2)).refused(0).conflict());
  EXPECT_EQ(pipeline->replace(replacing(3)).replaced(), 1);
  EXPECT_TRUE(same({exported()[3]}, {whole}));
}

TEST_F(ReplacementTest, OneThatLacksBatchesOrWasDroppedReplacesNothing) {
  send(days(0, 2));
  const Exposures visit = shifted(days(0, 2), 2);
  const auto is_refused = [&](std::uint32_t batches) {
    return refusal_of([&] { pipeline->replace(replacing(batches)); }) == v1::Error::INVALID;
  };
  EXPECT_EQ(refusal_of([&] { pipeline->stage(staging(visit, 1, 1)); }), v1::Error::INVALID);
  pipeline->stage(staging(visit));
  EXPECT_TRUE(is_refused(2));
  pipeline->register_target(registration(quick_target(), true));
  EXPECT_TRUE(is_refused(1));
  pipeline->stage(staging(visit));
  pipeline->forget_abandoned(unix_seconds() + kKeptForRepeatsS + 1);
  EXPECT_TRUE(is_refused(1));
  for (int number = 1; number <= kMaxStages + 1; ++number) pipeline->stage(staging(visit, number));
  EXPECT_TRUE(is_refused(1));
  EXPECT_TRUE(same(exported(), days(0, 2)));
  EXPECT_EQ(replace(*pipeline, {visit[0]}).accepted(), 1);
}

TEST_F(PipelineTest, AnExportOfManyPagesShowsTheStoreAsItWasAtTheFirst) {
  const Exposures all = series(30000, 1, 1);
  send(all);
  auto request = about<v1::ExposuresRequest>();
  Exposures read;
  int pages = 0;
  do {
    const v1::ExposuresReply page = pipeline->exposures(request);
    read.insert(read.end(), page.exposures().begin(), page.exposures().end());
    request.set_cursor(page.cursor());
    if (++pages > 1) continue;
    replace(*pipeline, shifted({all.begin() + 5000, all.begin() + 15000}, 0.25));
    retract(all[28000].time(), HUGE_VAL);
  } while (!request.cursor().empty());
  EXPECT_GT(pages, 2);
  EXPECT_TRUE(same(read, all));
}

}  // namespace
}  // namespace palemap::daemon
