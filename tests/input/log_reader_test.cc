#include "palemap/clients/input/log_reader.h"

#include <gmock/gmock.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>

#include "palemap/clients/input/log_writer.h"
#include "samples.h"

namespace palemap::input {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

const std::string kHeader = "time,blue,blue_err,red,red_err\n";
const std::string kFirst = "2461041.75,0.125,0.01,-0.5,0.25\n";
const std::string kSecond = "2461042.625,0.3,0.02,,\n";
const std::string kClean = kHeader + kFirst + kSecond;

std::string gzipped(std::string text) {
  z_stream zlib{};
  deflateInit2(&zlib, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&zlib, text.size()), '\0');
  zlib.next_in = reinterpret_cast<Bytef*>(text.data());
  zlib.avail_in = text.size();
  zlib.next_out = reinterpret_cast<Bytef*>(packed.data());
  zlib.avail_out = packed.size();
  deflate(&zlib, Z_FINISH);
  packed.resize(zlib.total_out);
  deflateEnd(&zlib);
  return packed;
}

ByteStream byte_by_byte(const std::string& text) {
  return {"b.csv", [text, at = std::size_t{0}]() mutable {
            return at < text.size() ? text.substr(at++, 1) : "";
          }};
}

void expect_clean_values(const Reading& reading) {
  EXPECT_EQ(reading.error, "");
  EXPECT_THAT(reading.bad_rows, IsEmpty());
  ASSERT_EQ(reading.exposures.size(), 2);
  EXPECT_EQ(reading.exposures[0].time, 2461041.75);
  EXPECT_THAT(reading.exposures[0].flux, ElementsAre(0.125, -0.5));
  EXPECT_THAT(reading.exposures[0].error, ElementsAre(0.01, 0.25));
  EXPECT_EQ(reading.exposures[1].time, 2461042.625);
  EXPECT_THAT(reading.exposures[1].flux, ElementsAre(0.3, testing::IsNan()));
}

std::string with_times(const std::string& name, const char* first, const char* second) {
  return replaced(replaced(replaced(kClean, "time", name), "2461041.75", first), "2461042.625",
                  second);
}

