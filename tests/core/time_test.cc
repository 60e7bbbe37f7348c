#include <gmock/gmock.h>

#include <numbers>
#include <numeric>
#include <random>

#include "core/material/adapters/law_material.h"
#include "core/material/adapters/mixture_material.h"
#include "core/material/catalog.h"
#include "core/model/continuum.h"
#include "core/time/step_plan.h"
#include "tests/core/rig.h"
#include "tests/core/stiffening_law.h"
#include "tests/support/creep_strip.h"
#include "tests/support/grid_mesh.h"

namespace matident {
namespace {

using testing::ElementsAre;

const std::vector<double> kStripValues = {CreepStrip::kLongTerm, CreepStrip::kBranch, CreepStrip::kTau,
                                          CreepStrip::kPoisson};

// The first measure of a job, on another material.
Rig RigOf(const ExperimentSetup& setup, std::unique_ptr<Material> material, const TimeOptions& options) {
  std::vector<std::unique_ptr<Measure>> measures;
  measures.push_back(std::visit([](const auto& kind) { return MakeMeasure(kind); }, setup.measures[0]));
  return Rig({"", MakeContinuum(setup.continuum(), std::move(material), Communicator::Self()),
              std::move(measures), options});
}

// The largest error of the strip's strain, relative to the final one.
double StripError(const std::string& measure, const TimeOptions& options, size_t* steps = nullptr) {
  const Scratch folder;
  std::vector<std::string> settings = {"experiments.0.measure=" + measure};
  if (measure.find("dic") == std::string::npos)
    settings.emplace_back("experiments.0.data={machine: machine.csv}");
  const LocalJob job(CreepStrip{.noise = 0, .cells = 1}.Write(folder), settings);
  Rig rig = RigOf(job.Setup(), MakeMaterial("linear_viscoelastic", {Kinematics::kPlaneStress}), options);
  const double error = rig.Residuals(kStripValues).cwiseAbs().maxCoeff() / (40 * CreepStrip::Strain(30));
  if (steps != nullptr) *steps = rig.run.steps();
  return error;
}

const std::string kTravel = "{displacement: machine.travel, point: [40, 5], component: x}";

TEST(Stepper, IsOfSecondOrderAtStepEndsAndBetweenThem) {
  for (const std::string& measure : {std::string("{displacement: dic}"), kTravel}) {
    const double coarse = StripError(measure, {.tolerance = 0.05, .max_step = 0.25});
    EXPECT_NEAR(std::log2(coarse / StripError(measure, {.tolerance = 0.05, .max_step = 0.125})), 2, 0.15)
        << measure;
  }
}

TEST(Stepper, ChoosesStepsThatMeetTheTolerance) {
  for (const double tolerance : {1e-3, 1e-5}) {
    size_t steps = 0;
    EXPECT_LT(StripError(kTravel, {.tolerance = tolerance}, &steps), tolerance / 2);
    EXPECT_LT(steps, 2 / std::sqrt(tolerance));
  }
}

TEST(Signal, CurvesWithASineButNotAtACorner) {
  std::vector<double> times, sine, ramp;
  for (int i = 0; i <= 200; ++i) {
    times.push_back(0.06 * i);
    sine.push_back(std::sin(times.back()));
    ramp.push_back(std::min(i, 100));
  }
  const Signal wave(times, sine), cornered(times, ramp);
  for (int i = 3; i < 200; ++i) {
    const double time = times[i] + 0.03;
    EXPECT_NEAR(wave.Curved(time), std::sin(time), 2e-5);
    EXPECT_NEAR(cornered.Curved(time), cornered(time), 1e-12);
  }
}

TEST(StepPlan, LandsOnTheCornersOfANoisyLoad) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.05);
  std::vector<double> times, values;
  for (int i = 0; i <= 1600; ++i) {
    times.push_back(i / 20.0);
    values.push_back(60 * (std::min(times.back(), 5.0) - std::clamp(times.back() - 40, 0.0, 5.0)) +
                     noise(random));
  }
  Signal load(times, values);
  EXPECT_THAT(PlanSteps(LoadsUntil({&load, 1}), std::array{0.0, 20.0, 80.0}, 1e-4, HUGE_VAL),
              ElementsAre(0, 5, 20, 40, 45, 80));
}

