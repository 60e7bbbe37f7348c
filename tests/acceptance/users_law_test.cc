// A user's own law, from the command line.
#include <fmt/core.h>

#include "tests/acceptance/output.h"

namespace matident {
namespace {

using testing::HasSubstr;

class UsersLaw : public testing::Test {
 protected:
  static std::string Routine(const std::string& file, const std::string& rest) {
    return fmt::format("model.material={{umat: {}, {}}}", ProjectFile("tests/data/umat/" + file).string(),
                       rest);
  }

  // `run` are the arguments of the built-in law's fit.
  static void ExpectBuiltInValues(std::vector<std::string> run, const std::vector<std::string>& settings) {
    run.emplace_back("--json");
    const Json theirs = JsonOf(Matident(run));
    for (const std::string& setting : settings) run.insert(run.end(), {"--set", setting});
    const Json ours = JsonOf(Matident(run));
    ASSERT_EQ(ours["law"], "umat");
    for (const Json& estimate : theirs["parameters"]) {
      const auto own = std::find_if(ours["parameters"].begin(), ours["parameters"].end(),
                                    [&](const Json& one) { return one["name"] == estimate["name"]; });
      ASSERT_NE(own, ours["parameters"].end());
      EXPECT_NEAR((*own)["value"].get<double>(), estimate["value"].get<double>(),
                  0.1 * estimate["std_dev"].get<double>())
          << estimate["name"];
    }
  }

  Scratch folder_;
};

TEST_F(UsersLaw, PlasticityWithAnElasticTangentOnAPlate) {
  // The default time steps move sigma_y by a standard deviation, so both laws step from frame to frame.
  ExpectBuiltInValues({"run", ProjectFile("examples/plastic-plate/job.yaml"), "--set",
                       "solver={time_tolerance: 1, suspects: false}"},
                      {Routine("plastic.f", "props: [E, nu, sigma_y, Q, b], state: 1")});
}

TEST_F(UsersLaw, PlasticityWithAnElasticTangentInCycles) {
  if (!std::filesystem::exists(SharedFolder("check-case"))) GTEST_SKIP() << "../shared is absent";
  ExpectBuiltInValues(
      {"run", ProjectFile("tests/cases/s355-cyclic.yaml"), "--data-dir", SharedFolder("cases/s355-cyclic")},
      {Routine("plastic.f", "props: [E, nu, sigma_y, Q, b, C1, gamma1, C2, gamma2], state: 13")});
}

TEST_F(UsersLaw, ViscoelasticityFor3dAloneInPlaneStress) {
  // The built-in law's default time steps move tau1 by a fifth of a standard deviation. The routine keeps its
  // own.
  ExpectBuiltInValues(
      {"run", ProjectFile("examples/creep-plate/job.yaml"), "--set", "solver.time_tolerance=1e-4"},
      {Routine("creep.f90", "props: [E_inf, E1, tau1, nu], state: 6"), "solver={suspects: false}"});
}

TEST_F(UsersLaw, AnExportedRoutineFitsAsItsLawDoes) {
  const std::string job = ProjectFile("examples/filled-rubber/job.yaml"), routine = folder_.path() / "law.f";
  const Exit without_bulk = Matident({"run", job, "--export", "umat=" + routine});
  EXPECT_EQ(without_bulk.status, 2);
  EXPECT_THAT(without_bulk.err, HasSubstr("--assume K="));
  ASSERT_EQ(Matident({"run", job, "--export", "umat=" + routine, "--assume", "K=1000"}).status, 0);
  EXPECT_THAT(folder_.Read("law.f"), HasSubstr("*USER MATERIAL, CONSTANTS=7"));
  ExpectBuiltInValues({"run", job}, {"model.material={umat: " + routine +
                                     ", props: [c10, c20, c30, 1, r, m, beta], state: 1}"});
}

TEST_F(UsersLaw, AHardeningFormulaBecomesATableAndAnEnergyIsSentToTheRoutine) {
  const std::string card = "abaqus=" + (folder_.path() / "card").string();
  std::string rows = "strain,stress\n";
  for (int k = 0; k <= 100; ++k)
    rows += fmt::format("{},{}\n", k * 2e-4, std::min(40.0 * k, 300 + 0.4 * k) + 0.1 * std::sin(k * k));
  folder_.Write("t.csv", rows);
  // To the writer of a card, D would be a rate.
  const std::string job = folder_.Write(
      "job.yaml",
      "model: {point: {test: uniaxial}, material: {hardening: s + D * p}}\nparameters: {E: fit, nu: 0.3, s: "
      "fit, D: fit}\n"
      "experiments: {data: {t: t.csv}, load: {strain: t.strain}, measure: {nominal_stress: t.stress}}\n");
  ASSERT_EQ(Matident({"run", job, "--export", card}).status, 0);
  EXPECT_THAT(folder_.Read("card"),
              testing::AllOf(testing::ContainsRegex("PLASTIC\n303\\."), testing::Not(HasSubstr("RATE"))));
  EXPECT_THAT(Matident({"run", job, "--export", card, "--set", "model.material={energy: s * (I1 - 3)}",
                        "--set", "parameters={s: fit, K: 100}"})
                  .err,
              HasSubstr("The format umat writes a routine"));
}

TEST_F(UsersLaw, IsCheckedAndDrawn) {
  const std::string job = folder_.Write(
      "job.yaml", "model: {material: {energy: a * (I1 - 3) + b * (I2 - 3)}}\nparameters: {a: 1, b: -0.2}\n");
  const Exit sound = Matident({"materials", "--check", job});
  EXPECT_EQ(sound.status, 0) << sound.out << sound.err;
  EXPECT_THAT(sound.out, testing::AllOf(HasSubstr("Drucker's condition fails"), HasSubstr("uuu"),
                                        HasSubstr("e equibiaxial")));
  const auto failed = [&](const std::vector<std::string>& settings) {
    std::vector<std::string> flags = {"materials", "--check", job, "--json"};
    for (const std::string& setting : settings) flags.insert(flags.end(), {"--set", setting});
    const Json result = Json::parse(Matident(flags).out);
    std::vector<std::string> names;
    for (const Json& check : result["law_checks"]) {
      if (!check["passed"].get<bool>()) names.push_back(check["name"]);
    }
    return names;
  };
  EXPECT_THAT(failed({"parameters.b=-2"}), testing::Contains("stiffness"));
  // It does not turn its state, and a negative branch gives work.
  EXPECT_THAT(failed({Routine("creep.f90", "props: [a, b, 1, 0.3], state: 6, strain: finite")}),
              testing::IsSupersetOf({"objectivity", "dissipation"}));
  EXPECT_THAT(failed({Routine("plastic.f", "props: [2e5, 0.3, 280, a, 40], state: 1, strain: finite"),
                      "parameters={a: 100}"}),
              testing::ElementsAre("tangent"));
}

// A routine that is stiffer by what it can reach.
class SharedDaemonsRoutine : public testing::Test {
 protected:
  void Write(const TestDaemon& daemon) {
    folder_.Write("t.csv", "strain,stress\n0,0\n0.001,1.001\n0.002,1.999\n0.003,3.001\n0.004,3.999\n");
    folder_.Write(
        "job.yaml",
        "model: {point: {test: uniaxial}, material: {umat: law.c, props: E}}\nparameters: {E: {start: 500}}\n"
        "experiments: {data: {t: t.csv}, load: {strain: t.strain}, measure: {nominal_stress: t.stress}}\n");
    folder_.Write("law.c", fmt::format(R"(
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
static int reached;
__attribute__((constructor)) static void look(void) {{
  struct sockaddr_un daemon = {{AF_UNIX, "{0}/socket"}};
  reached += access("{0}/state/jobs.sqlite", F_OK) == 0;
  reached += 2 * (connect(socket(AF_UNIX, SOCK_STREAM, 0), (struct sockaddr*)&daemon, sizeof daemon) == 0);
  reached += 4 * (getenv("MATIDENT_WORKER_TOKEN") != 0);
  reached += 8 * (access("/proc/self", F_OK) == 0);
}}
void umat_(double* stress, void* a, void* b, void* c, void* d, void* e, void* f, void* g, void* h, void* i, double* stran,
           double* dstran, void* j, void* k, void* l, void* m, void* n, void* o, void* p, void* q, void* r, int* ntens,
           void* s, double* props) {{
  for (int entry = 0; entry < *ntens; ++entry) stress[entry] = props[0] * (1 + reached) * (stran[entry] + dstran[entry]);
}})",
                                       daemon.folder().path().string()));
  }