std::vector<std::string> forms_of_the_clean_log() {
  const std::string filled = replaced(kClean, ",,", ",nan,--");
  const std::string spaced = replaced(filled, ",", "   ");
  const std::string rearranged =
      ",red_err,red,note,blue_err,blue,BJD_TDB\n0,2.5D-1,-5.0d-01,\"a, b\",.01,+0.125,2461041.75\n"
      "1,,,\xE9,0.02,0.3,2.461042625E6\n";
  const std::u16string wide(kClean.begin(), kClean.end());
  return {
      kClean,
      kClean.substr(0, kClean.size() - 1),
      "\xEF\xBB\xBF" + kClean,
      as_utf16(u"\uFEFF# 🌍\n" + wide, false),
      as_utf16(u"\uFEFF" + wide, true),
      as_utf16(wide, false),
      gzipped(kClean),
      gzipped(kHeader + kFirst) + gzipped(kSecond),
      gzipped(as_utf16(u"\uFEFF" + wide, false)),
      replaced(kClean, "\n", "\r\n"),
      replaced(kClean, "\n", "\r"),
      replaced(kClean, ",", "\t"),
      replaced(kClean, ",", " , "),
      replaced(replaced(kClean, ",", ";"), ".", ","),
      replaced(kClean, "\n", ",\n"),
      replaced(kClean, "\n", "\n\n  \n,,,,\n# checked\n"),
      replaced(filled, "\n", "  # seen at dusk, #2\n"),
      spaced,
      "# Night 1\n# " + replaced(spaced, "red_err\n", "red_err\n# d - - - -\n"),
      "#" + kClean,
      "# " + kHeader + spaced.substr(spaced.find('\n') + 1),
      "# time blue blue_err red red_err\n" + kFirst + kSecond,
      replaced(replaced(filled, ",", "\t"), "time", "time\t"),
      "#" + kHeader + "# Columns: time blue blue_err red red_err\n" + kFirst + kSecond,
      kHeader + kFirst + "# From here time blue blue_err red red_err are new\n" + kSecond,
      kHeader + "# time,red,red_err,blue,blue_err\n" + kFirst + kSecond,
      "#\t" + replaced(kClean, ",", "\t"),
      replaced(spaced, "red_err\n", "red_err\n---- ---- ---- ---- ----\n"),
      "|" + replaced(replaced(kClean, ",", "|"), "\n", "|\n|"),
      "Photometry of b, 2026\nExported;2026-02-01\n\nsep=,\n" + kClean,
      "```csv\n" + kClean + "```\n",
      "\"Time\",\"BLUE\",\"Blue Err\",\"red\",\"e_red\"\n" + kFirst + kSecond,
      kHeader + "d,,,,\n" + kFirst + kSecond,
      rearranged,
      replaced(kClean, ",,", ",-,-"),
      replaced(kClean, ",,", ",...,…"),
      kClean + "2461043.5,,,-,-\nnan,nan,nan,nan,nan\n",
      kHeader + "2461041.75,,,-0.5,0.25\n" + kSecond + "2461041.75,0.125,0.01,,\n",
      ("time,blue,blue_err,red,red.mask,red_err\n2461041.75,0.125,0.01,-0.5,False,0.25\n"
       "2461042.625,0.3,0.02,7,True,1\n"),
      with_times("MJD", "61041.25", "61042.125"),
      with_times("time (MJD)", "61041.25", "61042.125"),
      with_times("time", "2026-01-01T06:00:00", "2026-01-02T04:00:00+01:00"),
      replaced(
          replaced(with_times("date", "2026-01-01 06:00:00", "2026-01-02 03:00"), ",,", ",--,--"),
          ",", " "),
      // Two logs joined, the second with its columns in another order.
      kHeader + kFirst + "\xEF\xBB\xBFtime,red,red_err,blue,blue_err\n2461042.625,,,0.3,0.02\n",
      "# " + kHeader + kFirst + "# time red red_err blue blue_err\n2461042.625 -- -- 0.3 0.02\n",
  };
}

TEST(LogReader, EveryFormOfALogGivesTheSameExposuresHoweverItsBytesArrive) {
  for (const std::string& text : forms_of_the_clean_log()) {
    SCOPED_TRACE(text);
    expect_clean_values(read_log(text));
    expect_clean_values(read_log(byte_by_byte(text)));
  }
}

TEST(LogReader, GivesARowWithoutWaitingForTheNext) {
  for (const char* end : {"\n", "\r\n", "\r"}) {
    int reads = 0;
    LogReader reader(
        {"pipe", [&] { return ++reads == 1 ? replaced(kHeader + kFirst, "\n", end) : ""; }},
        target_from(kTargetText), {});
    EXPECT_TRUE(reader.next());
    EXPECT_EQ(reads, 1);
  }
}

