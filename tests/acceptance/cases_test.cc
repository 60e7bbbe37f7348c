// The example jobs on data with independent answers.
#include <cstring>

#include "tests/acceptance/output.h"

namespace matident {
namespace {

using testing::HasSubstr;

class Case : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(SharedFolder("check-case"))) GTEST_SKIP() << "../shared is absent";
  }

  // Runs examples/`name`/`job` on that case's folder, and has check-case judge the result.
  static Json Check(const std::string& name, const std::string& job, const std::string& expected,
                    std::vector<std::string> flags = {}) {
    const std::string folder = SharedFolder("cases/" + name);
    flags.insert(flags.begin(),
                 {"run", ProjectFile("examples/" + name + "/" + job), "--data-dir", folder, "--json"});
    const Exit run = Matident(flags);
    const Scratch scratch;
    const Exit check = Process({"python3", SharedFolder("check-case"), job, folder, "--expected", expected,
                                "--result", scratch.Write("result", run.out)})
                           .Wait();
    EXPECT_EQ(check.status, 0) << check.out << check.err;
    return JsonOf(run);
  }

  static Json CheckOnOneAndTwoRanks(const std::string& name) {
    Json one = Check(name, "job.yaml", "expected.json");
    ExpectSameEstimates(one, Check(name, "job.yaml", "expected.json", {"--ranks", "2"}), 1e-6);
    return one;
  }
};

TEST_F(Case, CreepPlateOnOneAndTwoRanks) {
  const Json result = CheckOnOneAndTwoRanks("creep-plate");
  EXPECT_EQ(result["warnings"], Json::array());
  // The reference fit's deviations.
  const std::array deviations = {0.16, 0.49, 0.013, 0.0004};
  for (size_t k = 0; k < deviations.size(); ++k)
    EXPECT_NEAR(result["parameters"][k]["textbook_std_dev"].get<double>() / deviations[k], 1, 0.1);
}

class CaseByMethod : public Case, public testing::WithParamInterface<const char*> {};

TEST_P(CaseByMethod, BulgeCompression) {
  // The mesh error lifts chi-square to 1.27, which is no misfit.
  EXPECT_EQ(Check("bulge-compression", "job.yaml", "expected.json", {"--method", GetParam()})["warnings"],
            Json::array());
  Check("bulge-compression", "job.yaml", "expected-1pct.json",
        {"--method", GetParam(), "--set", "experiments[0].data.sensors=data-1pct.csv"});
}

TEST_P(CaseByMethod, ConfinedCompressionOnOneAndTwoRanks) {
  const Json one = Check("confined-compression", "job.yaml", "expected.json", {"--method", GetParam()});
  EXPECT_EQ(one["warnings"], Json::array());
  ExpectSameEstimates(
      one,
      Check("confined-compression", "job.yaml", "expected.json", {"--method", GetParam(), "--ranks", "2"}),
      1e-6);
}

TEST_P(CaseByMethod, Cartilage) { Check("cartilage", "job.yaml", "expected.json", {"--method", GetParam()}); }

TEST_P(CaseByMethod, VhbTape) { Check("vhb-tape", "job.yaml", "expected.json", {"--method", GetParam()}); }

INSTANTIATE_TEST_SUITE_P(Each, CaseByMethod, testing::Values("least_squares", "recursive"),
                         [](const auto& test) { return test.param; });

class GelIndentation : public CaseByMethod {};

TEST_P(GelIndentation, GivesItsValues) {
  Check("gel-indentation", "job.yaml", "expected.json", {"--method", GetParam()});
}

INSTANTIATE_TEST_SUITE_P(Each, GelIndentation, testing::Values("least_squares", "recursive", "adjoint"),
                         [](const auto& test) { return test.param; });

// The data is FEBio's, with noise.
TEST_F(Case, GelIndentationAtItsTrueValuesOnOneAndTwoRanks) {
  for (const char* ranks : {"1", "2"}) {
    const Json result = Json::parse(
        Matident({"run", ProjectFile("examples/gel-indentation/job.yaml"), "--json", "--ranks", ranks,
                  "--set", "parameters={E: {start: 0.6}, nu: 0.15, K0: 0.02, n0: 0.8, M: 2, alpha: 2}",
                  "--set", "solver={max_iterations: 0, suspects: false}"})
            .out);
    ASSERT_EQ(result["parameters"][0]["value"], 0.6);
    ASSERT_EQ(result["channels"][0]["curve"]["residual"].size(), 178);
    for (const double residual : result["channels"][0]["curve"]["residual"])
      EXPECT_LT(std::abs(residual), 0.015 * 0.3475);
  }
}

