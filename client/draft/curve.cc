#include "client/draft/curve.h"

#include <algorithm>

#include "client/draft/curve_columns.h"
#include "client/draft/curve_shape.h"
#include "client/draft/indentation.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/units.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

// As in "Strain at Break".
bool IsOfOneInstant(const CurveChannel& channel) {
  return TextHolds(LooseName(channel.column->name), "atbreak atmax atyield atpeak beibruch bruchdehnung");
}

class CurveReader {
 public:
  CurveReader(const Survey::File& file, const NamedColumns& named)
      : table_(file.table), named_(named), curve_{.file = &file} {}

  TestCurve Run(std::optional<v1::Test> test, bool has_tool) {
    curve_.time = UsualColumn(table_, "time");
    curve_.temperature = TemperatureColumnOf(table_);
    const bool moduli = named_.empty() && ReadModuli();
    if (!moduli) ReadChannels(test);
    ReadTest(test);
    if (moduli) return curve_;
    const bool has_force_and_travel = curve_.force.key == "force" && curve_.motion.key == "displacement";
    curve_.indents = has_tool || (!test && has_force_and_travel && LooksIndented(curve_));
    if (has_tool && !has_force_and_travel) curve_.unusable = "an indentation needs a force and a travel";
    curve_.indents ? TurnIntoSpecimen() : ReadSigns();
    ReadShape(curve_);
    if (!test && !curve_.indents) RefuseOtherTests();
    if (named_.empty() && (IsOfOneInstant(curve_.motion) || IsOfOneInstant(curve_.force)))
      curve_.unusable = "its rows are the results of several tests, and no record of one";
    if (!curve_.indents) ReadFirstRow();
    if (curve_.unusable.empty() && curve_.stiffness == 0)
      curve_.unusable = "its force or its motion stays at zero";
    if (!curve_.unusable.empty()) DoubtBoth(curve_.unusable);
    return curve_;
  }

 private:
  bool ReadModuli() {
    curve_.frequency = {"frequency", FrequencyColumn(table_)};
    for (const auto& [key, column] : ModulusColumns(table_, curve_.frequency.column != nullptr))
      curve_.moduli.push_back({.key = key, .column = column, .doubt = DoubtOfUnit(*column)});
    if (curve_.moduli.empty() || (!curve_.frequency && curve_.time == nullptr)) {
      curve_.frequency = {};
      curve_.moduli.clear();
      return false;
    }
    if (curve_.frequency && !TellsCyclesFromRadians(*curve_.frequency.column))
      curve_.frequency.doubt = "say with 'units' whether it is in Hz or rad/s";
    curve_.course = TestCurve::Course::kModuli;
    if (!curve_.frequency) ReadCreepModulus(curve_.moduli[0]);
    return true;
  }

  // That of ISO 899 is the reciprocal of the compliance. It falls as a relaxation modulus does, but later.
  void ReadCreepModulus(CurveChannel& modulus) const {
    if (modulus.key != "relaxation_modulus" || TextHolds(modulus.column->name, "relax")) return;
    if (!Says("creep kriech fluage")) return;
    modulus.key = "creep_compliance";
    modulus.inverted = true;
  }

  const TableColumn* Named(const std::string& role) const {
    const auto name = named_.find(role);
    return name == named_.end() ? nullptr : table_.Find({name->second});
  }

  CurveChannel Choose(const std::string& role) const {
    if (const TableColumn* named = Named(role)) return {.column = named};
    const std::vector<const TableColumn*> best = BestColumns(table_, role);
    if (best.empty()) return {};
    return {.column = best[0], .doubt = DoubtOfKind(*best[0]), .rival = best.size() > 1 ? best[1]->name : ""};
  }

  void ReadChannels(std::optional<v1::Test> test) {
    const CurveChannel strain = Choose("strain"), travel = Choose("travel"), stress = Choose("stress"),
                       force = Choose("force");
    const bool by_strain = strain && (Named("travel") == nullptr || Named("strain") != nullptr);
    curve_.motion = by_strain ? strain : travel;
    if (curve_.motion) curve_.motion.key = by_strain ? KeyOfStrain(*strain.column) : "displacement";
    if (by_strain && travel && travel.rival.empty()) curve_.crosshead = travel.column;
    // A column with a unit goes before one without.
    const bool force_is_surer = force && stress && stress.column->unit.empty() && !force.column->unit.empty();
    const bool by_stress =
        Named("stress") != nullptr || (stress && Named("force") == nullptr && !force_is_surer);
    curve_.force = by_stress ? stress : force;
    if (curve_.force) curve_.force.key = by_stress ? KeyOfStress(*stress.column) : "force";
    if (!curve_.motion && !curve_.force) ReadByShape();
    if (!curve_.motion || !curve_.force) return GuessTheRest();
    for (CurveChannel* channel : {&curve_.motion, &curve_.force}) {
      if (channel->doubt.empty()) channel->doubt = DoubtOfUnit(*channel->column);
    }
    if (test.value_or(v1::TEST_BIAXIAL) == v1::TEST_BIAXIAL) ReadSecondAxis();
  }

