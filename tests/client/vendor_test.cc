// Small files in the shapes that machines and DIC systems write.
#include <gmock/gmock.h>

#include "client/readers/roles.h"
#include "client/readers/table_summary.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using namespace std::string_literals;

std::vector<double> RoleValues(const Table& table, const std::string& role) {
  const TableColumn* column = FindRole(table, role);
  return column == nullptr ? std::vector<double>() : table.Numbers(*column);
}

TEST(Vendor, MachinesGiveTheSameTimesAndForces) {
  const std::vector<std::array<std::string, 3>> shapes = {
      {"Zwick", "N",
       "\"Probe\"\t\"17\"\n\"L\xE4nge\"\t832.7\t\"mm\"\n\"Pr\xFC"
       "fzeit\"\t\"Standardkraft\"\n\"s\"\t\"N\"\n0\t-6.25e-001\n0.5\t2\n1\t1500\n"},
      {"Shimadzu", "N",
       "\"a\",\"b\",\"c\"\n\"\",10,1\n\n\" 1- "
       "1\"\n\"\x8E\x9E\x8A\xD4\",\"\x8E\x8E\x8C\xB1\x97\xCD\",\n\"sec\",\"N\",\n\"0.00\",-.625,\n\"0.50\",2,"
       "\n\"1.00\",1500,\n"},
      {"MTS, two blocks", "kN",
       "MTS793|MPT|DEU\n\nErfassung\t\tZeit:\t1,5\ts\nWeg\tKraft\nmm\tkN\n0,1\t0,2\n\nErfassung\t\tZeit:\t2,"
       "5\ts\n"
       "Datum\tLaufzeit\tKraft\nd\ts\tkN\n42032\t0\t-0,625\n42032\t0,5\t2\n42032\t1\t1500\n"},
      {"MTS, cycles", "kgf",
       "MTS\r\n\r\nCiclo\t\tTiempo\t20,1\tSec\r\nPuntos: \t2\r\nTiempo\tCh "
       "Force\r\nSec\tkgf\r\n0\t-0,625\r\n0,5\t2\r\n\r\n"
       "Ciclo\t\tTiempo\t30,1\tSec\r\nPuntos: \t1\r\nTiempo\tCh Force\r\nSec\tkgf\r\n1\t1500"},
      {"Mach-1", "gf",
       "<Mach-1 File>\n<INFO>\nOffset:\t151.5\n<END INFO>\n<DATA>\nTime, s\tFz, gf\n0\t-0.625\n0.5\t2\n<END "
       "DATA>\n<INFO>\n"
       "Time:\t10:12:10.246\n<END INFO>\n<DATA>\nTime, s\tFz, gf\n1\t1500\n<END DATA>\n"},
      {"LabVIEW", "Newtons",
       "LabVIEW "
       "Measurement\t\nX_Columns\tNo\n***End_of_Header***\t\n\t\nSamples\t1\t1\t\nY_Unit_"
       "Label\tNewtons\tV\t\nX_Dimension\tTime\tTime\t\n"
       "X0\t0,0E+0\t0,0E+0\t\nDelta_X\t5,0E-1\t5,0E-1\t\n***End_of_Header***\t\t\nX_Value\tCell "
       "(A)\tB\tComment\n\t-0,625\t1\n\t2\t1\tLOST\n\t1500\t1\n"},
      {"Bluehill, Windows-1250", "N",
       "\n\xC8"
       "as;S\xEDla\n(s);(N)\n\"0,0\";\"-0,625\"\n\"0,5\";\"2,0\"\n\"1,0\";\"1500,0\"\n"},
      {"Bluehill, GBK", "N",
       "\n\xCA\xB1\xBC\xE4;\xD4\xD8\xBA\xC9\n(s);(N)\n\"0,0\";\"-0,625\"\n\"0,5\";\"2,0\"\n\"1,0\";\"1500,"
       "0\"\n"},
      {"WinTest", "g",
       "Export\0\r\n Points , Elapsed Time ,  Load ,\r\n   , Sec , g ,\r\n    \r\n  1 ,  0.000 , -0.625 ,\r\n  2 ,  0.500 ,  2 ,\r\n  3 ,  1.000 , 1500 ,\r\n"s},
      {"TestSuite", "N",
       "\xEF\xBB\xBF"
       "File Path: a\nTest: b\n\n\"Load \",\"Time \"\n\"N\",\"sec\"\n-0.625,0\n2,0.5\n1500,1\n"},
      {"recorder", "N",
       "\"Zeit [s];Kraft "
       "[N]\"\r\"0,000e+00;-625,000e-03\"\r\"500,000e-03;2,000e+00\"\r\"1,000e+00;1,500e+03\"\r"},
      {"grouped digits", "N", "ZEIT [s];KRAFT [N]\n0;-0,625\n0,5;2\n1;1.500,0\nMittelwert;500,5\n"},
  };
  for (const auto& [name, unit, text] : shapes) {
    SCOPED_TRACE(name);
    const Table table = ParseTable(text, "t");
    EXPECT_THAT(RoleValues(table, "time"), ElementsAre(0, 0.5, 1));
    ASSERT_THAT(RoleValues(table, "force"), ElementsAre(-0.625, 2, 1500));
    EXPECT_EQ(FindRole(table, "force")->unit, unit);
  }
}

