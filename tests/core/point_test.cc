#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/job/spec/parameters.h"
#include "core/material/catalog.h"
#include "core/model/stability.h"
#include "tests/core/rig.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

using testing::Contains;
using testing::HasSubstr;

class PointJob : public testing::Test {
 protected:
  // Of the table `curve.csv`.
  LocalJob Job(const std::string& model, const std::string& parameters, const std::string& experiment,
               const std::vector<std::string>& settings = {}, const std::string& file = "curve.csv") {
    return LocalJob(
        folder_.Write("job.yaml",
                      fmt::format("model: {{{}}}\nparameters: {{{}}}\nexperiments: {{data: {{c: '{}'}}, {}}}",
                                  model, parameters, file, experiment)),
        settings);
  }

  // Rows of stretch and nominal stress for incompressible Mooney-Rivlin rubber, with a ripple for noise.
  void WriteTension(double c10, double c01, const std::string& header = "stretch,stress", double scale = 1) {
    std::string table = header + "\n";
    for (int i = 0; i <= 40; ++i) {
      const double l = 1 + i / 20.0;
      table +=
          fmt::format("{},{}\n", scale * l, 2 * (l - 1 / (l * l)) * (c10 + c01 / l) + 1e-3 * std::sin(i * i));
    }
    folder_.Write("curve.csv", table);
  }

  const std::string tension_ = "load: {stretch: c.stretch}, measure: {nominal_stress: c.stress}";
  const std::string mooney_ = "point: {test: uniaxial, incompressible: true}, material: mooney_rivlin";
  const std::string both_ = "c10: {start: 1}, c01: {start: 1}";
  Scratch folder_;
};

class ExactPoint : public PointJob {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(SharedFolder("cases/rubber-point"))) GTEST_SKIP() << "../shared is absent";
  }

  // The largest error of any column, over the largest value of its kind.
  double Error(const std::string& name, const std::vector<std::string>& settings) {
    const std::string test = name.starts_with("shear") ? "simple_shear" : name.substr(0, name.find('-'));
    const std::string experiment =
        test == "uniaxial" ? "load: {stretch: c.stretch_1}, measure: [{nominal_stress: c.P11}, {stretch: "
                             "c.stretch_2, component: y}, {stretch: c.stretch_3, component: z}]"
        : test == "biaxial"
            ? "load: [{stretch: c.stretch_1, component: x}, {stretch: c.stretch_2, "
              "component: y}], measure: [{nominal_stress: c.P11}, "
              "{nominal_stress: c.P22, component: y}, {stretch: c.stretch_3, component: z}]"
            : "load: {strain: c.gamma}, measure: [{nominal_stress: c.P12}, {nominal_stress: c.P11, "
              "component: x}, {nominal_stress: c.P22, component: y}, {nominal_stress: c.P33, component: z}]";
    const LocalJob job = Job("point: {test: " + test + "}, material: hartmann_neff",
                             "K: 5706.81, c10: {start: 0.012}, c01: 0.33, mu0: 0.26, eta0: 200, s0: 2",
                             experiment, settings, SharedFolder("cases/rubber-point/exact/" + name + ".csv"));
    Rig rig(job);
    const std::vector<Matrix> residuals = rig.Channels(StartOf(job));
    double worst = residuals.empty() ? HUGE_VAL : 0;
    for (size_t c = 0; c < residuals.size(); ++c) {
      const Channel& channel = rig.experiment.measures()[c]->channels()[0];
      const Channel& largest =
          channel.dimension == kStress ? rig.experiment.measures()[0]->channels()[0] : channel;
      worst = std::max(worst, residuals[c].cwiseAbs().maxCoeff() / largest.peak);
    }
    return worst;
  }
};

TEST_F(ExactPoint, MeetsEachFile) {
  int files = 0;
  for (const auto& file : std::filesystem::directory_iterator(SharedFolder("cases/rubber-point/exact"))) {
    EXPECT_LT(Error(file.path().stem(), {}), 5e-5) << file;
    EXPECT_LT(Error(file.path().stem(), {"solver.time_tolerance=1e-6"}), 2e-7) << file;
    ++files;
  }
  EXPECT_EQ(files, 7);
}