TEST(StepPlan, DoesNotTakeACoarseTableForNoise) {
  for (const int period : {2, 4, 8, 20}) {
    std::vector<double> times(81), values;
    std::iota(times.begin(), times.end(), 0);
    for (const double time : times) values.push_back(1 - std::cos(2 * std::numbers::pi * time / period));
    Signal load(times, values);
    EXPECT_EQ(LoadsUntil({&load, 1})[0].noise, 0) << period;
  }
}

TEST(StepPlan, TakesAJumpInOneShortStep) {
  Signal load(std::array{0.0, 10.0, 10.0, 20.0}, std::array{5.0, 5.0, 0.0, 0.0});
  EXPECT_THAT(PlanSteps(LoadsUntil({&load, 1}), std::array{0.0, 20.0}, 1e-4, HUGE_VAL),
              ElementsAre(0, 10, testing::DoubleNear(10, 1e-8), 20));
  EXPECT_EQ(load(9.99), 5);
  EXPECT_EQ(load(10.01), 0);
}

struct DerivativeCase {
  std::string name, kinematics, shape, law;
  std::vector<double> values;
  std::string measure;
  std::optional<Permeability> permeability;
  int branches = law == "linear_viscoelastic" ? 2 : 1;
};

void PrintTo(const DerivativeCase& test, std::ostream* out) { *out << test.name; }

// A block that is held at one end, sheared by a force, and pulled by a displacement at the other.
class Block : public testing::TestWithParam<DerivativeCase> {
 protected:
  Rig Make(const DerivativeCase& test) {
    const bool solid = test.kinematics == "3d";
    folder_.Write("mesh.msh", GridMesh{test.shape, 2,
                                       [](const Point& p) {
                                         return Point{1 + 2 * p[0], p[1], p[2]};
                                       },
                                       0.1}
                                  .Msh22());
    folder_.Write("log.csv",
                  "time,pull,force,zero\n0,0,0,0\n0.3,0.03,0.6,0\n1,0.1,2,0\n1.7,0.1,1,0\n3,0.1,-1,0\n");
    std::string frame = "x,y,z,ux,uy,uz\n";
    for (int i = 1; i < 20; ++i)
      frame +=
          std::to_string(1 + i / 10.0) + "," + std::to_string(std::fmod(i * 0.37, 1)) + ",1,0.3,0.1,0.2\n";
    folder_.Write("frame.csv", frame);
    const bool finite = !test.law.empty() && DescribeLaw(test.law, {}).finite;
    const bool frames = test.measure.find("dic") != std::string::npos;
    job_.emplace(folder_.Write(
        "job.yaml",
        std::string("model: {material: ") + (finite ? "compressible_neo_hooke, " : "isotropic_elastic, ") +
            (test.permeability ? "mixture" : "solid") + ": {mesh: mesh.msh, kinematics: " + test.kinematics +
            (test.kinematics.starts_with("plane") ? ", thickness: 1" : "") +
            "}}\nparameters: {E: {start: 1}, nu: 0" + (test.permeability ? ", K0: 1" : "") +
            "}\nexperiments:\n- data: {log: log.csv" +
            (frames ? ", dic: {frames: frame.csv, time: 2.5}" : "") + "}\n  measure: " + test.measure +
            "\n  boundary: [{at: x0, fix: [x, y" + (solid ? ", z" : "") +
            "]}, {at: x1, displacement: {x: log.pull}, force: {y: log.force}" +
            (test.permeability ? ", fluid: drained" : "") + "}]\n"));
    const LawOptions options{job_->Setup().continuum().body.kinematics, test.branches};
    std::unique_ptr<Material> material =
        test.law.empty() ? Adapt(std::make_unique<LawMaterial<StiffeningLaw>>(options), options.kinematics)
                         : MakeMaterial(test.law, options);
    if (test.permeability)
      material = MakeMixtureMaterial(std::move(material), {*test.permeability}, options.kinematics);
    return RigOf(job_->Setup(), std::move(material), {.tolerance = 0.02});
  }