class NeckingSheet : public CaseByMethod {};

TEST_P(NeckingSheet, GivesItsFlowCurve) {
  Check("necking-sheet", "job.yaml", "expected.json", {"--method", GetParam()});
}

INSTANTIATE_TEST_SUITE_P(Each, NeckingSheet, testing::Values("least_squares", "recursive", "adjoint"),
                         [](const auto& test) { return test.param; });

TEST_F(Case, MassSpringDamper) {
  for (const char* method : {"integral", "least_squares", "recursive"})
    EXPECT_EQ(Check("mass-spring-damper", "job.yaml", "expected.json", {"--method", method})["warnings"],
              Json::array());
  Check("mass-spring-damper", "job.yaml", "expected.json",
        {"--set", "parameters={m: {start: 50}, b: {start: 50}, k: {start: 50}}"});
}

TEST_F(Case, FlexibleManipulator) {
  Check("flexible-manipulator", "job.yaml", "expected.json", {"--method", "least_squares"});
  const Json result = Check("flexible-manipulator", "job.yaml", "expected.json", {"--method", "integral"});
  EXPECT_EQ(result["warnings"], Json::array());
  // Cramer and Rao's bound for the noise of the encoders and the command, in per cent.
  const std::array bounds = {0.031, 0.018, 0.020, 0.087, 0.70, 0.044};
  for (size_t k = 0; k < bounds.size(); ++k) {
    const Json& estimate = result["parameters"][k];
    EXPECT_NEAR(100 * estimate["std_dev"].get<double>() / estimate["value"].get<double>() / bounds[k], 1, 0.2)
        << estimate;
  }
  EXPECT_LT(result["validation"][0]["residual_rms"].get<double>(), 5e-4);
}

TEST_F(Case, Emps) { Check("emps", "job.yaml", "expected.json", {"--method", "integral"}); }

TEST_F(Case, BulgeCompressionByTheIntegralMethod) {
  EXPECT_EQ(Check("bulge-compression", "job.yaml", "expected.json", {"--method", "integral"})["warnings"],
            Json::array());
}

TEST_F(Case, ConfinedCompressionByTheIntegralMethodOnOneAndTwoRanks) {
  const Json one = Check("confined-compression", "job.yaml", "expected.json", {"--method", "integral"});
  EXPECT_EQ(one["warnings"], Json::array());
  ExpectSameEstimates(
      one,
      Check("confined-compression", "job.yaml", "expected.json", {"--method", "integral", "--ranks", "2"}),
      1e-6);
}

TEST(Example, TheMotorsResidualDrawsTheMissingFriction) {
  const Json result =
      JsonOf(Matident({"run", ProjectFile("examples/flexible-manipulator/no-friction.yaml"), "--json"}));
  const Json& motor = result["trajectories"][0]["tracks"].back();
  EXPECT_EQ(motor["name"], "motor");
  EXPECT_EQ(motor["follows"], "motor_velocity");
  EXPECT_EQ(motor["follows_sign"], true);
  EXPECT_GE(motor["correlation"].get<double>(), 0.9);
  EXPECT_THAT(result["warnings"][0]["message"].get<std::string>(), HasSubstr("as friction does"));
  EXPECT_GT(result["validation"][0]["residual_rms"].get<double>(), 0.1);
}

TEST(Example, TheIntegralMethodMovesThePermeabilityOfAWrongModel) {
  const Json result = JsonOf(Matident(
      {"run", ProjectFile("examples/confined-compression/drift.yaml"), "--method", "integral", "--json"}));
  ASSERT_EQ(result["warnings"].size(), 1);
  EXPECT_THAT(result["warnings"][0]["message"].get<std::string>(), testing::StartsWith("K0 keeps moving"));
  EXPECT_LT(result["parameters"][0]["movement"].get<double>(), 1.2);
}

