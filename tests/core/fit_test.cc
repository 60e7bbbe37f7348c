// Whole fits in this process, on data from a closed form.
#include <gmock/gmock.h>

#include <numbers>
#include <random>

#include "core/measure/rigid_motion.h"
#include "tests/core/strip_fit.h"
#include "tests/support/grid_mesh.h"

namespace matident {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST_F(Strip, FindsTheValuesAndTheNoise) {
  const v1::Result result = Fit({});
  ExpectTruth(result);
  EXPECT_EQ(EstimateOf(result, "E1").unit(), "MPa");
  EXPECT_NEAR(result.channels(0).noise(), 2e-4, 1e-5);
  EXPECT_EQ(result.channels(1).curve().time_size(), 12);
  EXPECT_NEAR(result.covariance(1).values(1), std::pow(result.parameters(1).std_dev(), 2), 1e-12);
  EXPECT_NEAR(
      result.correlation(1).values(2),
      result.covariance(1).values(2) / result.parameters(1).std_dev() / result.parameters(2).std_dev(),
      1e-12);
}

TEST_F(Strip, ErrorBarsMatchTheScatterOverNoiseDraws) {
  for (const char* options : {"{displacement: dic}", "{displacement: dic, rigid_motion: fit, loss: huber}",
                              "{displacement: dic, noise: mean_magnitude}"}) {
    double square_sum = 0;
    constexpr unsigned kDraws = 50;
    for (unsigned seed = 1; seed <= kDraws; ++seed) {
      const v1::Result result = Fit({.noise = 1e-3, .points = 40, .cells = 1, .seed = seed},
                                    {std::string("experiments.0.measure=") + options});
      for (const v1::Estimate& estimate : result.parameters())
        square_sum += std::pow((estimate.value() - kTruth.at(estimate.name())) / estimate.std_dev(), 2);
      EXPECT_THAT(WarningCodes(result), IsEmpty());
    }
    EXPECT_NEAR(std::sqrt(square_sum / (4 * kDraws)), 1, 0.2) << options;
  }
}

TEST_F(Strip, NoiseFreeDataConvergesWithoutAWarning) {
  const v1::Result result = Fit({.noise = 0});
  EXPECT_TRUE(result.converged());
  EXPECT_THAT(WarningCodes(result), IsEmpty());
  for (const v1::Estimate& estimate : result.parameters())
    EXPECT_NEAR(estimate.value() / kTruth.at(estimate.name()), 1, 1e-3);
}

TEST_F(Strip, FitsALargeRigidMotionOfEachFrame) {
  ExpectTruth(Fit({.rigid = 2}, {"experiments.0.measure.0.rigid_motion=fit"}));
}

TEST_F(Strip, ARigidMotionThatIsNotFittedIsAMisfitWithAHint) {
  const v1::Result result = Fit({.rigid = 0.005});
  ASSERT_THAT(WarningCodes(result), Contains("model_misfit"));
  EXPECT_THAT(result.warnings(0).message(), HasSubstr("rigid_motion: fit"));
}

TEST_F(Strip, AnElasticLawIsAMisfitOnFramesAndOnASensor) {
  std::vector<std::string> settings = {"model.material=isotropic_elastic",
                                       "parameters={E: {start: 500}, nu: 0.35}"};
  EXPECT_THAT(WarningCodes(Fit({}, settings)), ElementsAre("model_misfit"));
  settings.insert(settings.end(),
                  {"experiments.0.data={machine: machine.csv}",
                   "experiments.0.measure={displacement: machine.travel, point: [40, 0], component: x}"});
  EXPECT_THAT(WarningCodes(Fit({}, settings)), ElementsAre("model_misfit"));
}

TEST_F(Strip, HuberOrANoiseColumnOvercomesOutliers) {
  const CreepStrip strip{.outliers = 0.02};
  const double plain = EstimateOf(Fit(strip), "E_inf").value() - CreepStrip::kLongTerm;
  ASSERT_GT(std::abs(plain), 2);
  const v1::Result robust = Fit(strip, {"experiments.0.measure.0.loss=huber"});
  EXPECT_LT(std::abs(EstimateOf(robust, "E_inf").value() - CreepStrip::kLongTerm), std::abs(plain) / 10);
  EXPECT_NEAR(robust.channels(0).noise(), 2e-4, 2e-5);
  ExpectTruth(Fit(strip, {"experiments.0.measure.0.noise={column: sigma}"}));
}

TEST_F(Strip, GivenNoiseWidensErrorBarsButNeverNarrowsThem) {
  const auto deviation = [](const v1::Result& result) { return EstimateOf(result, "E1").std_dev(); };
  const double estimated = deviation(Fit({}));
  EXPECT_NEAR(deviation(Fit({}, {"experiments.0.measure.0.noise=[0.002, 0.002]"})) / estimated, 10, 0.5);
  const v1::Result understated = Fit({}, {"experiments.0.measure.0.noise=2e-5"});
  EXPECT_NEAR(deviation(understated) / estimated, 1, 0.05);
  EXPECT_THAT(WarningCodes(understated), Contains("noise_understated"));
}

TEST_F(Strip, SensorsOnTheirOwnClockServeWithoutFrames) {
  ExpectTruth(Fit({.noise = 1e-3}, {"experiments.0.data={machine: machine.csv}",
                                    "experiments.0.measure=[{displacement: {column: machine.travel, factor: "
                                    "0.5}, point: [30, 2], relative_to: [10, 7], "
                                    "component: x}, {strain: machine.gauge, point: [5, 5], component: y}]"}));
}

TEST_F(Strip, ADisplacementDrivenTestGetsItsModuliFromTheReaction) {
  const std::string job = CreepStrip{.noise = 0}.Write(folder_);
  const std::string driven = "experiments.0.boundary.2={at: x1, displacement: {x: machine.travel}}";
  const v1::Result blind = LocalJob(job, {driven}).Fit();
  EXPECT_FALSE(EstimateOf(blind, "E_inf").determined());
  EXPECT_TRUE(EstimateOf(blind, "nu").determined());
  const v1::Result result =
      LocalJob(
          job,
          {driven,
           "experiments.0.measure=[{displacement: dic}, {reaction: machine.force, at: x1, component: x}]"})
          .Fit();
  EXPECT_TRUE(result.converged());
  for (const v1::Estimate& estimate : result.parameters())
    EXPECT_NEAR(estimate.value() / kTruth.at(estimate.name()), 1, 2e-3) << estimate.name();
}

TEST_F(Strip, WhatTheDataCannotFixIsUndetermined) {
  // An axial gauge says nothing of nu, and two branches with one relaxation time cannot be told apart.
  const v1::Result result =
      Fit({}, {"experiments.0.data={machine: machine.csv}",
               "experiments.0.measure={displacement: machine.travel, point: [40, 0], component: x}",
               "parameters.tau1=5", "parameters.tau2=5", "parameters.E2.start=100"});
  EXPECT_TRUE(result.converged());
  EXPECT_TRUE(EstimateOf(result, "E_inf").determined());
  for (const char* name : {"nu", "E1", "E2"}) EXPECT_FALSE(EstimateOf(result, name).determined()) << name;
  EXPECT_NEAR(EstimateOf(result, "E1").value() + EstimateOf(result, "E2").value(), CreepStrip::kBranch, 3);
  EXPECT_THAT(WarningCodes(result), Contains("undetermined").Times(3));
}

TEST_F(Strip, AnEstimateOnItsBoundIsFlagged) {
  const v1::Result result = Fit({}, {"parameters.nu.max=0.3"});
  EXPECT_EQ(EstimateOf(result, "nu").value(), 0.3);
  EXPECT_TRUE(EstimateOf(result, "nu").at_bound());
  EXPECT_THAT(WarningCodes(result), Contains("at_bound"));
}

TEST_F(Strip, LeavesOutAndCountsWhatItCannotUse) {
  const std::string job = CreepStrip{}.Write(folder_);
  folder_.Write("dic/frame_3.csv",
                folder_.Read("dic/frame_3.csv") + "5,5,,,1\n5,6,NaN,0,1\n,,0,0,1\n41,5,9,9,1\n");
  folder_.Edit("dic/times.csv", "29.25", "31");
  const v1::Result result = LocalJob(job).Fit();
  EXPECT_LT(WorstMiss(result), 3.5);
  EXPECT_EQ(result.channels(0).used(), 11 * 150);
  EXPECT_EQ(result.channels(0).empty(), 3);
  EXPECT_EQ(result.channels(0).off_mesh(), 1);
  EXPECT_EQ(result.channels(0).outside_load(), 150);
  EXPECT_THAT(WarningCodes(result), ElementsAre("data_left_out"));
}

TEST_F(Strip, OtherUnitsGiveTheSameMaterial) {
  const v1::Result reference = Fit({});
  folder_.Write("metres.msh", GridMesh{.cells = 3,
                                       .map =
                                           [](const Point& p) {
                                             return Point{0.04 * p[0], 0.01 * p[1], 0};
                                           }}
                                  .Msh22());
  const v1::Result result =
      Fit({}, {"units=m-kN-min", "model.solid={mesh: metres.msh, kinematics: plane_stress, thickness: 0.002}",
               "parameters={E_inf: {start: 2e6}, E1: {start: 3e5}, tau1: {start: 0.05}, nu: {start: 0.2}}"});
  EXPECT_EQ(EstimateOf(result, "E1").unit(), "kPa");
  EXPECT_NEAR(EstimateOf(result, "E1").value() / 1e3 / EstimateOf(reference, "E1").value(), 1, 3e-4);
  EXPECT_NEAR(EstimateOf(result, "tau1").value() * 60 / EstimateOf(reference, "tau1").value(), 1, 3e-4);
}

TEST_F(Strip, ASecondExperimentWithItsOwnSpecimenAddsItsInformation) {
  const double single = EstimateOf(Fit({}), "E_inf").std_dev();
  folder_.Write("job.yaml", folder_.Read("job.yaml") + R"(  - name: thick
    specimen: {thickness: 4, mesh: mesh.msh}
    data: {machine: machine.csv, dic: {frames: dic/frame_*.csv, times: dic/times.csv}}
    boundary: [{at: x0, fix: x}, {at: y0, fix: y}, {at: x1, force: {x: {column: machine.force, factor: 2}}}]
    measure: {displacement: dic}
)");
  const v1::Result result = LocalJob(folder_.path() / "job.yaml").Fit();
  EXPECT_EQ(result.channels(2).experiment(), "thick");
  EXPECT_NEAR(single / EstimateOf(result, "E_inf").std_dev(), std::numbers::sqrt2, 0.01);
}

TEST_F(Strip, ANoisyLoadIsAveragedAndNotSampled) {
  const std::string job = CreepStrip{}.Write(folder_);
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 2);
  for (int draw = 0; draw < 5; ++draw) {
    std::string machine = "time,force\n";
    for (int row = 0; row <= 6000; ++row)
      machine += std::to_string(row / 200.0) + "," +
                 std::to_string(CreepStrip::Force(row / 200.0) + noise(random)) + "\n";
    folder_.Write("machine.csv", machine);
    EXPECT_NEAR(EstimateOf(LocalJob(job).Fit(), "E_inf").value() / CreepStrip::kLongTerm, 1, 0.002);
  }
}

