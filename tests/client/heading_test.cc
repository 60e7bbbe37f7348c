// Units in headers, and the tables of machines that were once misread.
#include "client/readers/heading.h"

#include <gmock/gmock.h>

#include "client/readers/roles.h"
#include "client/readers/table_files.h"
#include "core/base/units.h"
#include "core/formula/formula.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Heading, AUnitIsFoundInEachUsualPlace) {
  for (const char* text :
       {"Force [kN]", "Force (kN)", "Force(kN)", "Force/kN", "Force / kN", "Force in kN", "Force, kN",
        "Force_kN", "Force kN", "Force.kN.", "ForcekN", "Force {kN}", "Force（kN）"}) {
    EXPECT_EQ(Heading(text).name, "Force") << text;
    EXPECT_EQ(Heading(text).unit, "kN") << text;
  }
  for (const auto& [text, unit] :
       std::vector<std::pair<std::string, std::string>>{{"Force(nN)", "nN"},
                                                        {"Load (V)", "V"},
                                                        {"Load (tf)", "tf"},
                                                        {"Time_S", "S"},
                                                        {"Strain%", "%"},
                                                        {"rate_mm_s", "mm/s"},
                                                        {"Stress N/mm2", "N/mm2"},
                                                        {"Temp (°F)", "°F"},
                                                        {"Load (counts)", "counts"}})
    EXPECT_EQ(Heading(text).unit, unit) << text;
}

TEST(Heading, AUnitThatSuitsTheNameIsFoundAnywhere) {
  for (const char* text : {"kN Force", "[kN] Force", "Force_kN_1", "Load_kN_filtered", "Force (kN, raw)",
                           "Force\u00A0kN", "Force|kN", "Force【kN】", "Force (ｋＮ)"})
    EXPECT_EQ(Heading(text).unit, "kN") << text;
  for (const char* text : {"% Strain", "%Elongation"}) EXPECT_EQ(Heading(text).unit, "%") << text;
}

TEST(Heading, AMultiplierLeavesTheUnitUnknown) {
  for (const char* text : {"Force (x1000 N)", "Force (10^3 N)", "Force x10^3 (N)", "Force (N) x1000",
                           "Force (t)", "Strain (1e-6)", "Strain (E-6)"}) {
    EXPECT_FALSE(ParseUnit(Heading(text).unit)) << text;
    EXPECT_THAT(Heading(text).name, testing::AnyOf("Force", "Strain"));
  }
}

TEST(Heading, AnIndexOrARemarkIsNoUnit) {
  for (const char* text : {"force_in", "u_s", "true_strain", "Force (left)", "Force (ch2)", "strain_x",
                           "sigma_m", "F(t)", "displacement x10", "min force", "bar 1 stress"})
    EXPECT_EQ(Heading(text).unit, "") << text;
}

TEST(UnitNames, HaveAllPrefixesAndUsUnits) {
  const UnitSystem units("mm-N-s");
  EXPECT_DOUBLE_EQ(units.Factor("nN", kForce, ""), 1e-9);
  EXPECT_DOUBLE_EQ(units.Factor("fN", kForce, ""), 1e-15);
  EXPECT_DOUBLE_EQ(units.Factor("Kilonewtons", kForce, ""), 1e3);
  EXPECT_DOUBLE_EQ(units.Factor("tf", kForce, ""), 9806.65);
  EXPECT_DOUBLE_EQ(units.Factor("TPa", kStress, ""), 1e6);
  EXPECT_NEAR(units.Factor("lbf-in", kForce * kLength, ""), 112.985, 1e-3);
  EXPECT_DOUBLE_EQ(units.Factor("kHz", kDimensionless / kTime, ""), 1e3);
  EXPECT_NEAR(Convert(212, ParseUnit("°F").value_or(Unit{}), ParseUnit("degC").value_or(Unit{})), 100, 1e-12);
  // Milli or mega?
  EXPECT_FALSE(ParseUnit("mn"));
}

