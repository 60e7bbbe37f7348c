// Planning a test, comparing its fits, and knowing when it has told enough.
#include "tests/acceptance/output.h"
#include "tests/support/creep_strip.h"

namespace matident {
namespace {

using testing::HasSubstr;

Json PlanOf(const std::string& example, const std::string& truth, std::vector<std::string> flags) {
  flags.insert(flags.begin(), {"plan", ProjectFile("examples/" + example + "/job.yaml"), "--json", "--set",
                               "parameters=" + truth});
  return JsonOf(Matident(flags));
}

Json FitOf(const std::string& example) {
  return JsonOf(Matident(
      {"run", ProjectFile("examples/" + example + "/job.yaml"), "--json", "--method", "least_squares"}));
}

void ExpectPlanned(const Json& plan, const Json& fit) {
  for (size_t k = 0; k < fit["parameters"].size(); ++k) {
    EXPECT_NEAR(
        plan["parameters"][k]["std_dev"].get<double>() / fit["parameters"][k]["std_dev"].get<double>(), 1,
        0.2)
        << fit["parameters"][k]["name"];
  }
}

TEST(Plan, PredictsTheDeviationsOfTheCreepPlate) {
  ExpectPlanned(
      PlanOf("creep-plate", "{E_inf: {start: 1200}, E1: {start: 800}, tau1: {start: 12}, nu: {start: 0.38}}",
             {"--set", "experiments.0.measure.0.noise=0.001"}),
      FitOf("creep-plate"));
}

TEST(Plan, PredictsThoseOfTheBulgeTestAndThatMoreNoiseLosesThePorosity) {
  // The deviation of n0 grows as its square, so the plan is made at the values that the fit finds.
  const Json fit = FitOf("bulge-compression");
  Json starts;
  for (const Json& parameter : fit["parameters"]) {
    starts[parameter["name"].get<std::string>()] = {{"start", parameter["value"]}};
  }
  const auto plan = [&](double share) {
    std::vector<std::string> flags;
    for (int m = 0; m < 10; ++m) {
      const double peak = m < 3 ? 1.4264e-2 : m < 6 ? 1.1771e-2 : 2.5244e-2;
      flags.insert(flags.end(), {"--set", "experiments.0.measure." + std::to_string(m) +
                                              ".noise=" + Json(share * peak).dump()});
    }
    return PlanOf("bulge-compression", starts.dump(), flags);
  };
  const Json fine = plan(0.001);
  ExpectPlanned(fine, fit);
  EXPECT_EQ(fine["verdict"]["summary"], "This test would determine each parameter.");
  EXPECT_EQ(plan(0.01)["verdict"]["summary"], "This test would not determine n0.");
}

// With 1 % of noise, the porosity is on the border between determined and not.
TEST(Determined, IsTheSameForTheFilterAndForLeastSquares) {
  const std::string job = ProjectFile("examples/bulge-compression/job.yaml");
  for (const char* seed : {"1", "2", "3"}) {
    const Scratch draw;
    const Exit made = Matident({"simulate", job, "--output", draw.path(), "--noise", "0.01", "--seed", seed,
                                "--set", "parameters={E: 1, nu: 0.4, K0: 1, n0: 0.8}"});
    ASSERT_EQ(made.status, 0) << made.err;
    const auto flags = [&](const char* method) {
      const Json result =
          JsonOf(Matident({"run", job, "--data-dir", draw.path(), "--json", "--method", method}));
      std::vector<bool> determined;
      for (const Json& parameter : result["parameters"]) determined.push_back(parameter["determined"]);
      return determined;
    };
    EXPECT_EQ(flags("recursive"), flags("least_squares")) << seed;
  }
}

TEST(Plan, NeedsNoMeasuredFiles) {
  const Scratch files;
  const std::string job = CreepStrip{}.Write(files);
  std::filesystem::remove_all(files.path() / "dic");
  EXPECT_THAT(Matident({"plan", job}).err, HasSubstr("a plan needs its noise"));
  EXPECT_THAT(Matident({"plan", ProjectFile("examples/mass-spring-damper/job.yaml"), "--samples", "9"}).err,
              HasSubstr("each file lends its own times"));
  const Exit plan = Matident({"plan", job, "--noise", "0.01"});
  EXPECT_THAT(plan.out, testing::ContainsRegex("tau1 +dic.ux +(9.|100) %")) << plan.err;
}

TEST(Compare, RanksTheTrueLawBeforeAPoorerAndARicherOne) {
  const Scratch files;
  const std::string job = CreepStrip{}.Write(files);
  const auto fit = [&](const std::string& name, std::vector<std::string> flags) {
    flags.insert(flags.begin(), {"run", job, "--json"});
    return files.Write(name, Matident(flags).out);
  };
  const std::string elastic = fit("elastic.json", {"--set", "model.material=isotropic_elastic", "--set",
                                                   "parameters={E: {start: 900}, nu: 0.35}"});
  const std::string richer = fit("two.json",
                                 {"--set", "parameters.E2={start: 50}", "--set", "parameters.tau2=0.5"}),
                    right = fit("one.json", {});
  EXPECT_FALSE(Json::parse(files.Read("elastic.json"))["verdict"]["describes_data"]);
  const Json ranking = JsonOf(Matident({"compare", elastic, richer, right, "--json"}))["ranking"];
  EXPECT_EQ(ranking[0]["fit"], right);
  EXPECT_EQ(ranking[1]["fit"], richer);
  const Exit other =
      Matident({"compare", right, fit("part.json", {"--set", "experiments.0.data.dic.thin=6"})});
  EXPECT_EQ(other.status, 2);
  EXPECT_THAT(other.err, HasSubstr("not fits of the same data"));
}

TEST(Compare, RefusesOtherValuesInAColumnWhoseNameBeginsWithU) {
  const Scratch files;
  const auto fit = [&](const std::string& name, const std::string& factor) {
    return files.Write(
        name, Matident({"run", ProjectFile("examples/confined-compression/job.yaml"), "--json", "--set",
                        "experiments[0].measure[0].displacement={column: sensors.u_piston, factor: " +
                            factor + "}"})
                  .out);
  };
  const Exit compared = Matident({"compare", fit("one.json", "1"), fit("two.json", "2")});
  EXPECT_EQ(compared.status, 2);
  EXPECT_THAT(compared.err, HasSubstr("not fits of the same data"));
}

TEST(Guesses, ThatAreStillMarkedShowInTheResultAndInTheCard) {
  const Scratch files;
  std::filesystem::copy(ProjectFile("tests/data/faults/break-at-end.csv"), files.path() / "test.csv");
  const std::string job = files.path() / "job.yaml";
  ASSERT_EQ(Matident({"init", files.path() / "test.csv", "--output", job, "--material", "neo_hooke"}).status,
            0);
  const Exit run = Matident({"run", job, "--json", "--export", "abaqus=" + (files.path() / "card").string()});
  EXPECT_THAT(Json::parse(run.out)["warnings"].dump(), HasSubstr("unchecked_guess"));
  EXPECT_THAT(Json::parse(run.out)["verdict"]["findings"].dump(), HasSubstr("CHECK"));
  EXPECT_THAT(files.Read("card"), HasSubstr("CHECK")) << run.err;
}

TEST(Precision, IsSignalledWhileTheStreamsAreStillOpen) {
  const Scratch files;
  const TestDaemon daemon;
  const std::string job = CreepStrip{}.Write(files);
  const auto start = [&](const std::string& precision) {
    std::string id = daemon
                         .Client({"submit", job, "--method", "recursive", "--push", "dic", "--set",
                                  "parameters.E_inf.precision=" + precision})
                         .out;
    id.pop_back();
    return id;
  };
  const std::string id = start("0.01");
  daemon.Client({"push", id, "dic", "--data-dir", files.path(), "--keep-open"});
  const Json status = JsonOf(daemon.Client({"wait", id, "--precision", "--json"}));
  EXPECT_TRUE(status["progress"]["precision_reached"]);
  EXPECT_EQ(daemon.Client({"wait", id, "--precision", "--report", files.path() / "r.html"}).status, 2);
  EXPECT_LT(status["parameters"][0]["std_dev"].get<double>(), 9.1);
  daemon.Client({"cancel", id});

  const std::string never = start("1e-9");
  daemon.Client({"push", never, "dic", "--data-dir", files.path()});
  EXPECT_EQ(daemon.Client({"wait", never, "--precision"}).status, 3);
}

}  // namespace
}  // namespace matident