TEST_F(Strip, RowsAtAJumpAreComparedOnTheirOwnSides) {
  const std::string job = CreepStrip{}.Write(folder_);
  std::string machine = "time,force,travel\n0,0,0\n";
  for (int time = 0; time <= 30; ++time) {
    machine += std::to_string(time) + ",0," + std::to_string(0.4) + "\n";
    machine.replace(machine.rfind(",0,"), 3,
                    "," +
                        std::to_string(0.2 * (CreepStrip::kLongTerm +
                                              CreepStrip::kBranch * std::exp(-time / CreepStrip::kTau))) +
                        ",");
  }
  folder_.Write("machine.csv", machine);
  const v1::Result result =
      LocalJob(job, {"experiments.0.data={machine: machine.csv}", "parameters.nu=0.35",
                     "experiments.0.boundary.2={at: x1, displacement: {x: machine.travel}}",
                     "experiments.0.measure={reaction: machine.force, at: x1, component: x}"})
          .Fit();
  EXPECT_LT(result.channels(0).residual_rms(), 0.05);
}

TEST_F(Strip, UnstableStartValuesAreBadInput) {
  EXPECT_THAT(Refusal([&] {
                Fit({}, {"model.material=orthotropic_elastic",
                         "parameters={E1: {start: 10, max: 20}, E2: 1000, nu12: 0.4, G12: 100}"});
              }),
              HasSubstr("parameters: the model has no solution at the start values"));
}