TEST(Vendor, EachMarkOfAFailedPointIsCounted) {
  const std::vector<std::array<std::string, 3>> shapes = {
      {"Vic-3D", "mm",
       " \"X\", \"Y\", \"Z\", \"U\", \"V\", \"W\", \"sigma\", \"x\", \"y\", \"u\", "
       "\"v\"\n1,2,0,0.5,0.25,0,0.01,62,289,7,8\n0,0,0,0,0,0,-1,69,289,0,0\n"},
      {"DICe", "px",
       "***\n*** Digital Image Correlation Engine (DICe), "
       "v1\n***\nSUBSET_ID,COORDINATE_X,COORDINATE_Y,DISPLACEMENT_X,DISPLACEMENT_Y,SIGMA\n0,1,2,5.0E-01,0.25,"
       "0.01\n1,3,4,0,0,-1\n"},
      {"DaVis", "pixel",
       "#DaVis 8.4.0 2D-vector 12 2 1 \"\" \"pixel\" \"\" \"pixel\" \"displacement\" "
       "\"pixel\"\n1\t2\t0.5\t0.25\n3\t4\t0.0000\t0.0000\n"},
      {"DaVis", "pixel",
       "x [pixel];y [pixel];x-displacement [pixel];y-displacement "
       "[pixel];isValid\n1;2;0.5;0.25;1\n3;4;9;9;0\n"},
      {"OpenCorr", "px", "x,y,u,v,u0,v0,ZNCC\n1,2,0.5,0.25,0,-4,0.99\n3,4,9,9,0,0,0.4\n"},
      {"MatchID", "mm",
       "coor.Image X [mm];coor.Image Y [mm];disp.Horizontal Displacement U [mm];disp.Vertical Displacement V "
       "[mm]\n1.0E+000;2.0E+000;5.0E-001;2.5E-001\n3.0E+000;4.0E+000;Non Num\xE9rique;Non Num\xE9rique\n"},
  };
  for (const auto& [vendor, unit, text] : shapes) {
    SCOPED_TRACE(text);
    const Table table = ParseTable(text, "t");
    TableSummary summary;
    summary.Add(table);
    EXPECT_EQ(summary.vendor, vendor);
    EXPECT_EQ(summary.rows, 2);
    EXPECT_EQ(summary.invalid_rows, 1);
    EXPECT_EQ(RoleValues(table, "y").at(0), 2);
    EXPECT_EQ(RoleValues(table, "ux").at(0), 0.5);
    EXPECT_EQ(FindRole(table, "ux")->unit, unit);
  }
}