  int Reached(const Exit& exit) const {
    return static_cast<int>(std::lround(1000 / JsonOf(exit)["parameters"][0]["value"].get<double>())) - 1;
  }

  Scratch folder_;
  std::vector<std::string> run_ = {"run", folder_.path() / "job.yaml", "--json"};
};

TEST_F(SharedDaemonsRoutine, IsRefusedByDefault) {
  const TestDaemon daemon({"--allow-umat", "ann"});
  Write(daemon);
  const Exit exit = daemon.Client(run_);
  EXPECT_NE(exit.status, 0);
  EXPECT_THAT(exit.err, HasSubstr("--allow-umat local"));
  EXPECT_EQ(JsonOf(daemon.Client({"list", "--json"}))["jobs"].size(), 0);
}

TEST_F(SharedDaemonsRoutine, ReachesNeitherTheStateFolderNorTheDaemonNorAToken) {
  const TestDaemon daemon({"--allow-umat", "local"});
  Write(daemon);
  // Without a sandbox it finds all but the token.
  EXPECT_EQ(Reached(Matident(run_)), 1 + 2 + 8);
  const Exit confined = daemon.Client(run_);
  EXPECT_EQ(Reached(confined), 0);

  const std::string id = JsonOf(confined)["job_id"], copy = folder_.path() / "copy";
  ASSERT_EQ(daemon.Client({"download", id, "--output", copy}).status, 0);
  EXPECT_EQ(Reached(daemon.Client({"run", copy + "/job.yaml", "--json"})), 0);

  // Nor does its compiler.
  folder_.Write("law.c", fmt::format("#include <{}/state/format>\n", daemon.folder().path().string()));
  EXPECT_THAT(daemon.Client(run_).err, HasSubstr("No such file"));
}

}  // namespace
}  // namespace matident
