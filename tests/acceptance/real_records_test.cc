// Other labs' records, whose laws are only approximations.
#include "tests/acceptance/output.h"

namespace matident {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

std::vector<std::string> WarningsOf(const Json& result) {
  std::vector<std::string> codes;
  for (const Json& warning : result["warnings"]) codes.push_back(warning["code"]);
  return codes;
}

class RealRecord : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(SharedFolder("check-case"))) GTEST_SKIP() << "../shared is absent";
  }

  static Exit Run(const std::string& job, const std::string& name, std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(), {"run", job, "--data-dir", SharedFolder("cases/" + name), "--json"});
    return Matident(flags);
  }

  static Json Fit(const std::string& name, const std::vector<std::string>& flags = {}) {
    return JsonOf(Run(ProjectFile("tests/cases/" + name + ".yaml"), name, flags));
  }

  // One of the jobs that come with the case.
  static Json Attempt(const std::string& name, const std::string& job,
                      const std::vector<std::string>& flags = {}) {
    return JsonOf(Run(SharedFolder("cases/" + name + "/" + job), name, flags));
  }

  static Json Check(const std::string& name, const std::vector<std::string>& flags = {}) {
    return Judge(name, Fit(name, flags));
  }

  static Json Judge(const std::string& name, Json result) {
    const Scratch scratch;
    const Exit check = Process({"python3", SharedFolder("check-case"), name, SharedFolder("cases/" + name),
                                "--result", scratch.Write("result", result.dump())})
                           .Wait();
    EXPECT_EQ(check.status, 0) << check.out << check.err;
    return result;
  }
};

TEST_F(RealRecord, ManyDicPointsDoNotOutvoteAFewForces) { Check("particleboard"); }

TEST_F(RealRecord, McreTakesFollowedEdgesAsUnknown) { Check("particleboard", {"--method", "mcre"}); }

TEST_F(RealRecord, SkinLeavesItsSymmetryPoint) { Check("skin"); }

TEST_F(RealRecord, AMicroscopesApproachGivesItsModulus) {
  EXPECT_THAT(WarningsOf(Check("afm-tissue")), Not(Contains("beyond_formula")));
}

TEST_F(RealRecord, ADeepIndentationGivesApparentModuli) {
  EXPECT_THAT(WarningsOf(Check("mach1-indentation")), Contains("beyond_formula"));
}

TEST_F(RealRecord, IdentifyAsksForTheToolAndFitsAnIndentation) {
  const std::string afm = SharedFolder("cases/afm-tissue/approach.csv"),
                    mach1 = SharedFolder("cases/mach1-indentation/ramp-1.txt");
  const Exit asked = Matident({"identify", afm});
  EXPECT_EQ(asked.status, 2);
  EXPECT_THAT(asked.err, testing::AllOf(HasSubstr("--tool"), HasSubstr("--spring-constant")));
  Judge("afm-tissue", JsonOf(Matident({"identify", afm, "--tool", "ball:0.01864", "--spring-constant",
                                       "0.011561", "--json"})));
  Judge("mach1-indentation", JsonOf(Matident({"identify", mach1, "--tool", "ball:0.15", "--set",
                                              "model.indentation.profile=hertz", "--json"})));
  EXPECT_THAT(Matident({"init", mach1, "--output", "-"}).out, testing::ContainsRegex("tool: .* # CHECK"));
}

TEST_F(RealRecord, BloodClot) { Check("blood-clot"); }

TEST_F(RealRecord, CyclicSteelIsClose) { EXPECT_EQ(Check("s355-cyclic")["verdict"]["grade"], "close"); }

TEST_F(RealRecord, BrainIsCloseAndStable) {
  const Json result = Check("brain");
  EXPECT_EQ(result["verdict"]["grade"], "close");
  EXPECT_THAT(WarningsOf(result), Not(Contains("unstable_law")));
}

