#include <gmock/gmock.h>

#include "palemap/clients/input/votable_binary.h"
#include "samples.h"

namespace palemap::input {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsNan;

const std::string kRows = R"(<TABLEDATA>
<TR><TD>41.25</TD><TD>A &amp; B</TD><TD>125</TD><TD>10</TD><TD>-0.5</TD><TD>0.25</TD></TR>
<TR><TD> 42.125 </TD><TD/><TD>-1</TD><TD>-1</TD><TD><![CDATA[0.3]]></TD><TD>2E-2</TD></TR>
</TABLEDATA>)";

const std::string kTable = R"(<TABLE>
<FIELD name="time" datatype="double" unit="d" ref="clock"/>
<FIELD ID="source" datatype="char" arraysize="*"/>
<FIELD name="blue" datatype="short" unit="10**-3"><VALUES null="-1"/></FIELD>
<FIELD name="e_blue" datatype="short" unit="10**-3"><VALUES null="-1"/></FIELD>
<FIELD name="red" datatype="double"><DESCRIPTION>Albedo</DESCRIPTION></FIELD>
<FIELD name="e_red" datatype="double"/>
<DATA>)" + kRows + "</DATA></TABLE>";

const std::string kFile = R"(<?xml version="1.0"?>
<VOTABLE><RESOURCE><TIMESYS ID="clock" timeorigin="2461000.5" timescale="TDB"/>
<TABLE><FIELD name="star" datatype="int"/><DATA><TABLEDATA><TR><TD>1</TD></TR></TABLEDATA></DATA>
</TABLE>)" + kTable + "</RESOURCE></VOTABLE>\n";

void expect_the_two_exposures(const Reading& reading) {
  EXPECT_EQ(reading.error, "");
  ASSERT_EQ(reading.exposures.size(), 2);
  EXPECT_EQ(reading.exposures[0].time, 2461041.75);
  EXPECT_EQ(reading.exposures[0].source, "A & B");
  EXPECT_THAT(reading.exposures[0].flux, ElementsAre(0.125, -0.5));
  EXPECT_THAT(reading.exposures[0].error, ElementsAre(0.01, 0.25));
  EXPECT_THAT(reading.exposures[1].flux, ElementsAre(IsNan(), 0.3));
}

TEST(VoTable, UnitsNullsAndTheTimeOriginAreTakenFromTheHeader) {
  const std::string prefixed = replaced(replaced(kFile, "<T", "<v:T"), "</T", "</v:T");
  const std::u16string wide(kFile.begin(), kFile.end());
  for (const std::string& text : {kFile, prefixed, "\xEF\xBB\xBF" + kFile,
                                  as_utf16(u"\uFEFF" + wide, false), as_utf16(wide, true)}) {
    const Reading reading = read_log(text);
    EXPECT_THAT(reading.bad_rows, IsEmpty());
    expect_the_two_exposures(reading);
  }
}

TEST(VoTable, ARowWithTooFewCellsIsABadRow) {
  const Reading reading =
      read_log(replaced(kFile, "<TR><TD> 42", "<TR><TD>41.5</TD></TR><TR><TD> 42"));
  EXPECT_THAT(reading.bad_rows, ElementsAre(HasSubstr("row 2: the table has 6 fields")));
  expect_the_two_exposures(reading);
}

TEST(VoTable, EveryTableIsReadAndRowsThatAreNotAreAnnounced) {
  const std::string overflow = R"(<INFO name="QUERY_STATUS" value="OVERFLOW"/>)";
  const std::string later = replaced(replaced(kTable, "41.25", "51.25"), "42.125", "soon");
  const Reading reading =
      read_log(replaced(kFile, kTable, kTable + overflow + replaced(kTable, "e_red", "x") + later));
  EXPECT_THAT(reading.notes, ElementsAre(HasSubstr("OVERFLOW"), HasSubstr("table 3 is passed")));
  EXPECT_THAT(reading.bad_rows, ElementsAre(HasSubstr("b.csv, table 4, row 2: time")));
  ASSERT_EQ(reading.exposures.size(), 3);
  EXPECT_EQ(reading.exposures[2].time, 2461051.75);
}

TEST(VoTable, ANullIsComparedAsANumber) {
  expect_the_two_exposures(read_log(replaced(kFile, "<TD>-1<", "<TD>-1.00e0<")));
  const std::string floats = replaced(replaced(kFile, "short", "float"), "\"-1\"", "\"-99.9\"");
  expect_the_two_exposures(read_log(replaced(floats, "<TD>-1<", "<TD>-99.90000153<")));
}

TEST(VoTable, TheScaleOfItsTimeSystemIsConverted) {
  const Reading reading = read_log(replaced(kFile, "TDB", "TAI"),
                                   target_from("time_scale = 'tt'\n" + std::string(kTargetText)));
  EXPECT_NEAR(reading.exposures.at(0).time, 2461041.75 + 32.184 / 86400, 1e-9);
}

TEST(VoTable, EveryFileThatIsCutShortIsRefused) {
  for (std::size_t size = 0; size < kFile.size() - 1; size += 3) {
    EXPECT_NE(read_log(kFile.substr(0, size)).error, "") << size;
  }
}

// RFC 4648 gives "Zg==", "Zm8=" and "Zm9v" for "f", "fo" and "foo".
TEST(VoTable, Base64MayComeInAnyPiecesAndBePaddedAnywhereOrNowhere) {
  for (const std::string_view text : {"Zg==Zm8=\nZm9vZm8", "ZmZv Zm9vZm8="}) {
    for (std::size_t cut = 0; cut <= text.size(); ++cut) {
      VoBinaryRows rows({{"char", "8"}}, false, {});
      rows.add_base64(text.substr(0, cut));
      rows.add_base64(text.substr(cut));
      rows.finish();
      std::vector<std::string> cells;
      ASSERT_TRUE(rows.next({0}, cells));
      EXPECT_EQ(cells.at(0), "ffofoofo");
      EXPECT_FALSE(rows.has_remainder());
    }
  }
}

TEST(VoTable, WhatCannotBeReadIsRefusedWithTheCause) {
  const auto with_stream = [](const std::string& stream) {
    return replaced(kFile, kRows, "<BINARY>" + stream + "</BINARY>");
  };
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"<?xml version='1.0'?><html/>", "not a VOTable"},
      {replaced(kFile, "<VOTABLE>", "<!DOCTYPE VOTABLE [<!ENTITY a 'b'>]><VOTABLE>"), "an entity"},
      {replaced(kFile, "<RESOURCE>", replaced(std::string(300, 'a'), "a", "<a>")), "too deeply"},
      {"<!--" + std::string(2 * kMaxLineBytes, 'a'), "longer than the limit"},
      {replaced(kFile, "name=\"red\"", "name=\"red\" arraysize=\"2\""), "one number"},
      {replaced(kFile, "\"double\" unit=\"d\"", "\"float\" unit=\"d\""), "32-bit"},
      {replaced(kFile, "10**-3", "mJy"), "is in \"mJy\""},
      {with_stream("<STREAM href='rows.bin'/>"), "save it in one of those forms"},
      {with_stream("<STREAM encoding='base64'>AAAA</STREAM>"), "ends within a row"},
      {with_stream("<STREAM encoding='base64'>AA*A</STREAM>"), "not base64"},
      {with_stream("<STREAM encoding='base64'>AAAAAAAAAAD/////</STREAM>"), "longer than"}};
  for (const auto& [text, problem] : cases) EXPECT_THAT(read_log(text).error, HasSubstr(problem));
}

}  // namespace
}  // namespace palemap::input