TEST_F(ExactPoint, ShowsTheOrderOfEachIntegrator) {
  for (const auto& [integrator, order] : {std::pair{"backward_euler", 1}, {"sdirk", 2}}) {
    const auto error = [&, name = integrator](int step) {
      return Error(
          "biaxial-slow",
          {fmt::format("solver={{integrator: {}, time_tolerance: 1, max_time_step: {}}}", name, step)});
    };
    EXPECT_NEAR(std::log2(error(4) / error(2)), order, 0.05) << integrator;
  }
}

// The closed forms of incompressible neo-Hookean rubber with a shear modulus of 1, at a stretch of 2 or a
// shear of 1.
TEST_F(PointJob, EachTestGivesItsClosedFormUnderStrainAndUnderStress) {
  for (const auto& [test, stress] : {std::pair{"uniaxial", 1.75},
                                     {"equibiaxial", 2 - 1.0 / 32},
                                     {"planar", 1.875},
                                     {"simple_shear", 1.0}}) {
    const bool shear = test == std::string("simple_shear");
    folder_.Write("curve.csv",
                  fmt::format("strain,true_strain,nominal_stress,true_stress\n0,0,0,0\n1,{},{},{}\n",
                              std::log(2), stress, shear ? stress : 2 * stress));
    for (const char* strain : {"strain", shear ? "strain" : "true_strain"}) {
      for (const char* force : {"nominal_stress", "true_stress"}) {
        for (const auto& [load, measure] : {std::pair{strain, force}, {force, strain}}) {
          const LocalJob job =
              Job(fmt::format("point: {{test: {}, incompressible: true}}, material: neo_hooke", test),
                  "c10: {start: 0.5}",
                  fmt::format("load: {{{0}: c.{0}}}, measure: {{{1}: c.{1}}}", load, measure));
          EXPECT_LT(StartResiduals(job)[0].norm(), 1e-9) << test << " " << load << " " << measure;
        }
      }
    }
  }
}

class PointOfLaw : public PointJob, public testing::WithParamInterface<std::string> {};

TEST_P(PointOfLaw, HasSensitivitiesThatAreTheLimitOfDifferences) {
  folder_.Write("curve.csv", "time,x,y,zero\n0,0,0,0\n1,0.2,0.3,0\n2,0.2,0.5,0\n3,0.3,0.6,0\n");

  std::string parameters;
  for (double value = 3; const ParameterInfo& info : DescribeLaw(GetParam(), {.branches = 1}).parameters) {
    // Sheets that go slack on this path would put a kink between the differences.
    if (info.name == "as" || info.name == "bs") continue;
    parameters +=
        fmt::format("{}: {{start: {}}}, ", info.name, info.typical > 0 ? 0.7 * info.typical : value += 0.3);
  }
  const LocalJob job = Job("point: {test: biaxial}, material: " + GetParam(), parameters,
                           "load: [{strain: c.x, component: x}, {nominal_stress: c.y, component: y}], "
                           "measure: [{true_stress: c.zero}, {strain: c.zero, component: z}]");
  Rig rig(job);
  const std::vector<int> all = FreeOf(job.job().parameters());
  const Matrix exact = rig.Residuals(StartOf(job), all);
  // Stretching along the axes does not show every modulus of shear.
  std::vector<int> seen;
  std::ranges::copy_if(all, std::back_inserter(seen), [&](int k) { return exact.col(1 + k).norm() > 1e-12; });
  EXPECT_GE(seen.size() + 3, all.size());
  ExpectLimitOfDifferences(rig, StartOf(job), seen);
}

// The others are loaded past yield in plasticity_test.cc.
std::vector<std::string> LawsWithoutYield() {
  std::vector<std::string> laws = LawNames();
  std::erase_if(laws, [](const std::string& law) { return DescribeLaw(law, {}).yields; });
  return laws;
}

INSTANTIATE_TEST_SUITE_P(Each, PointOfLaw, testing::ValuesIn(LawsWithoutYield()),
                         [](const auto& test) { return test.param; });