TEST(LogReader, ABadRowIsReportedWithItsLineAndTheOthersAreKept) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"2461041.8,abc,0.01,0.1,0.01", "blue: \"abc\" is not a number"},
      {"2461041.8,0.1,0,0.1,0.01", "blue_err: "},
      {"2461041.8,0.1,0.01,0.1,", "red_err: "},
      {"2461041.8,inf,0.01,0.1,0.01", "blue: "},
      {"nan,0.1,0.01,0.1,0.01", "time: needs a finite number"},
      {",0.1,0.01,0.1,0.01", "time: needs a finite number"},
      {"2026-02-30T00:00,0.1,0.01,0.1,0.01", "is not an ISO 8601 date"},
      {"61041.3,0.1,0.01,0.1,0.01", "name the column mjd"},
      {"2461041.8,0.1,0.01,0.1", "has 5 names but this row has 4 cells"},
      {"2461041,8,0.1,0.01,0.1,0.01", "decimal commas"},
      {"2461041.8,\"0.1,0.01,0.1,0.01", "quote"},
      {"#N/A,0.1,0.01,0.1,0.01", "time: \"#N/A\" is not a number"},
      {"########,0.1,0.01,0.1,0.01", "is not a number"},
      {"end of night", "has 1 cell"},
      {"2461041.8 0.1 0.01 0.1 0.01,,,,", "is not a number"},
      {"2461041.75,0.126,0.01,-0.5,0.25", "conflict: line 2 has the same time"}};
  const std::string log = kHeader + kFirst + "?\n" + kSecond;
  for (const auto& [row, problem] : cases) {
    SCOPED_TRACE(row);
    Reading reading = read_log(replaced(log, "?", row));
    EXPECT_THAT(std::exchange(reading.bad_rows, {}),
                ElementsAre(AllOf(StartsWith("b.csv, line 3: "), HasSubstr(problem))));
    expect_clean_values(reading);
  }
}

TEST(LogReader, ARepeatedRowCountsOnceUnlessItsSourceDiffers) {
  const Reading repeated = read_log(kClean + kClean);
  expect_clean_values(repeated);
  EXPECT_EQ(repeated.duplicates, 2);
  EXPECT_EQ(read_log("source," + kHeader + "a," + kFirst + "b," + kFirst).exposures.size(), 2);
}

TEST(LogReader, AFileThatCannotBeReadIsRefusedWithTheCause) {
  const std::string packed = gzipped(kClean);
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "empty"},
      {kFirst + kClean, "line 1: no header"},
      {replaced(kClean, "red_err", "red_er"), "[columns] \"red_err\" = \"red_er\""},
      {"time,blue,blue_err,red,red_err,blue\n", "columns 2 and 6 could both be \"blue\""},
      {kClean + "time,blue,blue_err\n", "line 4: the header lacks \"red\""},
      {"exposure_s [m]," + kHeader, "convert it to seconds"},
      {kHeader + "d,mag,mag,mag,mag\n" + kFirst, "column \"blue\" is in \"mag\""},
      {kHeader + "2461041.75,1e9,1e7,1e9,1e7\n", "flux_unit"},
      {packed.substr(0, packed.size() - 5), "cut short"},
      {packed + "trailing", "damaged"},
      {"PK\x03\x04", "save the table as CSV"},
      {std::string(100, '\0'), "neither a text table nor a FITS file"},
      {"SIMPLE  =                    T", "FITS file is damaged"},
      {kClean + std::string(kMaxLineBytes + 1, '1'), "line 4: the line is longer than the limit"}};
  for (const auto& [text, problem] : cases) {
    EXPECT_THAT(read_log(text).error, AllOf(StartsWith("b.csv"), HasSubstr(problem)));
  }
}

TEST(LogReader, AChoiceBetweenTimeColumnsIsAnnounced) {
  const Reading reading =
      read_log("jd," + replaced(kHeader, "time", "bjd") + "2461041.7," + kFirst);
  EXPECT_EQ(reading.exposures.at(0).time, 2461041.75);
  EXPECT_THAT(reading.notes, ElementsAre(HasSubstr("from \"bjd\", not from \"jd\"")));
}

TEST(LogReader, ARowWhoseSourceMakesItLookLikeACommentIsAnnounced) {
  EXPECT_THAT(read_log("source," + kHeader + "#1," + kFirst + "# dusk\n").notes,
              ElementsAre(HasSubstr("line 2: taken for a comment")));
}

TEST(LogReader, ATargetFileCanNameTheColumns) {
  const TargetFile target = target_from(
      kTargetText + std::string("[columns]\nmjd = 'T-MID'\nblue = 'red'\nred = 'Flux 2'"));
  expect_clean_values(read_log(replaced(with_times("t-mid", "61041.25", "61042.125"),
                                        "blue,blue_err,red,", "red,blue_err,flux_2,"),
                               target));
}