TEST_F(Case, CreepPlateRecursively) {
  EXPECT_EQ(Check("creep-plate", "job.yaml", "expected.json", {"--method", "recursive"})["warnings"],
            Json::array());
}

TEST_F(Case, IsotropicCartilageIsAMisfit) {
  const Json result = JsonOf(Matident({"run", ProjectFile("examples/cartilage/isotropic.yaml"), "--data-dir",
                                       SharedFolder("cases/cartilage"), "--json"}));
  EXPECT_EQ(result["warnings"][0]["code"], "model_misfit");
}

TEST(Example, DriftNamesThePermeabilityOfAWrongModelOnly) {
  const Json wrong =
      JsonOf(Matident({"run", ProjectFile("examples/confined-compression/drift.yaml"), "--json"}));
  ASSERT_EQ(wrong["warnings"].size(), 1);
  EXPECT_EQ(wrong["warnings"][0]["code"], "parameter_drift");
  EXPECT_THAT(wrong["warnings"][0]["message"].get<std::string>(), testing::StartsWith("K0 keeps moving"));
  const Json right = JsonOf(Matident(
      {"run", ProjectFile("examples/confined-compression/job.yaml"), "--set", "solver.drift=0.2", "--json"}));
  EXPECT_EQ(right["warnings"], Json::array());
}

TEST(Example, LeastSquaresEscapesTheFalseMinimumOfAFarStart) {
  const Scratch data;
  const std::string job = ProjectFile("examples/confined-compression/job.yaml");
  Matident({"simulate", job, "--output", data.path(), "--noise", "0.01", "--seed", "32", "--set",
            "parameters={C: 2.14, K0: 0.2, n0: 0.8}"});
  const Json result =
      JsonOf(Matident({"run", job, "--data-dir", data.path(), "--method", "least_squares", "--json"}));
  EXPECT_NEAR(result["parameters"][1]["value"].get<double>(), 0.2, 0.01);
}

TEST(Example, TheFilterRecoversFromAPorosityThatEarlySamplesDroveTooLow) {
  const Scratch data;
  const std::string job = ProjectFile("examples/bulge-compression/job.yaml");
  Matident({"simulate", job, "--output", data.path(), "--noise", "0.001", "--seed", "2", "--set",
            "parameters={E: 0.7, nu: 0.44, K0: 1.8, n0: 0.9}"});
  EXPECT_NEAR(JsonOf(Matident({"run", job, "--data-dir", data.path(), "--json"}))["parameters"][3]["value"]
                  .get<double>(),
              0.9, 0.15);
}

TEST(Example, TheThesisRecursionMissesByAFewPerCent) {
  const Json result =
      JsonOf(Matident({"run", ProjectFile("examples/bulge-compression/thesis.yaml"), "--json"}));
  EXPECT_EQ(result["model_runs"], 1);
  // The same recursion in DOLFINx gives 0.969 +- 0.016.
  EXPECT_NEAR(result["parameters"][0]["value"].get<double>(), 0.969, 0.016);
}

TEST_F(Case, SteelPlateOnOneAndTwoRanks) {
  EXPECT_EQ(CheckOnOneAndTwoRanks("steel-plate")["warnings"], Json::array());
}

TEST_F(Case, SteelPlateAsPublishedIsAMisfit) {
  const Json warning = Check("steel-plate", "published.yaml", "expected-published.json")["warnings"][0];
  EXPECT_EQ(warning["code"], "model_misfit");
  EXPECT_THAT(warning["message"].get<std::string>(), HasSubstr("rigid-body motion"));
}

Json RunExample(const std::string& name, const std::string& job, std::vector<std::string> flags = {}) {
  flags.insert(flags.begin(), {"run", ProjectFile("examples/" + name + "/" + job), "--data-dir",
                               SharedFolder("cases/" + name), "--json"});
  return JsonOf(Matident(flags));
}

double ResidualRms(const Json& result) {
  double squares = 0, count = 0;
  for (const Json& channel : result["channels"]) {
    squares += channel["used"].get<double>() * std::pow(channel["residual_rms"].get<double>(), 2);
    count += channel["used"].get<double>();
  }
  return std::sqrt(squares / count);
}

TEST_F(Case, TwoBranchesFitTheTapeOnOneAndTwoRanks) {
  const Json result = RunExample("vhb-tape", "two-branches.yaml");
  EXPECT_LE(ResidualRms(result), 2.0);
  ExpectSameEstimates(result, RunExample("vhb-tape", "two-branches.yaml", {"--ranks", "2"}), 1e-6);
}