TEST_F(PointJob, FitsACurveWithoutTimeAndReportsItsQuality) {
  WriteTension(0.3, 0.1);
  const v1::Result result = Job(mooney_, both_, tension_, {"solver.reidentify=true"}).Fit();
  const v1::Estimate &c10 = EstimateOf(result, "c10"), &c01 = EstimateOf(result, "c01");
  EXPECT_NEAR(c10.value(), 0.3, 3 * c10.std_dev());
  EXPECT_NEAR(c01.value(), 0.1, 3 * c01.std_dev());
  EXPECT_NEAR(result.r_squared(), 1, 1e-5);
  // Student's t for 39 degrees of freedom.
  EXPECT_NEAR((c10.interval_high() - c10.interval_low()) / c10.std_dev(), 2 * 2.0227, 0.005);
  const double correlation = std::abs(result.correlation(0).values(1));
  EXPECT_NEAR(result.hessian().condition() * (1 - correlation) / (1 + correlation), 1, 1e-3);
  EXPECT_NEAR(result.hessian().determinant() * std::pow(c10.std_dev() * c01.std_dev(), 2) *
                  (1 - correlation * correlation),
              1, 0.15);
  EXPECT_TRUE(result.reidentification().recovered());
  EXPECT_THAT(WarningCodes(result), testing::IsEmpty());
}

TEST_F(PointJob, FiniteDifferencesGiveTheSameFit) {
  WriteTension(0.3, 0.1);
  const v1::Result exact = Job(mooney_, both_, tension_).Fit();
  const v1::Result differenced =
      Job(mooney_, both_, tension_, {"solver.sensitivities=finite_differences"}).Fit();
  EXPECT_NEAR(differenced.parameters(1).value(), exact.parameters(1).value(),
              0.02 * exact.parameters(1).std_dev());
  EXPECT_NEAR(differenced.parameters(1).std_dev() / exact.parameters(1).std_dev(), 1, 1e-3);
  EXPECT_EQ(differenced.model_runs(), 3 * exact.model_runs());
}

// In planar tension only c10 + c01 acts.
TEST_F(PointJob, ReidentificationShowsWhatOneTestCannotTell) {
  WriteTension(0.3, 0.1);
  const v1::Result result =
      Job(mooney_, both_, tension_, {"model.point.test=planar", "solver.reidentify=true"}).Fit();
  EXPECT_THAT(WarningCodes(result), Contains("not_reidentified"));
  EXPECT_FALSE(result.parameters(0).determined());
}

// And there, Ogden's exponents alpha and -alpha give the same curve.
TEST_F(PointJob, SeveralStartsFindBothOfTwoEqualMinima) {
  std::string table = "stretch,stress\n";
  for (int i = 0; i <= 40; ++i) {
    const double l = 1 + i / 20.0;
    table += fmt::format("{},{}\n", l, 2.0 / 3 * (l * l - std::pow(l, -4)) + 1e-2 * std::sin(i * i));
  }
  folder_.Write("curve.csv", table);
  const auto fit = [&] {
    return Job("point: {test: planar, incompressible: true}, material: ogden",
               "G1: {min: 0.01, max: 10}, alpha1: {min: -8, max: 8}", tension_,
               {"solver={starts: 12, seed: 3}"})
        .Fit();
  };
  const v1::Result result = fit();
  EXPECT_THAT(WarningCodes(result), Contains("several_minima"));
  ASSERT_GE(result.search().minima_size(), 2);
  EXPECT_TRUE(result.search().minima(1).equally_good());
  EXPECT_NEAR(
      result.search().minima(0).parameters(1).value() * result.search().minima(1).parameters(1).value(), -9,
      0.05);
  EXPECT_EQ(fit().SerializeAsString(), result.SerializeAsString());
}

TEST_F(PointJob, WarnsOfALawThatLosesStability) {
  WriteTension(0.3, -0.1);
  const v1::Result result = Job(mooney_, both_, tension_).Fit();
  ASSERT_THAT(WarningCodes(result), testing::ElementsAre("unstable_law"));
  EXPECT_THAT(result.warnings(0).message(), HasSubstr("equibiaxial tension at a stretch of 1."));
}