TEST(Formula, FollowsTheUsualPrecedence) {
  const Formula formula("-2^2 + 3 * (a - 'b c') / max($3, 1) + ln(exp(a)) + 2^3^2", "key");
  EXPECT_THAT(formula.variables(), ElementsAre("a", "b c", "3"));
  EXPECT_DOUBLE_EQ(formula(std::array{5.0, 1.0, 2.0}), -4 + 6 + 5 + 512);
  for (const std::string& text :
       std::vector<std::string>{"", "1 +", "(a", "a b", "max(1)", "f(1)", "'a", std::string(5000, '(')})
    EXPECT_NE(Refusal([&] { Formula(text, "key"); }), "accepted") << text;
}

Table FaultTable(const std::string& name, const TableOptions& options = {}) {
  return ReadTable(ProjectFile("tests/data/faults/" + name), options);
}

void ExpectLargest(const Table& table, const std::string& name, double largest, const std::string& unit) {
  const TableColumn* column = table.Find({name});
  ASSERT_NE(column, nullptr) << name << " is not among " << testing::PrintToString(table.Names());
  double found = -HUGE_VAL;
  for (const double value : table.Numbers(*column)) found = std::fmax(found, value);
  EXPECT_NEAR(found, largest, 1e-6 * largest) << name;
  EXPECT_EQ(column->unit, unit) << name;
}

TEST(MachineTable, UnitsAfterAnUnderscore) {
  const Table table = FaultTable("cellscale-biotester.csv");
  for (const auto& [role, unit] : {std::pair{"time", "S"}, {"travel", "um"}, {"force", "mN"}}) {
    ASSERT_NE(FindRole(table, role), nullptr) << role;
    EXPECT_EQ(FindRole(table, role)->unit, unit);
  }
}

TEST(MachineTable, IntervalsOfARheometer) {
  const Table table = FaultTable("rheocompass.csv");
  EXPECT_EQ(table.lines.size(), 12);
  EXPECT_EQ(table.blocks.size(), 2);
  ExpectLargest(table, "Shear Strain", 1.8647, "%");
}

TEST(MachineTable, ABlockWhoseRowsHaveAllFailedIsOneOfItsOwn) {
  const std::string header = "point\ttime\tforce\tnote\tmore\n\t\t\tof\twaves\n\t[s]\t[N]\t\t\n";
  const std::string text = header + "1\t0\t5\t\t\n2\t1\t6\t\t\n\nInterval:\t2\n" + header +
                           "1 (invalid)\t\t\t\t\n\nInterval:\t3\n" + header + "1\t7\t8\t\t\n";
  EXPECT_EQ(ParseTable(text, "t.csv", {.block = 1}).lines.size(), 2);
  ExpectLargest(ParseTable(text, "t.csv", {.block = 3}), "force", 8, "N");
}

TEST(MachineTable, ResultsBetweenTheCurves) {
  const Table table = FaultTable("fischerscope.txt");
  EXPECT_EQ(table.lines.size(), 15);
  ExpectLargest(table, "F", 112.5, "");
}

TEST(MachineTable, ThreeHeaderRows) {
  const Table table = FaultTable("recorder-three-header-rows.csv");
  ExpectLargest(table, "Gauge in A", 0.788797, "V");
  EXPECT_EQ(table.Find({"2"}), table.Find({"Gauge in A"}));
}

TEST(MachineTable, NamesInTheTitles) {
  ExpectLargest(FaultTable("ta-q800-sig-names.txt"), "Stress", 8.1152, "MPa");
}

TEST(MachineTable, OneRecordInTwoFiles) {
  const Table first = FaultTable("ramp-and-hold-1.txt"), second = FaultTable("ramp-and-hold-2.txt");
  EXPECT_TRUE(Continues(first, second));
  EXPECT_FALSE(Continues(first, first));
  const Table record = JoinTables({second, first}, true);
  EXPECT_EQ(record.lines.size(), 29);
  EXPECT_EQ(record.SourceOf(0), first.source);
}

