#include "client/draft/curve_draft.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "client/draft/curve_columns.h"
#include "client/draft/indentation.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

std::string DoubtOfTest(const TestCurve& curve) {
  if (!curve.unusable.empty()) return "this may be no homogeneous test";
  return curve.test_is_named ? "" : "or equibiaxial, planar or simple_shear";
}

// What ISO 6892-1 describes.
bool IsTensileRecord(const TestCurve& curve) {
  const bool is_engineering = curve.force.key != "true_stress" &&
                              (curve.motion.key == "strain" || curve.motion.key == "displacement");
  const bool pulls = curve.test == v1::TEST_UNIAXIAL && !curve.compresses && !curve.reverses;
  return is_engineering && pulls && curve.course != TestCurve::Course::kCreep &&
         curve.course != TestCurve::Course::kModuli;
}

void DraftTensile(const TestCurve& curve, const Statements& given, DraftText& job) {
  // A strain that is the crosshead's becomes its travel again, over any length.
  constexpr double kAnyLength = 100;
  const bool is_crosshead = curve.moves_by_crosshead(), is_strain = curve.motion.key == "strain";
  const std::string motion =
      is_crosshead && is_strain
          ? job.Compute("crosshead_travel", fmt::format("{} *", kAnyLength), *curve.file, curve.motion)
          : DraftText::Signal(curve.motion);
  job.Line("    tensile:");
  job.Guess(fmt::format("      {}: {}", curve.force.key == "force" ? "force" : "stress",
                        DraftText::Signal(curve.force)),
            DraftText::DoubtOf(curve.force));
  const char* key = is_crosshead ? "crosshead" : is_strain ? "strain" : "extension";
  job.Guess(fmt::format("      {}: {}", key, motion), DraftText::DoubtOf(curve.motion));
  if (is_crosshead) {
    job.Size("      parallel_length", is_strain ? kAnyLength : given.gauge_length, kAnyLength);
  } else if (curve.crosshead != nullptr && !curve.crosshead->unit.empty()) {
    job.Line("      crosshead: " + DraftText::Reference(*curve.crosshead));
  }
}

void DraftTemperature(const TestCurve& curve, const LawForm& form, DraftText& job) {
  if (!form.shift.empty()) job.Line("    temperature: " + DraftText::Reference(*curve.temperature));
}

void DraftModuli(const TestCurve& curve, const LawForm& form, DraftText& job) {
  const std::string inverse =
      curve.moduli[0].inverted ? job.Compute("inverse_modulus", "1 /", *curve.file, curve.moduli[0]) : "";
  DraftTemperature(curve, form, job);
  if (curve.frequency)
    job.Guess("    load: {frequency: " + DraftText::Signal(curve.frequency) + "}", curve.frequency.doubt);
  job.Line("    measure:");
  // Each sweep must count alike for its shift.
  const char* noise = form.shift.empty() ? "" : ", noise: relative";
  for (const CurveChannel& modulus : curve.moduli)
    job.Guess(fmt::format("      - {{{}: {}{}}}", modulus.key,
                          modulus.inverted ? inverse : DraftText::Signal(modulus), noise),
              DraftText::DoubtOf(modulus));
}

void DraftLoadAndMeasure(const TestCurve& curve, DraftText& job) {
  const bool by_force = curve.course == TestCurve::Course::kCreep;
  const auto list = [&](const char* key, const CurveChannel& along_x, const CurveChannel& along_y) {
    const auto item = [](const CurveChannel& channel) {
      return channel.key + ": " + DraftText::Signal(channel, channel.key == "displacement");
    };
    const std::string value =
        along_y ? fmt::format("[{{{}, component: x}}, {{{}, component: y}}]", item(along_x), item(along_y))
                : "{" + item(along_x) + "}";
    const bool sign_is_known = curve.test_is_named || curve.compresses;
    std::string doubt = DraftText::DoubtOf(along_x);
    if (doubt.empty() && &along_x == &curve.motion) doubt = curve.doubt_of_ends;
    if (doubt.empty() && !sign_is_known) doubt = "that tension is positive";
    job.Guess(fmt::format("    {}: {}", key, value), doubt);
  };
  list("load", by_force ? curve.force : curve.motion, by_force ? curve.force_y : curve.motion_y);
  list("measure", by_force ? curve.motion : curve.force, by_force ? curve.motion_y : curve.force_y);
  if (curve.slack_level)
    job.Line(fmt::format("    leave_out: {{value: {{max: {:.2g}}}}}", *curve.slack_level),
             "it has gone slack there");
}

}  // namespace

void DraftPoint(const TestSet& tests, const Statements& given, bool incompressible, DraftText& job) {
  if (tests.indents()) return DraftIndenter(given, incompressible, job);
  job.Line("  point:");
  job.Guess("    test: " + EnumWord(tests.curves[0].test), DoubtOfTest(tests.curves[0]));
  if (incompressible)
    job.Line("    incompressible: true", "as a stand-in for a lateral strain, which is not measured");
  if (tests.needs_area()) job.Size("    area", given.area, 1);
  if (tests.needs_gauge_length()) job.Size("    gauge_length", given.gauge_length, 100);
}

void DraftCurves(const TestSet& tests, const Statements& given, const LawForm& form, DraftText& job) {
  // More rows tell a smooth curve no better, where the model's error is above their noise.
  constexpr size_t kMostRows = 1000, kKeptRows = 400;
  const bool yields = form.Info().yields;
  std::set<std::string> names;
  for (const TestCurve& curve : tests.curves) {
    std::string name = Printable(curve.file->path.stem().string(), 150);
    while (!names.insert(name).second) name += '_';
    job.Line("  - name: " + DraftText::Text(name), curve.Describe());
    if (curve.test != tests.curves[0].test)
      job.Guess("    specimen: {test: " + EnumWord(curve.test) + "}", DoubtOfTest(curve));
    const bool ignores_temperature = form.shift.empty() && tests.MiddleTemperature();
    job.Guess("    data:",
              ignores_temperature ? "the temperatures differ, and this law does not depend on them" : "");
    job.Machine(*curve.file, given, curve.indents);
    if (curve.indents) {
      DraftDepthAndForce(curve, given, job);
    } else if (curve.course == TestCurve::Course::kModuli) {
      DraftModuli(curve, form, job);
    } else if (yields && IsTensileRecord(curve)) {
      DraftTensile(curve, given, job);
    } else {
      if (curve.file->table.lines.size() > kMostRows) job.Line(fmt::format("        thin: {}", kKeptRows));
      DraftTemperature(curve, form, job);
      DraftLoadAndMeasure(curve, job);
    }
  }
}

}  // namespace matident
