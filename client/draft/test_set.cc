#include "client/draft/test_set.h"

#include <algorithm>

#include "client/draft/curve_columns.h"
#include "client/draft/field_test.h"
#include "client/draft/indentation.h"
#include "client/draft/unused_flags.h"
#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/base/text.h"

namespace matident {
namespace {

// The moduli, in MPa, that lie between the families. Lead and magnesium are the softest metals, and tendon is
// as stiff as a polymer.
constexpr double kLeastOfMetal = 15000, kLeastOfPolymer = 100, kLeastOfRubber = 0.02;

Family FamilyOf(double modulus) {
  if (modulus > kLeastOfMetal) return Family::kMetal;
  if (modulus > kLeastOfPolymer) return Family::kPolymer;
  return modulus > kLeastOfRubber ? Family::kRubber : Family::kTissue;
}

// Only a metal has so small an elastic strain, and goes on far beyond it.
bool IsMetalInAnyUnit(const TestCurve& curve) {
  constexpr double kLargestElasticStrain = 0.01;
  if (curve.motion.key != "strain" || !curve.force.column->unit.empty()) return false;
  return curve.softens && curve.peak_force < kLargestElasticStrain * curve.stiffness;
}

void RequireNamedColumns(Survey& survey, const Statements& given) {
  const auto columns_named = [&](const std::string& name, const char* flag) {
    std::vector<TableColumn*> found;
    std::vector<std::string> names;
    for (Survey::File& file : survey.tables) {
      if (const TableColumn* column = file.table.Find({name}))
        found.push_back(&file.table.columns[column - file.table.columns.data()]);
      if (names.empty()) names = file.table.Names();
    }
    if (found.empty())
      throw InputError(
          fmt::format("{}: no table has a column {}. {}", flag, Quoted(name), Suggest(name, names)));
    return found;
  };
  for (const auto& [role, name] : given.columns) columns_named(name, "--column");
  for (const auto& [name, unit] : given.units) {
    if (!ParseUnit(unit)) throw InputError(fmt::format("--unit: {} is not a known unit.", Quoted(unit)));
    for (TableColumn* column : columns_named(name, "--unit")) column->unit = unit;
  }
}

void ReadCurves(const Survey& survey, const Statements& given, TestSet& tests) {
  std::vector<TestCurve> unusable;
  for (const Survey::File& file : survey.tables) {
    TestCurve curve = ReadCurve(file, given.columns, given.test, given.tool.has_value());
    (curve.unusable.empty() ? tests.curves : unusable).push_back(std::move(curve));
  }
  // With nothing better, a draft shows the guesses.
  if (tests.curves.empty()) return tests.curves.swap(unusable);
  if (std::ranges::count(tests.curves, !tests.indents(), &TestCurve::indents) > 0)
    throw InputError(
        "some of the curves look like indentations, and others do not. Give each kind by itself, or "
        "say what all are with --test or --tool.");
  for (const TestCurve& curve : unusable)
    tests.unused.push_back(fmt::format("{}: {}.", Printable(curve.file->path.string()), curve.unusable));
}

void AskForSizes(const Statements& given, TestSet& tests) {
  if (tests.needs_area() && !given.area)
    tests.questions.push_back({"What is the specimen's cross-section, in mm²?", "--area", "", "MM2"});
  if (tests.needs_gauge_length() && !given.gauge_length)
    tests.questions.push_back(
        {"Over which length is the travel measured, in mm?", "--gauge-length", "", "MM"});
}

void ReadMaterial(const Statements& given, TestSet& tests) {
  std::vector<double> moduli;
  for (const TestCurve& curve : tests.curves) {
    if (curve.course == TestCurve::Course::kModuli || !curve.unusable.empty()) continue;
    const double area = curve.force.key == "force" ? given.area.value_or(NAN) : 1;
    const double length = curve.motion.key == "displacement" ? given.gauge_length.value_or(NAN) : 1;
    if (std::isnan(area * length)) return;
    moduli.push_back(std::abs(curve.stiffness) * length / area);
    tests.strain = std::max(tests.strain, curve.peak_motion / length);
    tests.softens = tests.softens || curve.softens;
  }
  tests.modulus = Median(moduli);
}

void AskAboutColumn(const CurveChannel& channel, const std::string& role, const TestSet& tests,
                    std::vector<Question>& questions) {
  // Of structural metals, in MPa. In ksi or psi they would lie outside.
  constexpr double kSoftestMetal = 40000, kStiffestMetal = 450000, kLargestStrain = 15;
  const std::string &name = channel.column->name, &unit = channel.column->unit;
  if (!channel.rival.empty())
    questions.push_back(
        {fmt::format("Is the {} the column {} or {}?", role, Quoted(name), Quoted(channel.rival)), "--column",
         role + "=", "NAME"});
  const std::string kind = DoubtOfKind(*channel.column);
  if (channel.rival.empty() && !kind.empty() && channel.doubt == kind)
    questions.push_back(
        {fmt::format("Which column is the whole measured {0} along the load, nominal or true? "
                     "By its name, {1} is another {0}.",
                     role, Quoted(name)),
         "--column", role + "=", "NAME"});
  const bool is_load = role == "force" || role == "stress";
  const bool odd_metal = tests.family == Family::kMetal && tests.modulus > 0 &&
                         (tests.modulus < kSoftestMetal || tests.modulus > kStiffestMetal);
  const bool is_motion = role == "strain" || role == "travel";
  const bool implausible = (is_load && odd_metal) || (is_motion && tests.strain > kLargestStrain);
  const bool is_ambiguous = role == "frequency" && !TellsCyclesFromRadians(*channel.column);
  if ((unit.empty() && implausible) || is_ambiguous || !ParseUnit(unit))
    questions.push_back(
        {fmt::format("Which unit has the column {}?", Quoted(name)), "--unit", name + "=", "UNIT"});
}

void AskAboutColumns(TestSet& tests) {
  const auto ask = [&](const CurveChannel& channel, const std::string& role, const char* assumed) {
    AskAboutColumn(channel, role, tests, tests.questions);
    if (assumed == nullptr || !channel.column->unit.empty()) return;
    const std::string guess = fmt::format("The column {} has no unit, and is taken to be in {}.",
                                          Quoted(channel.column->name), assumed);
    if (!FindName(tests.assumed_units, guess)) tests.assumed_units.push_back(guess);
  };
  if (tests.field) ask(tests.field->force, "force", "N");
  for (const TestCurve& curve : tests.curves) {
    if (curve.frequency) ask(curve.frequency, "frequency", nullptr);
    for (const CurveChannel& modulus : curve.moduli)
      ask(modulus, "modulus", modulus.key.ends_with("modulus") || modulus.inverted ? "MPa" : nullptr);
    const bool time_matters = curve.course != TestCurve::Course::kRamp && !curve.frequency;
    if (curve.time != nullptr && time_matters) ask({"time", curve.time}, "time", "s");
    if (!curve.motion) continue;
    curve.motion.key == "displacement" ? ask(curve.motion, "travel", "mm")
                                       : ask(curve.motion, "strain", nullptr);
    curve.force.key == "force" ? ask(curve.force, "force", "N") : ask(curve.force, "stress", "MPa");
  }
}

double RateOf(const TestCurve& curve) { return curve.duration > 0 ? curve.peak_motion / curve.duration : 1; }

bool AreWithin(double a, double b, double factor) { return std::max(a, b) <= factor * std::min(a, b); }

}  // namespace

bool TestSet::needs_area() const {
  return !indents() &&
         std::ranges::any_of(curves, [](const TestCurve& curve) { return curve.force.key == "force"; });
}

bool TestSet::needs_gauge_length() const {
  return !indents() && std::ranges::any_of(
                           curves, [](const TestCurve& curve) { return curve.motion.key == "displacement"; });
}

bool TestSet::Has(TestCurve::Course course) const {
  return std::ranges::count(curves, course, &TestCurve::course) > 0;
}

bool TestSet::has_several_rates() const {
  // A metal's stress changes by a few per cent over a decade, and the strain at which it breaks varies.
  const double factor = family == Family::kMetal ? 3 : 1.3;
  return std::ranges::any_of(
      curves, [&](const TestCurve& curve) { return !AreWithin(RateOf(curve), RateOf(curves[0]), factor); });
}

bool TestSet::is_batch() const {
  constexpr double kSameReach = 1.1;
  const auto repeats = [&](const TestCurve& curve) {
    const TestCurve& first = curves[0];
    const bool to_the_end = family == Family::kMetal || curve.course == TestCurve::Course::kRamp;
    return curve.test == first.test && curve.compresses == first.compresses &&
           (family == Family::kMetal || curve.course == first.course) &&
           (to_the_end || AreWithin(curve.peak_motion, first.peak_motion, kSameReach));
  };
  return curves.size() > 1 && !Has(TestCurve::Course::kModuli) && !has_several_rates() &&
         !MiddleTemperature() && std::ranges::all_of(curves, repeats);
}

std::optional<double> TestSet::MiddleTemperature() const {
  // In kelvins. A chamber holds its temperature better than the first. The others are what passes for room
  // temperature, to which a metal is the less sensitive.
  constexpr double kOfSweeps = 3, kOfMetals = 25, kOfOthers = 10;
  std::vector<double> celsius;
  for (const TestCurve& curve : curves) {
    if (curve.temperature == nullptr) return std::nullopt;
    const Unit unit = ParseUnit(curve.temperature->unit).value_or(Unit{}),
               wanted = ParseUnit("°C").value_or(Unit{});
    for (const double value : curve.temperature->values) {
      if (std::isnan(value)) continue;
      celsius.push_back(Convert(value, unit, wanted));
      // A specimen that is strained warms itself.
      if (curve.course != TestCurve::Course::kModuli) break;
    }
  }
  const double of_records = family == Family::kMetal ? kOfMetals : kOfOthers;
  const double least_range = Has(TestCurve::Course::kModuli) ? kOfSweeps : of_records;
  if (celsius.empty() || std::ranges::max(celsius) - std::ranges::min(celsius) < least_range)
    return std::nullopt;
  std::ranges::sort(celsius);
  return celsius[celsius.size() / 2];
}

bool TestSet::depends_on_units() const {
  const auto goes_slack = [](const TestCurve& curve) { return curve.slack_level.has_value(); };
  return field || indents() || needs_area() || needs_gauge_length() || !assumed_units.empty() ||
         std::ranges::any_of(curves, goes_slack);
}

bool TakesPixelSize(const Survey& survey) {
  if (survey.frames.empty()) return false;
  const std::string& unit = UsualColumn(survey.first_frame, "x")->unit;
  return unit.empty() || IsPixelUnit(unit);
}

v1::DataSource FramesOf(const Survey& survey, const Statements& given) {
  v1::DataSource source;
  source.set_frames(PatternOf(survey.frames).string());
  if (given.pixel_size && TakesPixelSize(survey)) source.set_pixel_size(*given.pixel_size);
  return source;
}

TestSet UnderstandFiles(Survey& survey, const Statements& given) {
  RequireNamedColumns(survey, given);
  if (given.tool && (given.test || survey.mesh || !survey.frames.empty()))
    throw InputError("--tool is for curves of force over depth, and goes with no --test, mesh or frames.");
  TestSet tests{.unused = survey.unused};
  if (!survey.mesh && survey.frames.empty()) {
    ReadCurves(survey, given, tests);
    if (tests.indents()) {
      ReadIndentations(given, tests);
    } else {
      AskForSizes(given, tests);
      ReadMaterial(given, tests);
    }
  } else if (!survey.mesh) {
    ReadFieldTest(survey, given, tests);
  }
  if (tests.Has(TestCurve::Course::kModuli)) tests.family = Family::kPolymer;
  if (tests.modulus > 0) tests.family = FamilyOf(tests.modulus);
  if (std::ranges::any_of(tests.curves, IsMetalInAnyUnit)) tests.family = Family::kMetal;
  if (given.family) tests.family = given.family;
  AskAboutColumns(tests);
  std::ranges::copy(UnusedFlags(survey, tests, given), std::back_inserter(tests.unused));
  return tests;
}

}  // namespace matident