  // Without names, a stretch is told by its start near 1, and a stress by its start near 0.
  void ReadByShape() {
    std::vector<const TableColumn*> stretches, others;
    for (const TableColumn& column : table_.columns) {
      if (!ParseNumber(column.name) || column.values.empty() || column.fault) return;
      const double first = column.values[0], change = SignedChange(column.values);
      const bool from_one = std::abs(first - 1) < 0.1 && std::abs(first - 1) < 0.2 * std::abs(change);
      if (from_one) stretches.push_back(&column);
      if (!from_one && std::abs(first) < 0.2 * std::abs(change)) others.push_back(&column);
    }
    if (stretches.size() != 1 || others.empty()) return;
    curve_.motion = {"stretch", stretches[0]};
    curve_.force = {
        .key = "nominal_stress", .column = others.back(), .rival = others.size() > 1 ? others[0]->name : ""};
  }

  void GuessTheRest() {
    curve_.unusable = fmt::format("no column is known as {}",
                                  curve_.force ? "a strain or a travel" : "a force, a stress or a modulus");
    const auto from_end = [&](size_t count) {
      return &table_.columns[table_.columns.size() - std::min(count, table_.columns.size())];
    };
    if (!curve_.motion)
      curve_.motion = {
          .key = "displacement", .column = from_end(2), .doubt = "the column, and that tension is positive"};
    if (!curve_.force) curve_.force = {.key = "force", .column = from_end(1), .doubt = "the column"};
  }

  void ReadSecondAxis() {
    const bool numbered = Says("biax");
    const auto motions = AlongTwoAxes(table_, *curve_.motion.column, numbered),
               forces = AlongTwoAxes(table_, *curve_.force.column, numbered);
    if (!motions || !forces) return;
    curve_.motion.rival = curve_.force.rival = "";
    curve_.motion.column = (*motions)[0];
    curve_.force.column = (*forces)[0];
    curve_.motion_y = {curve_.motion.key, (*motions)[1]};
    curve_.force_y = {curve_.force.key, (*forces)[1]};
  }

  // Whether a word in the name of the file, or of a column that is used, begins with one of these.
  bool Says(std::string_view beginnings) const {
    std::string names = " " + curve_.file->path.stem().string();
    for (const CurveChannel* channel : {&curve_.motion, &curve_.force})
      names += *channel ? " " + channel->column->name : "";
    for (const CurveChannel& modulus : curve_.moduli) names += " " + modulus.column->name;
    std::ranges::replace_if(
        names, [](unsigned char c) { return std::isalpha(c) == 0; }, ' ');
    const auto begins_a_word = [&](std::string_view word) {
      return Lowercase(names).find(" " + std::string(word)) != std::string::npos;
    };
    return std::ranges::any_of(Split(beginnings, ' '), begins_a_word);
  }

  void ReadTest(std::optional<v1::Test> given) {
    curve_.test_is_named = true;
    const auto is_in_shear = [](const CurveChannel& modulus) { return IsShearModulus(*modulus.column); };
    const auto is_tensile = [](const CurveChannel& modulus) { return IsTensileModulus(*modulus.column); };
    const bool has_tensile_modulus = std::ranges::any_of(curve_.moduli, is_tensile);
    const bool by_rheometer = !curve_.moduli.empty() && !has_tensile_modulus && IsOfRheometer(table_);
    if (given) {
      curve_.test = *given;
    } else if (curve_.force_y) {
      curve_.test = v1::TEST_BIAXIAL;
    } else if (Says("planar pureshear") || (Says("pure") && Says("shear"))) {
      curve_.test = v1::TEST_PLANAR;
    } else if (Says("biax equibiax")) {
      curve_.test = v1::TEST_EQUIBIAXIAL;
    } else if (Says("shear simpleshear scher schub cisaillement torsion") || by_rheometer ||
               std::ranges::any_of(curve_.moduli, is_in_shear)) {
      curve_.test = v1::TEST_SIMPLE_SHEAR;
    } else {
      curve_.test_is_named = Says("uniax tensi zug traction compress") || has_tensile_modulus;
    }
  }

  // Their curves look like those of a pull, and some law would fit them.
  void RefuseOtherTests() {
    constexpr std::array<std::pair<const char*, const char*>, 3> kTests = {
        {{"bend flexur flexion bieg", "bending"},
         {"volumetri hydrostat confined oedomet", "a change of volume"},
         {"tearing peel weiterrei", "tearing or peeling"}}};
    for (const auto& [words, test] : kTests) {
      if (!curve_.unusable.empty() || !Says(words)) continue;
      curve_.unusable =
          fmt::format("by its names it records {}, which is none of the homogeneous tests", test);
      curve_.remedy = "Such a test needs a job with a mesh. If the names mislead, say the test with --test";
    }
  }