TEST(Vendor, WhatIsNoRowOfTheTableIsCounted) {
  const Table table =
      ParseTable("t [s],f [N]\n0,1\n1,2\npaused, by operator\n2,3\n\nx [mm],y [mm],z [mm]\n1,2,3\n", "t");
  EXPECT_THAT(table.lines, ElementsAre(2, 3, 5));
  EXPECT_THAT(table.notes, ElementsAre(HasSubstr("1 row(s) have other columns"), HasSubstr("first line 4")));
}

TEST(Vendor, GroupedThousandsFollowTheStatedMark) {
  const Table table = ParseTable("t\tf\n0\t1,234\n1\t2,500\n", "t", {'.'});
  EXPECT_THAT(table.Numbers(table.columns[1]), ElementsAre(1234, 2500));
}

TEST(Vendor, ClocksRunAcrossMidnight) {
  for (const auto& [first, second] : std::vector<std::pair<std::string, std::string>>{
           {"23:59:59,5", "00:00:01"},
           {"11:59:59.5 PM", "12:00:01 AM"},
           {"2024-02-29T23:59:59.5Z", "2024-03-01T01:00:01+01:00"},
           {"31.12.2023 23:59:59,5", "01.01.2024 00:00:01"},
           {"02/03/2024 23:59:59.5", "02/04/2024 00:00:01"},
           {"02/03/2024 23:59:59.5", "03/03/2024 00:00:01"},
           {"0:59.5", "1:01.0"}}) {
    const std::vector<double> times =
        RoleValues(ParseTable("time;f\n" + first + ";1\n" + second + ";2\n", "t"), "time");
    EXPECT_EQ(times.at(1) - times.at(0), 1.5) << first;
  }
  const std::string days = "time,f\n01/02/2024,1\n01/03/2024,2\n";
  EXPECT_THAT(Refusal([&] { RoleValues(ParseTable(days, "t"), "time"); }), HasSubstr("date_order"));
  const std::vector<double> times =
      RoleValues(ParseTable(days, "t", {.date_order = DateOrder::kDayFirst}), "time");
  EXPECT_EQ(times[1] - times[0], 29 * kDay);
}

TEST(Vendor, ALongFileReadsAlikeInEachEncoding) {
  std::string narrow = "Zeit [s];Weg [\xB5m];Bemerkung\r\n", wide = "\xFF\xFE";
  for (int row = 0; row < 60000; ++row)
    narrow += std::to_string(row) + ",5;" + (row == 50000 ? "NaN" : "-1,25") + ";\r\n";
  for (const char byte : narrow) wide += {byte, '\0'};
  for (const std::string& text : {narrow, wide}) {
    const Table table = ParseTable(text, "t");
    ASSERT_EQ(table.lines.size(), 60000);
    EXPECT_EQ(table.lines.back(), 60001);
    EXPECT_EQ(table.Numbers(table.columns[0]).back(), 59999.5);
    EXPECT_EQ(table.columns[1].unit, "µm");
    EXPECT_EQ(std::ranges::count(table.Numbers(table.columns[1]), -1.25), 59999);
  }
}

TEST(Vendor, WorkbooksGiveTheirStoredValues) {
  for (const char* name : {"tests/data/tables/creep.xlsx", "tests/data/tables/creep.ods"}) {
    SCOPED_TRACE(name);
    const Table table = ReadTable(ProjectFile(name));
    EXPECT_THAT(RoleValues(table, "force"), ElementsAre(0.5, 1, 1500));
    EXPECT_NEAR(RoleValues(table, "time")[2] - RoleValues(table, "time")[0], 90, 1e-4);
    EXPECT_THAT(table.notes, ElementsAre(HasSubstr("and not 'Info'")));
    EXPECT_THAT(Refusal([&] { ReadTable(ProjectFile(name), {.sheet = "Dat"}); }),
                HasSubstr("Did you mean 'Data'"));
  }
  EXPECT_THAT(Refusal([] { ParseTable("PK\x03\x04 cut off", "t"); }), HasSubstr("damaged"));
}