TEST_F(Case, OgdenFitsTreloarWithoutAStart) {
  EXPECT_LE(ResidualRms(RunExample("treloar-rubber", "job.yaml")), 0.065);
}

TEST_F(Case, CruciformRubberOnTwoRanks) {
  Check("cruciform-rubber", "job.yaml", "expected.json", {"--ranks", "2"});
}

TEST_F(Case, CruciformRubberInStagesOnTwoRanks) {
  const Json result = Check("cruciform-rubber", "staged.yaml", "expected.json", {"--ranks", "2"});
  EXPECT_EQ(result["stages"][0]["fit"], "equilibrium");
  EXPECT_NEAR(result["stages"][0]["parameters"][1]["value"].get<double>(), 0.33, 0.03);
  EXPECT_EQ(result["reidentification"]["parameters"].size(), 6);
}

class FieldsAndPlasticity : public Case, public testing::WithParamInterface<const char*> {};

TEST_P(FieldsAndPlasticity, GradedBar) {
  EXPECT_EQ(Check("graded-bar", "job.yaml", "expected.json", {"--method", GetParam()})["warnings"],
            Json::array());
}

TEST_P(FieldsAndPlasticity, GradedBarWithRisingDamping) {
  Check("graded-bar", "job.yaml", "expected-s2.json",
        {"--method", GetParam(), "--set", "experiments[0].data.record=data-s2.csv"});
}

TEST_P(FieldsAndPlasticity, PlasticPlate) {
  EXPECT_EQ(Check("plastic-plate", "job.yaml", "expected.json", {"--method", GetParam()})["warnings"],
            Json::array());
}

INSTANTIATE_TEST_SUITE_P(Each, FieldsAndPlasticity, testing::Values("least_squares", "adjoint"),
                         [](const auto& test) { return test.param; });

TEST_F(Case, AdjointOnOneAndTwoRanks) {
  for (const char* name : {"creep-plate", "confined-compression"}) {
    ExpectSameEstimates(Check(name, "job.yaml", "expected.json", {"--method", "adjoint"}),
                        Check(name, "job.yaml", "expected.json", {"--method", "adjoint", "--ranks", "2"}),
                        1e-3);
  }
}

// The inclusion has a radius of 4 and lies at (37, 18). Its modulus is 800 in 2000.
TEST(Example, FindsASoftInclusion) {
  const Scratch data, output;
  const std::string folder = ProjectFile("examples/soft-inclusion");
  ASSERT_EQ(Matident({"simulate", folder + "/truth.yaml", "--output", data.path(), "--noise", "stated",
                      "--seed", "5"})
                .status,
            0);
  std::filesystem::copy(folder + "/mesh.msh", data.path());
  const Json field = JsonOf(Matident({"run", folder + "/job.yaml", "--data-dir", data.path(), "--output",
                                      output.path(), "--json"}))["fields"][0];
  std::vector<double> values = field["value"];
  std::ranges::sort(values);
  // The inclusion is where the field lies nearer to its least value than to its median.
  const double matrix = values[values.size() / 2], border = (values.front() + matrix) / 2;
  double count = 0, x = 0, y = 0, modulus = 0;
  for (size_t node = 0; node < values.size(); ++node) {
    if (field["value"][node] > border) continue;
    count += 1;
    x += field["x"][node].get<double>();
    y += field["y"][node].get<double>();
    modulus += field["value"][node].get<double>();
  }
  EXPECT_LT(std::hypot(x / count - 37, y / count - 18), 4);
  EXPECT_NEAR(modulus / count / matrix, 0.4, 0.1);
  EXPECT_THAT(output.Read("field-E.vtu"), HasSubstr("std_dev"));
}

TEST_F(Case, McreAtEachLevelOfNoise) {
  for (const std::string name : {"corrupted-elastic-bar", "viscoplastic-spring", "viscoplastic-bar"}) {
    for (const std::string file : {"data.csv", "data-05pct.csv", "data-10pct.csv", "data-20pct.csv"}) {
      if (!std::filesystem::exists(SharedFolder("cases") / name / file)) continue;
      SCOPED_TRACE(name + "/" + file);
      const Json result =
          Check(name, "job.yaml", "expected.json", {"--set", "experiments[0].data.record=" + file});
      EXPECT_EQ(result["method"], "mcre");
      EXPECT_EQ(result["warnings"], Json::array());
    }
  }
}