TEST_F(RealRecord, OneRuleLeavesOutTheSlackRowsOfAllCycles) {
  const Json result = Check("vhb-cycles");
  EXPECT_EQ(result["verdict"]["grade"], "close");
  for (const Json& channel : result["channels"]) EXPECT_GT(channel["left_out"], 0);
}

TEST_F(RealRecord, FourFitsOfOneImpactAgree) {
  const std::array fits = {Check("pc-bar"), Fit("pc-bar", {"--method", "adjoint"}),
                           Fit("pc-bar", {"--method", "mcre"}), Attempt("pc-bar", "attempt-mcre.yaml")};
  for (const Json& one : fits) {
    const Json& modulus = one["parameters"][0];
    EXPECT_EQ(modulus["name"], "E");
    EXPECT_LE(modulus["std_dev"].get<double>(), 0.03 * modulus["value"].get<double>());
    for (const Json& other : fits) {
      for (const int k : {0, 1}) {
        const Json &a = one["parameters"][k], &b = other["parameters"][k];
        EXPECT_NEAR(a["value"], b["value"],
                    3 * std::hypot(a["std_dev"].get<double>(), b["std_dev"].get<double>()));
      }
    }
  }
}

TEST_F(RealRecord, RawTensileFiles) {
  for (const char* name : {"s355-tension", "304l-tension", "304l-rates"}) Check(name);
}

TEST_F(RealRecord, MasterCurvesChooseTheirOwnTerms) {
  EXPECT_THAT(WarningsOf(Check("prony-relaxation")), Not(Contains("undetermined")));
  EXPECT_THAT(WarningsOf(Check("dma-master-curve")), Contains("kramers_kronig"));
}

// The steps are those of the case's own table, from 2.5 to 85 °C.
TEST_F(RealRecord, SweepsAreShiftedButInTheGlass) {
  const Json shifts = Fit("dma-temperatures")["shifts"];
  ASSERT_EQ(shifts.size(), 21);
  size_t last = 7;
  for (const auto& [next, step] :
       std::map<size_t, double>{{8, -1.5}, {10, -3.27}, {12, -3.59}, {14, -3.08}, {16, -2.01}, {18, -1.58}}) {
    EXPECT_NEAR(shifts[next]["log_shift"].get<double>() - shifts[last]["log_shift"].get<double>(), step, 0.3);
    last = next;
  }
  EXPECT_FALSE(shifts[1]["determined"]);
  EXPECT_TRUE(shifts[14]["determined"]);
}

TEST_F(RealRecord, NoTermRunsAwayBeyondTheSweepsUnderAShiftLaw) {
  const Json result = Fit("dma-temperatures", {"--set", "model.material.shift=arrhenius", "--set",
                                               "experiments.0.measure=[{storage_modulus: c.E_stor, noise: "
                                               "relative}, {loss_modulus: c.E_loss, noise: relative}]"});
  double instantaneous = 0;
  for (const Json& estimate : result["parameters"])
    instantaneous += estimate["unit"] == "MPa" ? estimate["value"].get<double>() : 0;
  // The largest storage modulus is 9229 MPa.
  EXPECT_NEAR(instantaneous, 9229, 0.2 * 9229);
}

TEST_F(RealRecord, FebiosTestOfHolmesAndMowsSolid) { Check("febio-op02"); }

TEST_F(RealRecord, ARubberThatRelaxesAndOneThatSoftensUnderEachMethod) {
  for (const std::string name : {"prony-rubber", "filled-rubber"}) {
    for (const char* method : {"least_squares", "recursive", "adjoint"})
      Judge(name, JsonOf(Run(ProjectFile("examples/" + name + "/job.yaml"), name, {"--method", method})));
  }
}