TEST(Vendor, RealExportsGiveTheirCheckValues) {
  if (!std::filesystem::exists(SharedFolder("formats"))) GTEST_SKIP() << "../shared is absent";
  struct Check {
    const char* file;
    size_t rows, invalid, column;
    const char* unit;
    double extreme;
  };
  for (const Check& check : std::vector<Check>{{"zwick.csv", 18876, 0, 2, "N", 86.5222},
                                               {"shimadzu.csv", 5598, 0, 1, "N", 4.859375},
                                               {"mts-two-blocks.dat", 455, 0, 4, "kN", -354.07654},
                                               {"mts-cycles.dat", 510, 0, 2, "kgf", -62.036354},
                                               {"mach1.txt", 37790, 0, 2, "gf", 24779.506261},
                                               {"labview-implicit-time.lvm", 10, 0, 0, "s", 9 * 3.90625e-5},
                                               {"labview-comments.lvm", 9, 0, 1, "MPa", NAN},
                                               {"no-header.xlsx", 83, 0, 2, "", 47.1315802},
                                               {"vic3d.csv", 4212, 895, 3, "mm", NAN},
                                               {"aramis.csv", 4064, 0, 1, "mm", NAN},
                                               {"matchid.csv", 9310, 0, 2, "mm", 0.04303595648},
                                               {"dice.txt", 972, 0, 3, "px", NAN},
                                               {"davis.txt", 60000, 0, 2, "pixel", 54.1145},
                                               {"opencorr.csv", 30000, 850, 2, "px", NAN}}) {
    SCOPED_TRACE(check.file);
    const TableSummary summary = SummarizeTable(SharedFolder("formats") / check.file);
    EXPECT_EQ(summary.rows, check.rows);
    EXPECT_EQ(summary.invalid_rows, check.invalid);
    const TableSummary::Column& column = summary.columns.at(check.column);
    EXPECT_EQ(column.unit, check.unit);
    if (std::isnan(check.extreme)) continue;
    EXPECT_NEAR((check.extreme < 0 ? column.min : column.max) / check.extreme, 1, 1e-8);
  }
}

TEST(Vendor, RealExportsWithNamedColumnsGiveTheirCheckValues) {
  if (!std::filesystem::exists(SharedFolder("formats"))) GTEST_SKIP() << "../shared is absent";
  struct Check {
    const char* file;
    unsigned block;
    size_t rows;
    const char *column, *unit;
    double largest;
  };
  for (const Check& check :
       std::vector<Check>{{"antonpaar.csv", 1, 60, "Contrainte de Cisaillement", "Pa", 73.196},
                          {"cellscale-biax.csv", 0, 3082, "XForce", "mN", 1032},
                          {"afmworkshop.csv", 0, 1015, "Extend Force", "nN", 4240.6828},
                          {"fischer.txt", 1, 1200, "F", "", 299.995},
                          {"eplexor.xls", 0, 210, "E'", "MPa", 9228.633356},
                          {"raw1.tdms", 0, 2000, "time", "s", 1999 * 2e-5},
                          {"raw1.tdms", 0, 2000, "First  Channel", "Volts", 0.41474654}}) {
    SCOPED_TRACE(check.file);
    const TableSummary summary = SummarizeTable(SharedFolder("formats") / check.file, {.block = check.block});
    EXPECT_EQ(summary.rows, check.rows);
    const auto column = std::ranges::find(summary.columns, check.column, &TableSummary::Column::name);
    ASSERT_NE(column, summary.columns.end());
    EXPECT_EQ(column->unit, check.unit);
    EXPECT_NEAR(column->max / check.largest, 1, 1e-7);
  }
  for (const auto& [file, rows, invalid] : {std::tuple{"vic2d.mat", 9728, 783},
                                            {"istra-step1.hdf5", 2450, 538},
                                            {"mts-ramp.txt", 391, 0},
                                            {"mts-hold.txt", 1589, 0}}) {
    const TableSummary summary = SummarizeTable(SharedFolder("formats") / file);
    EXPECT_EQ(summary.rows, rows) << file;
    EXPECT_EQ(summary.invalid_rows, invalid) << file;
  }
}

}  // namespace
}  // namespace matident