// In equibiaxial tension, Mooney and Rivlin's stiffness against a change of the ratio of the two stretches
// is c10 l^2 + c01 / l^2, and that along the path is c10 (l^2 + 2 / l^4) + c01 (1 / l^2 + 2 l^4).
TEST(Stability, EndsWhereTheClosedFormDoes) {
  EXPECT_THAT(RunStandardTests("neo_hooke", {}, std::array{1.0, 0.0}, true).instabilities,
              testing::IsEmpty());
  int seen = 0;
  for (const auto& [test, l] :
       RunStandardTests("mooney_rivlin", {}, std::array{1.0, -0.1, 0.0}, true).instabilities) {
    if (test != PointTest::kEquibiaxial) continue;

    ++seen;
    EXPECT_NEAR(l > 1 ? (l * l + 2 / std::pow(l, 4)) / (1 / (l * l) + 2 * std::pow(l, 4)) : std::pow(l, 4),
                0.1, 0.002)
        << l;
  }
  EXPECT_EQ(seen, 2);
}

TEST_F(PointJob, RefusesPerCentOrStrainAsAStretch) {
  WriteTension(0.3, 0.1, "stretch,stress", 100);
  EXPECT_THAT(Refusal([&] { Job(mooney_, both_, tension_).Fit(); }), HasSubstr("If it is in per cent"));
  folder_.Write("curve.csv", "stretch,stress\n0,0\n0.5,1\n");
  EXPECT_THAT(Refusal([&] { Job(mooney_, both_, tension_).Fit(); }), HasSubstr("a stretch is 1 at rest"));
  WriteTension(0.3, 0.1, "stretch [%],stress", 100);
  EXPECT_NEAR(Job(mooney_, both_, tension_).Fit().parameters(0).value(), 0.3, 1e-3);
}

TEST_F(PointJob, RefusesALawThatFlowsOnACurveWithoutTime) {
  WriteTension(0.3, 0.1);
  EXPECT_THAT(Refusal([&] { Job(mooney_, both_ + ", mu0: 1, eta0: 1", tension_).Fit(); }),
              HasSubstr("time column"));
}

class Relaxation : public PointJob {
 protected:
  // Three steps with holds, in place of the curve.
  void SetUp() override {
    std::string table = "time,stretch,stress\n";
    for (int step = 0; step < 3; ++step) {
      for (const double time : {0.0, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 92.0, 96.0})
        table += fmt::format("{},{},\n", 100 * step + time, 1 + 0.4 * (step + std::min(time, 1.0)));
    }
    folder_.Write("curve.csv", table);
    LocalJob truth =
        Job(mooney_, "c10: 0.3, c01: 0.1, mu0: 0.4, eta0: 10", tension_, {"simulation.noise=1e-3"});
    truth.Fit();
    folder_.Write("curve.csv", truth.files().at("curve.csv"));
  }

  const std::string all_ = both_ + ", mu0: {start: 0.1}, eta0: {start: 100}";
};

TEST_F(Relaxation, StagesTakeEquilibriumThenOverstressThenAll) {
  const v1::Result result = Job(mooney_, all_, tension_, {"stages=[equilibrium, overstress, all]"}).Fit();
  ASSERT_EQ(result.stages_size(), 2);
  const auto named = [](const char* name, double value) {
    return testing::AllOf(testing::Property(&v1::Estimate::name, name),
                          testing::Property(&v1::Estimate::value, testing::DoubleNear(value, 0.1 * value)));
  };
  EXPECT_THAT(result.stages(0).parameters(), testing::ElementsAre(named("c10", 0.3), named("c01", 0.1)));
  EXPECT_THAT(result.stages(1).parameters(), testing::ElementsAre(named("mu0", 0.4), named("eta0", 10)));
  const v1::Result at_once = Job(mooney_, all_, tension_).Fit();
  for (int k = 0; k < 4; ++k)
    EXPECT_NEAR(result.parameters(k).value(), at_once.parameters(k).value(),
                0.1 * at_once.parameters(k).std_dev());
}

TEST_F(Relaxation, ThePapersWeightIsOneOverTheLargestForce) {
  const v1::Result result =
      Job(mooney_, all_, tension_, {"experiments.0.measure.0.noise=hartmann_gilbert"}).Fit();
  EXPECT_DOUBLE_EQ(result.channels(0).noise(), std::ranges::max(result.channels(0).curve().measured()));
  EXPECT_NEAR(EstimateOf(result, "mu0").value(), 0.4, 0.01);
}

}  // namespace
}  // namespace matident
