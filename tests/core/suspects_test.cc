// Each everyday mistake is named, and the suspect's own settings mend it.
#include "tests/core/held_specimen.h"
#include "tests/support/creep_strip.h"

namespace matident {
namespace {

using testing::Contains;
using testing::HasSubstr;

// Runs the job, expects `cause` first, and runs it again with that suspect's settings.
v1::Result Mended(const std::string& job, const std::string& cause, std::vector<std::string> settings = {}) {
  v1::Result result = LocalJob(job, settings).Fit();
  if (result.verdict().suspects().empty()) {
    ADD_FAILURE() << "No suspect: " << result.verdict().summary();
    return result;
  }
  const v1::Suspect& suspect = result.verdict().suspects(0);
  EXPECT_EQ(suspect.cause(), cause) << suspect.message();
  EXPECT_NE(result.verdict().grade(), v1::GRADE_NOISE);
  settings.insert(settings.end(), suspect.settings().begin(), suspect.settings().end());
  return LocalJob(job, settings).Fit();
}

std::string Fault(const std::string& name) { return ProjectFile("tests/data/faults/" + name + ".yaml"); }

void ExpectRubber(const v1::Result& result) {
  EXPECT_NEAR(EstimateOf(result, "c10").value(), 0.25, 0.002);
  EXPECT_EQ(result.verdict().grade(), v1::GRADE_NOISE) << result.verdict().summary();
  EXPECT_TRUE(result.verdict().suspects().empty());
}

TEST(Suspect, SlackBeforeContact) { ExpectRubber(Mended(Fault("slack-before-contact"), "slack")); }

TEST(Suspect, Preload) { ExpectRubber(Mended(Fault("preload"), "preload")); }

TEST(Suspect, PreloadUnderAZeroedLoadCell) {
  const v1::Verdict verdict =
      LocalJob(Fault("preload"), {"experiments[0].measure[0].force={column: m.Load, zero: first_row}"})
          .Fit()
          .verdict();
  EXPECT_NE(verdict.grade(), v1::GRADE_NOISE);
  ASSERT_FALSE(verdict.suspects().empty());
  EXPECT_EQ(verdict.suspects(0).cause(), "preload");
}

TEST(Suspect, RowsAfterRupture) { ExpectRubber(Mended(Fault("break-at-end"), "rupture")); }

TEST(Suspect, MixedSignsAreWrong) {
  const v1::Verdict verdict = LocalJob(Fault("compression-mixed-signs")).Fit().verdict();
  EXPECT_EQ(verdict.grade(), v1::GRADE_WRONG);
  EXPECT_THAT(verdict.DebugString(), testing::Not(HasSubstr("Hold c10")));
  EXPECT_GT(Mended(Fault("compression-mixed-signs"), "sign").r_squared(), 0.999);
}

TEST(Suspect, WholeSecondsAreSpreadOutAndNamed) {
  const v1::Result result = LocalJob(Fault("clock-whole-seconds")).Fit();
  EXPECT_NEAR(EstimateOf(result, "tau1").value(), 1.5, 0.03);
  EXPECT_THAT(WarningCodes(result), Contains("coarse_clock"));
}

TEST_F(HeldSpecimen, ATurnedSignIsFoundThoughTheModuliVanish) {
  WriteForce([](double time) { return -Force(time); });
  EXPECT_EQ(Fit({}).verdict().grade(), v1::GRADE_WRONG);
  ExpectTruth(Mended(folder_.path() / "job.yaml", "sign"));
}

TEST_F(HeldSpecimen, ASuspectTellsItsSizeItsEffectAndItsLine) {
  WriteForce([](double time) { return Force(time - 0.5); });
  for (const char* method : {"least_squares", "recursive", "adjoint"}) {
    const v1::Verdict verdict = Fit({std::string("method=") + method}).verdict();
    ASSERT_FALSE(verdict.suspects().empty()) << method;
    const v1::Suspect& suspect = verdict.suspects(0);
    EXPECT_EQ(suspect.cause(), "lag");
    EXPECT_NEAR(suspect.size(), 0.5, 0.05);
    EXPECT_EQ(suspect.unit(), "s");
    EXPECT_NEAR(suspect.parameters(1).value(), kPassing, 0.03 * kPassing);
    EXPECT_THAT(suspect.message(), HasSubstr("Write 'lag: "));
  }
  ExpectTruth(Mended(folder_.path() / "job.yaml", "lag"));
  EXPECT_TRUE(Fit({"solver.suspects=false"}).verdict().suspects().empty());
}

TEST_F(JobText, AMachinesComplianceIsASuspect) {
  NormalNoise random(4);
  WriteTable("data.csv", "travel,force", 200, 1, [&](double time) {
    const double stretch = 1 + 1.5 * time, force = 20 * 2 * 0.25 * (stretch - 1 / (stretch * stretch));
    return fmt::format("{},{}", 50 * (stretch - 1) + 0.5 * force, force + 0.02 * random());
  });
  const std::string job = folder_.Write("job.yaml", R"(
model: {point: {test: uniaxial, incompressible: true, area: 20, gauge_length: 50}, material: neo_hooke}
parameters: {c10: {start: 0.1}}
experiments: [{data: {m: data.csv}, load: {displacement: m.travel}, measure: {force: m.force}}]
)");
  const v1::Result result = Mended(job, "compliance");
  ExpectRubber(result);
  ExpectValue(result, "m.travel.compliance", 0.5);
}

class StripSuspect : public JobText {
 protected:
  static void ExpectStrip(const v1::Result& result) {
    ExpectValue(result, "E_inf", CreepStrip::kLongTerm);
    ExpectValue(result, "nu", CreepStrip::kPoisson);
  }
};

TEST_F(StripSuspect, AForceThatWasOnBeforeTheReferenceImage) {
  const std::string job = CreepStrip{}.Write(folder_);
  WriteTable("machine.csv", "force", 300, 30,
             [](double time) { return fmt::format("{}", CreepStrip::Force(time) + 4); });
  ExpectStrip(Mended(job, "preload"));
}

TEST_F(StripSuspect, AMirroredAxis) {
  const std::string job = CreepStrip{}.Write(folder_);
  const std::vector<std::string> mirrored = {"experiments[0].data.dic.flip=[y]"};
  EXPECT_THAT(WarningCodes(LocalJob(job, mirrored).Fit()), Contains("odd_value"));
  ExpectStrip(Mended(job, "axis", mirrored));
}

TEST_F(StripSuspect, RigidMotion) {
  ExpectStrip(Mended(CreepStrip{.rigid = 0.01}.Write(folder_), "rigid_motion",
                     {"experiments[0].measure={displacement: dic}"}));
}

}  // namespace
}  // namespace matident