TEST(MachineTable, UnitsAndNamesInRarerPlaces) {
  for (const char* header : {"time,strain,force\n# s,%,kN\n", "# Units: s, %, kN\ntime,strain,force\n",
                             "Force unit:,kN\n\ntime,strain,force\n", "time,strain,force\n1,2,3\ns,%,kN\n",
                             "TOA5,station\ntime,strain,force\nTS,%,kN\n,Smp,Avg\n"}) {
    SCOPED_TRACE(header);
    const Table table = ParseTable(std::string(header) + "0,0.1,5\n1,0.2,6\n2,0.3,7\n", "t.csv");
    EXPECT_EQ(table.lines.size(), 3);
    ExpectLargest(table, "force", 7, "kN");
  }
  for (const char* text :
       {"Time (s)  Axial strain  Force (kN)\n0  1  7\n", "time s strain % force kN\n0 1 7\n",
        "time,travel,force,\ns,mm,kN,N\n0,1,7,2\n", "\"time\",\"force_kN\"\n\"1\",0,6\n\"2\",1,7\n"}) {
    SCOPED_TRACE(text);
    ExpectLargest(ParseTable(text, "t.csv"), "force", 7, "kN");
  }
}

TEST(MachineTable, ResultsAsWideAsTheCurveAreNoRowsOfIt) {
  const std::string header = "time,strain,force\n";
  const Table table = ParseTable(
      header + "0,0,0\n1,0.1,5\n\nSpecimen,Modulus,Peak\n1,1000,5\n\n" + header + "2,0.2,7\n", "t.csv");
  EXPECT_THAT(table.Find({"strain"})->values, ElementsAre(0, 0.1, 0.2));
}

TEST(MachineTable, ARepeatedNameIsAskedAbout) {
  const Table table = ParseTable("time,force,force\n0,1,2\n1,3,4\n", "t.csv");
  EXPECT_THAT(Refusal([&] { table.Find({"force"}); }), HasSubstr("position"));
  ExpectLargest(table, "3", 4, "");
}

TEST(MachineTable, NumPysHeaderHasAnotherDelimiterThanItsRows) {
  const Table table = ParseTable("# time[s], force_in[kN], force_out[kN]\n0 1 2\n1 3 4\n", "t.txt");
  ExpectLargest(table, "force_in", 3, "kN");
  ExpectLargest(table, "force_in[kN],", 3, "kN");
}

TEST(Workbook, AnErrorIsAMissingValue) {
  const Table table = FaultTable("workbooks/error-cell.ods");
  EXPECT_EQ(
      std::ranges::count_if(table.Numbers(*table.Find({"force"})), [](double v) { return std::isnan(v); }),
      1);
}

TEST(Workbook, StoredValuesCountAndNotTheShownOnes) {
  ExpectLargest(FaultTable("workbooks/time-rounded.ods"), "time", 2.75, "s");
  ExpectLargest(FaultTable("workbooks/percent.xlsx"), "strain", 1.1, "%");
  EXPECT_THAT(FaultTable("workbooks/three-decimals.xlsx", {.decimal_mark = ','}).Find({"force"})->values,
              testing::Contains(12.133));
}

TEST(Workbook, FormulasThatWereNeverComputedAreNamed) {
  EXPECT_THAT(Refusal([] {
                const Table table = FaultTable("workbooks/formula-unsaved.xlsx");
                for (const TableColumn& column : table.columns) table.Numbers(column);
              }),
              HasSubstr("never computed"));
}

TEST(Workbook, CellsWithoutTextAndHeadersInTwoLines) {
  for (const auto& [name, unit] :
       {std::pair{"workbooks/no-text.ods", "N"}, {"workbooks/crlf-header.xlsx", "kN"}}) {
    const Table table = FaultTable(name);
    EXPECT_EQ(table.lines.size(), 12) << name;
    ASSERT_NE(table.Find({"force"}), nullptr) << name;
    EXPECT_EQ(table.Find({"force"})->unit, unit) << name;
  }
}

}  // namespace
}  // namespace matident