TEST_F(Strip, AStartWithoutASolutionIsScaledUp) {
  const v1::Result result = Fit({}, {"model.material=orthotropic_elastic",
                                     "parameters={E1: {start: 10}, E2: 1000, nu12: 0.4, G12: 100}"});
  EXPECT_GT(result.parameters(0).value(), 160);  // The law is stable from nu12^2 E2 on.
}

TEST(RigidMotion, RemovesAFiniteMotionInSpaceFromValuesAndDerivatives) {
  std::vector<Point> points;
  std::array<Residuals, 3> residuals;
  for (Residuals& channel : residuals) channel = {RowMatrix(20, 2), Vector::Zero(20), Vector::Ones(20)};
  for (int i = 0; i < 20; ++i) {
    const Point x = points.emplace_back(Point{std::sin(i), std::cos(2 * i), 0.1 * i});
    const Point turned = {x[0], 0.8 * x[1] - 0.6 * x[2], 0.6 * x[1] + 0.8 * x[2]};
    for (int c = 0; c < 3; ++c) residuals[c].rows.row(i) << x[c] - turned[c] - c, Cross({1, 2, 3}, x)[c] + 1;
  }
  RemoveRigidMotion(points, std::array<Weight, 3>{{{1e-3}, {1e-3}, {3e-3}}}, residuals);
  for (const Residuals& channel : residuals) EXPECT_LT(channel.rows.cwiseAbs().maxCoeff(), 1e-9);
}

}  // namespace
}  // namespace matident