  // A machine may count compression as positive, in either column. matident counts it as negative.
  void ReadSigns() {
    const std::optional<size_t> swing = FirstSwing(curve_.motion.column->values);
    const auto change = [&](const std::vector<double>& values) {
      return SignedChange(std::span(values).first(swing ? *swing + 1 : values.size()));
    };
    const double moved = change(curve_.motion.column->values), pulled = change(curve_.force.column->values);
    const bool named = Says("compress stauch druck"), opposed = moved * pulled < 0;
    curve_.compresses =
        (named || opposed || (moved < 0 && pulled < 0)) && curve_.test != v1::TEST_SIMPLE_SHEAR;
    // A table that runs from compression to tension has its signs right.
    const std::vector<double> motion = curve_.motion.Values();
    if (!motion.empty() && !opposed && std::abs(motion[0]) > std::abs(moved) / 4)
      curve_.compresses = named && moved < 0;
    if (!curve_.compresses) return;
    if (moved > 0 && curve_.motion.key != "stretch") curve_.motion.factor = -1;
    if (pulled > 0) curve_.force.factor = -1;
    if (opposed && !named)
      DoubtBoth("the force and the motion have opposite signs, so the test is taken for compression");
  }

  void TurnIntoSpecimen() {
    curve_.test = v1::TEST_UNIAXIAL;
    curve_.test_is_named = true;
    for (CurveChannel* channel : {&curve_.motion, &curve_.force})
      channel->factor = SignedChange(channel->column->values) < 0 ? -1 : 1;
  }

  void DoubtBoth(const std::string& doubt) {
    for (CurveChannel* channel : {&curve_.motion, &curve_.force}) {
      if (channel->doubt.empty()) channel->doubt = doubt;
    }
  }

  // A record in time must begin at rest.
  void ReadFirstRow() {
    constexpr double kMostOfPeak = 0.2;
    const std::vector<double> force = curve_.force.Values();
    if (curve_.time == nullptr || force.empty() || curve_.course == TestCurve::Course::kCreep) return;
    if (std::abs(force[0]) > kMostOfPeak * curve_.peak_force)
      DoubtBoth("the record begins under load, so its loading is missing");
  }

  const Table& table_;
  const NamedColumns& named_;
  TestCurve curve_;
};

}  // namespace

std::vector<double> CurveChannel::Values() const {
  const std::optional<Unit> unit = ParseUnit(column->unit);
  const UnitSystem units("");
  const bool converts = unit && !column->unit.empty() && units.Takes(column->unit, unit->dimension);
  const double size = converts ? units.Factor(column->unit, unit->dimension, "") : 1;
  std::vector<double> values = column->values;
  const auto first = std::ranges::find_if(values, [](double value) { return !std::isnan(value); });
  const double rest = key == "stretch"                                 ? 1
                      : key == "displacement" && first != values.end() ? size * *first
                                                                       : 0;
  for (double& value : values) value = factor * (size * value - rest);
  return values;
}

bool TestCurve::moves_by_crosshead() const {
  if (!motion || TextHolds(motion.column->name, "extensom gauge")) return false;
  return motion.key == "displacement" || IsOfCrosshead(*motion.column);
}

std::string TestCurve::Describe() const {
  const auto name_of = [](const CurveChannel& channel) {
    std::string words = channel.key;
    std::ranges::replace(words, '_', ' ');
    return fmt::format("the {} {}{}{}", words, channel.inverted ? "1 / " : "", Quoted(channel.column->name),
                       channel.factor < 0 ? " (reversed)" : "");
  };
  std::vector<std::string> columns;
  for (const CurveChannel* channel : {&frequency, &motion, &motion_y, &force, &force_y}) {
    if (*channel) columns.push_back(name_of(*channel));
  }
  std::ranges::transform(moduli, std::back_inserter(columns), name_of);
  constexpr std::array kCourses = {"a ramp", "cycles", "a relaxation test", "a creep test",
                                   "a table of moduli"};
  std::string mode = EnumWord(test);
  std::ranges::replace(mode, '_', ' ');
  if (test != v1::TEST_SIMPLE_SHEAR) mode += compresses ? " compression" : " tension";
  if (reverses && course == Course::kRamp && test == v1::TEST_UNIAXIAL)
    mode = "uniaxial tension and compression";
  if (indents) mode = "indentation";
  return fmt::format("{} in {}, with {}", kCourses.at(static_cast<size_t>(course)), mode,
                     Enumerate(columns, "and"));
}

TestCurve ReadCurve(const Survey::File& file, const NamedColumns& named, std::optional<v1::Test> test,
                    bool has_tool) {
  return CurveReader(file, named).Run(test, has_tool);
}

}  // namespace matident