TEST(LogReader, BandsThatDifferOnlyInCaseKeepTheirOwnColumns) {
  const auto renamed = [](const std::string& text) {
    return replaced(replaced(text, "\"blue\"", "\"r\""), "\"red\"", "\"R\"");
  };
  const TargetFile target = target_from(renamed(kTargetText));
  expect_clean_values(read_log("time,r,r_err,R,R_err\n" + kFirst + kSecond, target));
  EXPECT_THAT(read_log("time,r,r_ERR,R,R_ERR\n" + kFirst, target).error, HasSubstr("lacks"));
}

TEST(LogReader, CountsNeedTheExposureTimeButNoErrors) {
  TargetFile target = target_from(kTargetText);
  target.target.flux_unit = FluxUnit::kCounts;
  for (Band& band : target.target.bands) band = {band.name, {}, {}, 1e8, 0.1};
  const Reading reading = read_log("time,EXPTIME,blue,red\n2461041.75,3600,400,390\n", target);
  ASSERT_EQ(reading.exposures.size(), 1) << reading.error;
  EXPECT_EQ(reading.exposures[0].exposure_s, 3600);
  EXPECT_THAT(reading.exposures[0].error, ElementsAre(testing::IsNan(), testing::IsNan()));
  EXPECT_THAT(read_log("time,blue,red\n", target).error, HasSubstr("lacks \"exposure_s\""));
}

TEST(LogReader, EveryRowOfADamagedLogIsEitherReadOrReported) {
  std::mt19937 random(4);
  const TargetFile target = target_from(kTargetText);
  const std::string noise = "0123456789.,;eE-+ \"x\t\xFF";
  for (int trial = 0; trial < 300; ++trial) {
    constexpr int kRows = 20;
    std::string text = kHeader;
    for (int i = 0; i < kRows; ++i) {
      std::string row = replaced(kFirst, "41.", std::to_string(50 + i) + ".");
      if (i % 3 == 0) row[random() % (row.size() - 1)] = noise[random() % noise.size()];
      text += row;
    }
    const Reading reading = read_log(text, target);
    EXPECT_EQ(reading.exposures.size() + reading.duplicates + reading.bad_rows.size(), kRows)
        << text;
  }
}

TEST(LogWriter, WhatItWritesReadsBackExactly) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> unit(0.001, 1);
  for (int trial = 0; trial < 200; ++trial) {
    TargetFile file = target_from(kTargetText);
    if (trial % 2 == 0) file.target.geometry = Geometry::kPerExposure;
    file.target.bands[0].name = awkward_text(random) + "0";
    file.target.bands[1].name = "1" + awkward_text(random) + "1";
    const LogWriter writer(file.target, LogWriter::Sources::kWritten);
    std::string text = writer.header();
    std::vector<Exposure> written;
    for (int i = 0; i < 10; ++i) {
      Exposure exposure{file.target.epoch + i + unit(random),
                        i == 0 ? "" : awkward_text(random),
                        i % 2 == 0 ? std::optional(1e4 * unit(random)) : std::nullopt,
                        {unit(random) - 0.2, i == 3 ? std::nan("") : 1e-20 * unit(random)},
                        {unit(random), unit(random)}};
      if (trial % 2 == 0) exposure.sub_points = {unit(random), -1.234, 0, 360 * unit(random)};
      text += writer.row(exposure);
      written.push_back(exposure);
    }
    const Reading reading = read_log(text, file);
    EXPECT_TRUE(std::equal(
        written.begin(), written.end(), reading.exposures.begin(), reading.exposures.end(),
        [](const Exposure& a, const Exposure& b) {
          return a.time == b.time && a.source == b.source && same_measurement(a, b);
        }))
        << text << reading.error;
  }
}

}  // namespace
}  // namespace palemap::input
