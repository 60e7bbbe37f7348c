#include <gmock/gmock.h>

#include "client/readers/files.h"
#include "client/readers/table_summary.h"
#include "tests/support/scratch.h"
#include "tests/support/tdms_writer.h"

namespace matident {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::filesystem::path BinaryFixture(const std::string& name) {
  return ProjectFile("tests/data/tables/" + name);
}

void ExpectCreepRows(const Table& table) {
  ASSERT_TRUE(table.Find({"time"}) != nullptr && table.Find({"force"}) != nullptr)
      << testing::PrintToString(table.Names());
  EXPECT_THAT(table.Find({"time"})->values, ElementsAre(0, 0.5, 1));
  EXPECT_THAT(table.Find({"force"})->values, ElementsAre(-0.625, 2, 1500));
}

TEST(BinaryFile, EachFormatGivesTheSameRows) {
  for (const char* name : {"creep.h5", "creep-4.mat", "creep-5.mat", "creep-73.mat", "creep.xls"}) {
    SCOPED_TRACE(name);
    ExpectCreepRows(ReadTable(BinaryFixture(name)));
  }
}

TEST(BinaryFile, UnitsMayStandInAListOrBesideTheValues) {
  for (const char* name : {"compound.h5", "groups.h5", "groups.mat"}) {
    SCOPED_TRACE(name);
    const Table table = ReadTable(BinaryFixture(name));
    ASSERT_NO_FATAL_FAILURE(ExpectCreepRows(table));
    EXPECT_EQ(table.Find({"force"})->unit, "kN");
  }
}

TEST(BinaryFile, AnOldWorkbookKeepsItsFormatsAndErrors) {
  const Table table = ReadTable(BinaryFixture("formats.xls"));
  EXPECT_THAT(table.Find({"time"})->values, ElementsAre(43200, 43200.25, 43200.5, 43200.75));
  EXPECT_THAT(table.Find({"strain"})->values, ElementsAre(0, 0.1, 0.2, 0.3));
  EXPECT_THAT(table.Find({"force"})->values, ElementsAre(0, 1.5, testing::IsNan(), 4.5));
  EXPECT_EQ(table.Find({"force"})->unit, "kN");
  EXPECT_THAT(Refusal([&] { table.Numbers(*table.Find({"sum"})); }), HasSubstr("never computed"));
}

TEST(BinaryFile, TdmsChannelsOnOtherClocksOrInOtherUnitsAreNotMixed) {
  const std::string first = TdmsWriter{.interval = 0.5}.Segment({{"force", "N", {1, 2}}});
  const std::string bytes = first + TdmsWriter{.interval = 2}.Segment({{"travel", "mm", {3, 4}}});
  EXPECT_THAT(ParseTable(bytes, "t.tdms").Names(), ElementsAre("time", "force"));
  EXPECT_THAT(ParseTable(bytes, "t.tdms", {.block = 2}).Find({"time"})->values, ElementsAre(0, 2));
  EXPECT_THAT(Refusal([&] {
                ParseTable(first + TdmsWriter{.interval = 0.5}.Segment({{"force", "kN", {3}}}), "t.tdms");
              }),
              HasSubstr("changes its unit"));
}

TEST(BinaryFile, AGroupIsChosenLikeASheet) {
  const Table first = ReadTable(BinaryFixture("creep.h5"), {.sheet = "specimen 1"});
  EXPECT_EQ(first.Find({"force"})->unit, "kN");
  EXPECT_THAT(ReadTable(BinaryFixture("creep.h5")).notes, testing::Contains(HasSubstr("specimen 2")));
  EXPECT_THAT(Refusal([] { ReadTable(BinaryFixture("creep.h5"), {.sheet = "specimen 3"}); }),
              HasSubstr("there is no group"));
}

TEST(BinaryFile, DicSystemsAreRecognised) {
  for (const auto& [name, vendor] : {std::pair{"istra.hdf5", "Istra4D"}, {"vic.mat", "Vic-2D"}}) {
    EXPECT_EQ(ReadTable(BinaryFixture(name)).dialect.vendor, vendor);
    EXPECT_EQ(SummarizeTable(BinaryFixture(name)).invalid_rows, 1) << name;
  }
}

TEST(BinaryFile, TdmsInEachLayout) {
  for (const TdmsWriter& writer :
       {TdmsWriter{.interval = 0.5}, TdmsWriter{.interleaved = true, .interval = 0.5},
        TdmsWriter{.big_endian = true, .interval = 0.5}}) {
    const Table table = ParseTable(writer.Segment({{"force", "kN", {-0.625, 2}}, {"travel", "mm", {7, 8}}}) +
                                       writer.Segment({{"force", "kN", {1500}}, {"travel", "mm", {9}}}),
                                   "t.tdms");
    ExpectCreepRows(table);
    EXPECT_EQ(table.Find({"force"})->unit, "kN");
    EXPECT_THAT(table.Find({"travel"})->values, ElementsAre(7, 8, 9));
  }
}

TEST(BinaryFile, OneThatIsCutOffIsNamedAsSuch) {
  std::vector<std::string> files = {
      TdmsWriter{}.Segment({{"time", "s", {0, 1, 2}}, {"force", "N", {4, 5, 6}}})};
  for (const char* name : {"creep.h5", "istra.hdf5", "creep-4.mat", "creep-5.mat", "creep-73.mat",
                           "creep.xls", "creep.xlsx", "creep.ods"})
    files.push_back(ReadFileBytes(BinaryFixture(name)));
  for (const std::string& bytes : files) {
    for (const size_t length : {bytes.size() * 3 / 5, bytes.size() * 4 / 5, bytes.size() - 9}) {
      EXPECT_THAT(Refusal([&] { ParseTable(bytes.substr(0, length), "cut"); }), HasSubstr("cut off"))
          << "file " << &bytes - files.data() << " at " << length;
    }
  }
}

TEST(BinaryFile, StaysWithinItselfAndItsLimits) {
  EXPECT_THAT(Refusal([] { ReadTable(BinaryFixture("huge.h5")); }), HasSubstr("million values"));

  EXPECT_THAT(Refusal([] { ReadTable(BinaryFixture("linked.h5")); }), HasSubstr("kept in another file"));
}

TEST(BinaryFile, AnyOtherIsRefusedByItsName) {
  std::string noise;
  for (int k = 0; k < 3000; ++k) noise += static_cast<char>(k * k % 251);
  for (const auto& [signature, name] : {std::pair{"\x89PNG\r\n", "PNG image"},
                                        {"%PDF-1.7", "PDF"},
                                        {"\x1F\x8B", "gzip"},
                                        {"\x93NUMPY", "NumPy"},
                                        {"", "binary .zs2 file"}})
    EXPECT_THAT(Refusal([&, head = signature] { ParseTable(head + noise, "test.zs2"); }), HasSubstr(name));
}

}  // namespace
}  // namespace matident