 private:
  Scratch folder_;
  std::optional<LocalJob> job_;
};

TEST_P(Block, SensitivitiesAreTheLimitOfFiniteDifferences) {
  Rig rig = Make(GetParam());
  const std::vector<double>& values = GetParam().values;
  std::vector<int> free(values.size());
  std::iota(free.begin(), free.end(), 0);
  ExpectLimitOfDifferences(rig, values, free);
}

// c10, c01, K, mu0, eta0, s0
const std::vector<double> kPapersLaw = {20, 10, 2000, 30, 100, 0.05};
const std::vector<double> kTwoBranches = {300, 200, 0.4, 100, 3, 0.3};
const std::string kReaction = "{reaction: log.zero, at: x1, component: x}";
const DerivativeCase kNonlinear = {"NonlinearPlaneStress", "plane_stress", "quadrilateral4", "",
                                   {300, 0.3, 5e4},        kReaction};

INSTANTIATE_TEST_SUITE_P(Derivatives, Block,
                         testing::Values(DerivativeCase{"ElasticFrame",
                                                        "plane_strain",
                                                        "triangle3",
                                                        "isotropic_elastic",
                                                        {300, 0.3},
                                                        "{displacement: dic}"},
                                         DerivativeCase{"ViscoelasticReaction", "plane_stress", "triangle6",
                                                        "linear_viscoelastic", kTwoBranches, kReaction},
                                         DerivativeCase{
                                             "ViscoelasticRing", "axisymmetric", "quadrilateral9",
                                             "linear_viscoelastic", kTwoBranches,
                                             "{strain: log.zero, point: [2.2, 0.3], component: y}"},
                                         DerivativeCase{"OrthotropicSurface",
                                                        "3d",
                                                        "tetrahedron10",
                                                        "orthotropic_elastic",
                                                        {900, 300, 0.3, 150, 200, 0.25, 0.35, 120, 90, 25},
                                                        "{displacement: dic, at: z1}"},
                                         DerivativeCase{"MixturePressure",
                                                        "axisymmetric",
                                                        "triangle6",
                                                        "st_venant_kirchhoff",
                                                        {300, 0.3, 0.01, 0.4},
                                                        "{pore_pressure: log.zero, point: [1.4, 0.3]}",
                                                        Permeability::kHuyghe},
                                         DerivativeCase{"MixtureIn3D",
                                                        "3d",
                                                        "hexahedron20",
                                                        "compressible_neo_hooke",
                                                        {300, 0.3, 0.01, 0.6, 3, 2},
                                                        kReaction,
                                                        Permeability::kHolmesMow},
                                         DerivativeCase{"RubberIn3D", "3d", "hexahedron20", "hartmann_neff",
                                                        kPapersLaw, kReaction},
                                         DerivativeCase{"RubberSheet", "plane_stress", "quadrilateral4",
                                                        "hartmann_neff", kPapersLaw, "{stretch: dic}"},
                                         DerivativeCase{"OgdenRing",
                                                        "axisymmetric",
                                                        "triangle3",
                                                        "ogden",
                                                        {60, 3, 2000, 30, 100, 0.05},
                                                        "{true_strain: dic}"},
                                         kNonlinear),
                         testing::PrintToStringParamName());

TEST_F(Block, ATrialWithoutSolutionFailsAndLeavesTheModelUsable) {
  Rig rig = Make(kNonlinear);
  const Matrix before = rig.Residuals(kNonlinear.values);
  ASSERT_GT((before - rig.Residuals({300, 0.3, 0})).norm(), 0.1 * before.norm())
      << "the law is not in its nonlinear range";
  EXPECT_EQ(rig.Residuals({0.3, 0.3, 0.1}).size(), 0) << "strained beyond the law's range";
  EXPECT_EQ(rig.Residuals({300, 0.9, 0}).size(), 0) << "unstable";
  EXPECT_LT((rig.Residuals(kNonlinear.values) - before).norm(), 1e-8 * before.norm());
}

}  // namespace
}  // namespace matident