TEST_F(Case, McreNeedsNoClampOnTheSteelPlate) {
  EXPECT_NEAR(RunExample("steel-plate", "mcre.yaml")["parameters"][0]["value"].get<double>() / 220766, 1,
              0.05);
}

class MiddleOfAPlate : public Case, public testing::WithParamInterface<const char*> {};

TEST_P(MiddleOfAPlate, ByMcreOnOneAndTwoRanks) {
  const Json one = Check(GetParam(), "mcre.yaml", "expected-middle.json");
  EXPECT_EQ(one["warnings"], Json::array());
  ExpectSameEstimates(one, Check(GetParam(), "mcre.yaml", "expected-middle.json", {"--ranks", "2"}), 1e-3);
}

TEST_P(MiddleOfAPlate, WithFollowedEdgesOnOneAndTwoRanks) {
  for (const char* method : {"least_squares", "recursive"}) {
    for (const char* ranks : {"1", "2"})
      Check(GetParam(), "middle.yaml", "expected-middle.json", {"--method", method, "--ranks", ranks});
  }
}

INSTANTIATE_TEST_SUITE_P(Each, MiddleOfAPlate, testing::Values("plastic-plate", "creep-plate"),
                         [](const auto& test) {
                           return std::string(test.param, std::strchr(test.param, '-'));
                         });

// The patch has a radius of 4, lies at (37, 18), and yields at 160 MPa in 200.
TEST(Example, TheErrorMapOfAPlasticFitPeaksAtAWeakPatch) {
  const Scratch data;
  const std::string folder = ProjectFile("examples/soft-inclusion");
  std::filesystem::copy(folder + "/truth.msh", data.path());
  std::filesystem::copy(folder + "/mesh.msh", data.path());
  data.Write("m.csv", "time,force\n0,0\n1,11000\n4,14000\n");
  const std::vector<std::string> plastic = {
      "--set",     "model.material=von_mises",
      "--set",     "experiments[0].boundary[1].force.x=m.force",
      "--set",     "experiments[0].data={m: m.csv, dic: {frames: frame_*.csv, times: times.csv}}",
      "--data-dir"};
  const auto with = [&](std::vector<std::string> command, const std::string& files) {
    command.insert(command.end(), plastic.begin(), plastic.end());
    command.push_back(files);
    return Matident(command);
  };
  const std::string made = data.path() / "made";
  const Exit simulated = with(
      {"simulate", folder + "/truth.yaml", "--output", made, "--noise", "stated", "--samples", "4", "--set",
       "parameters={E: 70000, nu: 0.3, h: 3000, sigma_y: {value: 200, field: {regions: {inclusion: 160}}}}"},
      data.path());
  ASSERT_EQ(simulated.status, 0) << simulated.err;
  std::filesystem::copy(folder + "/mesh.msh", made);
  const Json result =
      JsonOf(with({"run", folder + "/mcre.yaml", "--json", "--set",
                   "parameters={E: {start: 60000}, nu: 0.3, h: {start: 4000}, sigma_y: {start: 170}}"},
                  made));
  const Json& found = result["reconstructions"][0];
  const std::vector<double> errors = found["error"].back();
  const size_t peak = std::ranges::max_element(errors) - errors.begin();
  EXPECT_LT(std::hypot(found["x"][peak].get<double>() - 37, found["y"][peak].get<double>() - 18), 4);
  EXPECT_NE(result["verdict"]["grade"], "noise");
}

TEST(Example, TheErrorMapPeaksAtASoftSpot) {
  const Json found = JsonOf(
      Matident({"run", ProjectFile("examples/soft-inclusion/mcre.yaml"), "--json"}))["reconstructions"][0];
  const std::vector<double> errors = found["error"][0];
  const size_t peak = std::ranges::max_element(errors) - errors.begin();
  EXPECT_LT(std::hypot(found["x"][peak].get<double>() - 37, found["y"][peak].get<double>() - 18), 4);
}

}  // namespace
}  // namespace matident
