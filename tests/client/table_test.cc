#include "client/readers/table.h"

#include <gmock/gmock.h>

#include "client/readers/files.h"
#include "client/readers/table_summary.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string RefusalOfColumn(const std::string& text, size_t column) {
  return Refusal([&] {
    const Table table = ParseTable(text, "t.csv");
    table.Numbers(table.columns.at(column));
  });
}

TEST(Table, OrdinarySpellingsGiveTheSameNumbers) {
  for (const char* text : {
           "time [s],force [N]\n0,0.5\n1.5,-2e3\n",
           "\xEF\xBB\xBFTime (s), Force (N)\r\n0, .5\r\n\r\n1.5, -2000",
           "sep=;\ntime [s];force [N];\n0;0,5;\n;;\n1,5;-2,0E+003;\n",
           "Tensile test\nThickness\t3\tmm\n\nTIME\tFORCE\ns\tN\n0\t0,5\n1,5\t-2000\n",
           "\"time [s]\",\"force [N]\"\n\"0\",\"0,5\"\n\"1,5\",\"-2000\"\n",
           "# written by numpy\n# time/s,force/N\n0,0.5\n# paused\n1.5,-2000\n",
           "  time [s]   force [N]\n  0   0.5\n  1.5   -2000\n",
           "time,force\n[s],[N]\n0,0.5\ntime,force\n[s],[N]\n1.5,-2000\n",
           "time,force\ns,N\n# first run, slow\n0,0.5\n1.5,-2000\n",
           "\"time\n[s]\",note,\"force\n[N]\"\n0,\"two\nlines\",0.5\n1.5,2\" wide,-2000\n",
           "step,time_s,force_N\n,s,-\npull,0,0.5\npull,1.5,-2000\nTotal,1.5,-1999.5\n",
           "time[s] force[N]\n------- --------\n0 0.5\n1.5 -2000\n",
           "time,force,strain,T\ns,N,1,degC\n0,0.5,0,20\n1.5,-2000,0,20\n",
           "time in s|note|force in N\r0|first, slow|0.5\r1.5|second|−2000\r",
       }) {
    SCOPED_TRACE(text);
    const Table table = ParseTable(text, "t.csv");
    const TableColumn* time = table.Find({"time"});
    const TableColumn* force = table.Find({"force"});
    ASSERT_TRUE(time != nullptr && force != nullptr);
    EXPECT_THAT(table.Numbers(*time), ElementsAre(0, 1.5));
    EXPECT_THAT(table.Numbers(*force), ElementsAre(0.5, -2000));
    EXPECT_EQ(time->unit + force->unit, "sN");
  }
}

TEST(Table, WithoutAHeaderColumnsAreNumbered) {
  const Table table = ParseTable("1 2\n3 4\n", "t");
  EXPECT_THAT(table.Names(), ElementsAre("1", "2"));
  EXPECT_THAT(table.columns[1].values, ElementsAre(2, 4));
}

TEST(Table, TextInANumberColumnIsNamedEvenInTheFirstRow) {
  EXPECT_THAT(RefusalOfColumn("t,f\n0,1\n1,1O\n2,3\n3,4\n", 1),
              HasSubstr("t.csv:3: '1O' in the column 'f' is not a number"));
  EXPECT_THAT(RefusalOfColumn("t,f\n0,oops\n1,2\n2,3\n3,4\n", 1), HasSubstr("t.csv:2: 'oops'"));
  EXPECT_EQ(RefusalOfColumn("t,f\n0,oops\n1,2\n2,3\n3,4\n", 0), "accepted");
}

TEST(Table, AFailedRowIsNeverTakenForATitleOrAComment) {
  for (const char* text : {"t,f\nNaN,NaN\n1,2\n2,3\n", "t,f\n#DIV/0!,1\n1,2\n2,3\n",
                           "t,f\n0,1\n#VALUE!,2\n2,3\n", "t,f\na_1.csv,\na_2.csv,2\na_3.csv,3\n"}) {
    const Table table = ParseTable(text, "t");
    EXPECT_THAT(table.Names(), ElementsAre("t", "f")) << text;
    EXPECT_THAT(table.lines, ElementsAre(2, 3, 4)) << text;
  }
}

TEST(Table, AnAmbiguousCommaNeedsTheJobToSettleIt) {
  const std::string text = "t\tf\n0\t1,234\n1\t2,500\n";
  EXPECT_THAT(RefusalOfColumn(text, 1), HasSubstr("decimal_mark: comma"));
  const Table settled = ParseTable(text, "t", {','});
  EXPECT_THAT(settled.Numbers(settled.columns[1]), ElementsAre(1.234, 2.5));
  EXPECT_THAT(RefusalOfColumn("t;f\n0,5;1.234\n1,5;2\n", 1),
              HasSubstr("does not go with the file's decimal mark ','"));
}

TEST(Table, RowsOfTheWrongLengthAreRefused) {
  EXPECT_THAT(RefusalOfColumn("t,f\n0,5,1,5\n1,5,2,5\n", 0), HasSubstr("t.csv:2: the row has 4 cells"));
  EXPECT_THAT(RefusalOfColumn("t,f,g\n0,1,2\n1,2,3\n2,3", 0),
              HasSubstr("t.csv:4: the row has only 2 of 3 cells. The file is cut off"));
  EXPECT_THAT(RefusalOfColumn("t,f\n", 0), HasSubstr("no rows"));
  EXPECT_THAT(RefusalOfColumn("", 0), HasSubstr("no rows"));
}

TEST(Table, SummaryCountsRowsThatLackANumber) {
  TableSummary summary;
  summary.Add(ParseTable("file,x,u\na,1,\nb,2,NaN\nc,3,5\nd,4,?\ne,-1,7\nf,0,6\n", "t"));
  EXPECT_EQ(summary.rows, 6);
  EXPECT_EQ(summary.invalid_rows, 3);
  EXPECT_EQ(summary.columns[1].min, -1);
  EXPECT_EQ(summary.columns[2].max, 7);
  EXPECT_THAT(summary.Faults(), ElementsAre(HasSubstr("t:5: '?'")));
}

TEST(Files, MatchInTheOrderOfTheirNumbers) {
  const Scratch folder;
  for (const char* name : {"f_10.csv", "f_2.CSV", "._f_1.csv", "f_1.csv", "times.txt"})
    folder.Write(name, "");
  std::vector<std::string> names;
  for (const auto& path : MatchFiles(folder.path() / "*_*.csv")) names.push_back(path.filename());
  EXPECT_THAT(names, ElementsAre("f_1.csv", "f_2.CSV", "f_10.csv"));
}

}  // namespace
}  // namespace matident