TEST_F(RealRecord, TheTapeWithAPronySeriesGivesCards) {
  const Scratch scratch;
  const std::string abaqus = scratch.Write("card.inp", ""), ansys = scratch.Write("card.mac", "");
  const Json result = Attempt("vhb-cycles", "attempt.yaml",
                              {"--set", "parameters={c10: {start: 1}, c20: {start: 1}, c30: {start: 1}}",
                               "--set", "model.material={law: yeoh, prony: auto}", "--export",
                               "abaqus=" + abaqus, "--export", "ansys=" + ansys});
  EXPECT_EQ(result["verdict"]["grade"], "close");
  EXPECT_THAT(scratch.Read("card.inp"), HasSubstr("*VISCOELASTIC, TIME=PRONY"));
  EXPECT_THAT(scratch.Read("card.mac"), HasSubstr("TB,PRONY"));
}

TEST_F(RealRecord, TheVoltsOfAHopkinsonBar) { Check("copper-shpb"); }

TEST_F(RealRecord, ARoundBarFollowsTheForceThroughItsNeck) {
  const Json result = JsonOf(Run(ProjectFile("tests/cases/304l-necking.yaml"), "304l-tension"));
  const Json& curve = result["channels"][0]["curve"];
  const std::vector<double> measured = curve["measured"], residual = curve["residual"];
  const double peak = std::ranges::max(measured);
  // The record ends when the force has fallen by 15 %.
  EXPECT_LT(measured.back(), 0.86 * peak);
  for (const double miss : residual) EXPECT_NEAR(miss, 0, 0.03 * peak);
}

TEST_F(RealRecord, APlasticBarWithInertiaConverges) {
  EXPECT_TRUE(JsonOf(Run(ProjectFile("tests/cases/copper-as-a-bar.yaml"), "copper-shpb"))["converged"]);
  EXPECT_TRUE(Attempt("copper-shpb", "attempt-mcre.yaml")["converged"]);
}

TEST_F(RealRecord, ALinearModelOfACubicSpringIsNoNoise) {
  for (const char* method : {"least_squares", "recursive", "adjoint"})
    EXPECT_NE(Attempt("silverbox", "attempt.yaml", {"--method", method})["verdict"]["grade"], "noise");
  const Json verdict = Attempt("silverbox", "attempt.yaml")["verdict"];
  EXPECT_NE(verdict["grade"], "noise");
  EXPECT_THAT(verdict["findings"].dump(), HasSubstr("the cube of x_displacement"));
  EXPECT_THAT(verdict["findings"].dump(),
              testing::ContainsRegex("between x and ground: about [0-9.]+ \\* x\\^3"));
}

TEST_F(RealRecord, ACubicSpringAsAFormula) {
  for (const char* method : {"least_squares", "integral"}) Check("silverbox", {"--method", method});
}

TEST_F(RealRecord, ALatePositionIsNamed) {
  const Json verdict = JsonOf(Run(ProjectFile("examples/emps/job.yaml"), "emps",
                                  {"--set",
                                   "experiments[0].measure={displacement: {column: drive.qm, "
                                   "lag: -0.02}}"}))["verdict"];
  ASSERT_FALSE(verdict["suspects"].empty());
  EXPECT_EQ(verdict["suspects"][0]["cause"], "lag");
  EXPECT_NEAR(std::abs(verdict["suspects"][0]["size"].get<double>()), 0.02, 0.006);
}

TEST_F(RealRecord, StressesInTheWrongUnitAreNoGoodFit) {
  std::vector<std::string> flags;
  for (const char* e : {"0", "1", "2"}) {
    flags.insert(flags.end(), {"--set", std::string("experiments[") + e +
                                            "].measure={nominal_stress: {column: curve.1, factor: 1000}}"});
  }
  const Json verdict = Json::parse(
      Run(ProjectFile("examples/treloar-rubber/job.yaml"), "treloar-rubber", flags).out)["verdict"];
  EXPECT_FALSE(verdict["describes_data"]);
  ASSERT_FALSE(verdict["suspects"].empty());
  EXPECT_EQ(verdict["suspects"][0]["cause"], "unit");
}

}  // namespace
}  // namespace matident
