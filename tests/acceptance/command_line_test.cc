#include <csignal>

#include "tests/acceptance/output.h"
#include "tests/support/creep_strip.h"

namespace matident {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

class CommandLine : public testing::Test {
 protected:
  Scratch files_;
  std::string job_ = CreepStrip{}.Write(files_);
};

TEST_F(CommandLine, RunPrintsATableAndPlainProgressInAPipe) {
  const Exit run = Matident({"run", job_});
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.out, ContainsRegex("E_inf +(899|900)\\.[0-9]+ +± +0\\.[0-9]+ +MPa"));
  EXPECT_THAT(run.err, HasSubstr("iteration "));
  EXPECT_THAT(run.err, Not(HasSubstr("\r")));
}

TEST(Terminal, LeadsWithTheVerdictAndFitsOneScreen) {
  constexpr int kRowsOfScreen = 24;
  for (const char* job : {"prony-rubber/job.yaml", "dma-sweeps/job.yaml", "tensile-steel/job.yaml",
                          "viscoplastic-spring/job.yaml", "flexible-manipulator/no-friction.yaml"}) {
    const std::string path = ProjectFile("examples") / job;
    const std::string brief = Matident({"run", path}).out, full = Matident({"run", path, "--verbose"}).out;
    EXPECT_LE(std::ranges::count(brief, '\n'), kRowsOfScreen) << brief;
    for (const std::string& text : {brief, full})
      EXPECT_THAT(text, testing::AllOf(testing::StartsWith("Verdict ("), HasSubstr("95 % interval")));
    for (const char* detail : {"Hessian", "residual rms"}) {
      EXPECT_THAT(brief, Not(HasSubstr(detail)));
      EXPECT_THAT(full, HasSubstr(detail));
    }
  }
}

TEST(Terminal, ShowsTheBudgetTheCorrelationsAndAllLawsOnlyWhenVerbose) {
  const std::string sweeps = ProjectFile("examples/dma-sweeps"),
                    rubber = ProjectFile("examples/filled-rubber");
  for (auto [command, detail] : std::vector<std::pair<std::vector<std::string>, std::string>>{
           {{"identify", sweeps}, "std. dev. from"},
           {{"run", sweeps + "/job.yaml"}, "term +tau"},
           {{"plan", rubber + "/job.yaml"}, "correlation +c10"},
           {{"identify", rubber, "--area=8", "--gauge-length=25"}, "mooney_rivlin"}}) {
    EXPECT_THAT(Matident(command).out, testing::AllOf(HasSubstr("Verdict"), Not(ContainsRegex(detail))));
    command.emplace_back("--verbose");
    EXPECT_THAT(Matident(command).out, ContainsRegex(detail));
  }
}

TEST(UnusedKey, IsNamedByCheckAndInTheResultAndChangesNothing) {
  const std::string rubber = ProjectFile("examples/prony-rubber/job.yaml");
  const std::string elastic =
      "model={point: {test: uniaxial, incompressible: true, area: 8, gauge_length: 25}, "
      "material: isotropic_elastic}";
  struct Trial {
    std::vector<std::string> others;
    std::string key, value;
  };
  for (const Trial& trial :
       std::vector<Trial>{{{elastic, "parameters={E: fit}"}, "solver.time_tolerance", "0.5"},
                          {{elastic, "parameters={E: fit}"}, "solver.integrator", "backward_euler"},
                          {{"experiments[0].measure[0].noise=mean_magnitude"}, "solver.reweight", "true"},
                          {{"experiments[1].validation=true"}, "experiments[1].weight", "3"}}) {
    std::vector<std::string> command = {"run", rubber, "--json"};
    for (const std::string& setting : trial.others) command.insert(command.end(), {"--set", setting});
    const Json without = JsonOf(Matident(command));
    EXPECT_THAT(without["warnings"].dump(), Not(HasSubstr("unused_key")));
    command.insert(command.end(), {"--set", trial.key + "=" + trial.value});
    const Json with = JsonOf(Matident(command));
    EXPECT_THAT(with["warnings"].dump(), HasSubstr(trial.key + " has no effect"));
    ExpectSameEstimates(with, without, 1e-9);
    command[0] = "check";
    std::erase(command, "--json");
    EXPECT_THAT(Matident(command).out, HasSubstr(trial.key + " has no effect"));
  }
  EXPECT_THAT(Matident({"check", rubber, "--set", "solver={time_tolerance: 0.5, reweight: true}"}).out,
              testing::AllOf(HasSubstr("in order"), Not(HasSubstr("no effect"))));
}

TEST_F(CommandLine, OnATerminalProgressIsOneLine) {
  const Exit run = Process({"script", "--quiet", "--return", "--command",
                            Program("matident") + " run " + job_, "/dev/null"})
                       .Wait();
  EXPECT_EQ(run.status, 0);
  const std::string progress = run.out.substr(0, run.out.find("Verdict"));
  EXPECT_THAT(progress, HasSubstr("\r\x1b[Kiteration "));
  EXPECT_THAT(progress, Not(HasSubstr("\n")));
}

TEST_F(CommandLine, AFitThatDoesNotConvergeExitsWith3AndStillPrints) {
  const Exit run = Matident({"run", job_, "--set", "solver.max_iterations=1", "--json"});
  EXPECT_EQ(run.status, 3);
  EXPECT_EQ(Json::parse(run.out)["stop_reason"], "iteration_limit");
}

TEST_F(CommandLine, SeveralRanksGiveTheResultOfOne) {
  const std::string measures =
      "experiments.0.measure=[{displacement: dic, loss: huber}, {reaction: machine.force, at: x1, component: "
      "x}]";
  const auto run = [&](const char* ranks) {
    return JsonOf(Matident({"run", job_, "--json", "--ranks", ranks, "--set",
                            "experiments.0.boundary.2={at: x1, displacement: {x: machine.travel}}", "--set",
                            measures}));
  };
  const Json one = run("1");
  for (const char* ranks : {"2", "3"}) ExpectSameEstimates(one, run(ranks), 1e-6);
}

// Two ranks solve one of the three together, and then one each.
TEST_F(CommandLine, RanksThatShareUnevenWorkGiveTheResultOfOne) {
  CreepStrip{.force_noise = 0.2, .cells = 8}.Write(files_);
  const std::string three =
      "experiments=[&pull {data: {m: machine.csv}, boundary: [{at: x0, fix: x}, {at: y0, fix: y}, "
      "{at: x1, force: {x: m.force}}], measure: {displacement: m.travel, point: [40, 0], component: x}}, "
      "*pull, *pull]";
  const auto run = [&](const char* ranks) {
    return JsonOf(
        Matident({"run", job_, "--json", "--ranks", ranks, "--set", three, "--set", "parameters.nu=0.35"}));
  };
  const Json one = run("1");
  for (const char* ranks : {"2", "4"}) ExpectSameEstimates(one, run(ranks), 1e-6);
}

TEST_F(CommandLine, RanksWithoutWorkAreReported) {
  const Json result = JsonOf(
      Matident({"run", ProjectFile("examples/mass-spring-damper/job.yaml"), "--json", "--ranks", "2"}));
  EXPECT_EQ(result["warnings"][0]["code"], "idle_ranks");
}

TEST_F(CommandLine, InspectDoesNotTakeAMeshForATable) {
  const auto run = Matident({"inspect", ProjectFile("tests/data/meshes/assembly.inp")});
  EXPECT_EQ(run.status, 2);
  EXPECT_THAT(run.err, testing::HasSubstr("this is a mesh"));
}

TEST_F(CommandLine, InspectDescribesAFileInItsOwnUnits) {
  const Json summary = JsonOf(
      Matident({"inspect", files_.Write("t.csv", "time [s];force [kN]\n0;1,5\n1;\n2;-3\n"), "--json"}));
  EXPECT_EQ(summary["rows"], 3);
  EXPECT_EQ(summary["invalid_rows"], 1);
  EXPECT_EQ(
      summary["columns"][1],
      Json(
          {{"name", "force"}, {"unit", "kN"}, {"min", -3}, {"max", 1.5}, {"missing", 1}, {"role", "force"}}));
}

TEST_F(CommandLine, AnUnreachableDaemonIsAFailureThatNamesIt) {
  const std::string address = "unix:" + (files_.path() / "nobody").string();
  const Exit run = Process({Program("matident"), "run", job_}, {"MATIDENT_SERVER=" + address}).Wait();
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.err, HasSubstr("cannot reach a daemon at " + address));
}

TEST_F(CommandLine, MistakesInTheCommandAreBadInput) {
  for (const std::vector<std::string>& arguments :
       std::vector<std::vector<std::string>>{{},
                                             {"runn"},
                                             {"run"},
                                             {"run", job_, "--rank", "2"},
                                             {"run", job_, "--ranks", "0"},
                                             {"run", job_, "--set", "name"},
                                             {"run", job_, "--json", "--verbose"},
                                             {"list", "--server", "nowhere"}}) {
    const Exit run = Matident(arguments);
    EXPECT_EQ(run.status, 2) << run.err;
    EXPECT_EQ(run.out, "");
  }
}

class Interruption : public CommandLine, public testing::WithParamInterface<std::tuple<int, int>> {};

TEST_P(Interruption, LeavesNoProcessAndNoFileBehind) {
  const auto [signal, ranks] = GetParam();
  const Scratch temporary;
  Process run({Program("matident"), "run", job_, "--ranks", std::to_string(ranks), "--set",
               "solver.max_time_step=1e-5"},
              {"TMPDIR=" + temporary.path().string()});
  const auto workers = [&] {
    return std::ranges::count(run.Descendants(), "matident-worker", &std::pair<int, std::string>::second);
  };
  ASSERT_TRUE(Eventually([&, count = ranks] { return workers() == count; }));
  const auto started = run.Descendants();
  run.Signal(signal);
  EXPECT_EQ(run.Wait().status, signal == SIGKILL ? 128 + SIGKILL : 1);
  const auto all_gone = [&] {
    return std::ranges::none_of(started, [](const auto& process) { return IsAlive(process.first); });
  };
  // A client that is killed cannot wait for them.
  EXPECT_TRUE(signal == SIGKILL ? Eventually(all_gone) : all_gone());
  EXPECT_TRUE(std::filesystem::is_empty(temporary.path()));
}

INSTANTIATE_TEST_SUITE_P(BySignalAndRanks, Interruption,
                         testing::Combine(testing::Values(SIGINT, SIGKILL), testing::Values(1, 2)));

struct Spoiler {
  const char *name, *file, *from, *to, *message;
};

void PrintTo(const Spoiler& spoiler, std::ostream* out) { *out << spoiler.name; }

class BadInput : public CommandLine, public testing::WithParamInterface<Spoiler> {};

TEST_P(BadInput, ExitsWith2AndOneMessageAndLeavesNoJob) {
  files_.Edit(GetParam().file, GetParam().from, GetParam().to);
  const TestDaemon daemon;
  for (const Exit& exit : {Matident({"run", job_, "--json"}), daemon.Client({"submit", job_})}) {
    EXPECT_EQ(exit.status, 2);
    EXPECT_EQ(exit.out, "");
    EXPECT_THAT(exit.err, ContainsRegex(GetParam().message));
    EXPECT_EQ(std::ranges::count(exit.err, '\n'), 1) << exit.err;
  }
  EXPECT_EQ(JsonOf(daemon.Client({"list", "--json"}))["jobs"].size(), 0);
}

INSTANTIATE_TEST_SUITE_P(
    Each, BadInput,
    testing::Values(
        Spoiler{"MissingFile", "job.yaml", "machine.csv", "gone.csv",
                "job.yaml:12: .*no file .*gone.csv.*--data-dir"},
        Spoiler{"UnknownKey", "job.yaml", "boundary", "boundry", "job.yaml:14: .*Did you mean 'boundary'"},
        Spoiler{"UnknownGroup", "job.yaml", "at: x1", "at: x2",
                "job.yaml:17: .*mesh.msh has no group 'x2'.*Choose from"},
        Spoiler{"UnknownColumn", "job.yaml", "machine.force", "machine.forse",
                "job.yaml:12: .*machine.csv has no column 'forse'. Did you mean 'force'"},
        Spoiler{"TruncatedMesh", "mesh.msh", "$EndElements\n", "", "mesh.msh:[0-9]+: the file is cut off"},
        Spoiler{"InvertedMesh", "mesh.msh", "\n1 0 0 0\n", "\n1 30 9 0\n",
                "mesh.msh:[0-9]+: element 1 .* is inverted.*Mesh again"},
        Spoiler{"TextInANumberColumn", "machine.csv", "\n2,100,", "\n2,overload,",
                "machine.csv:22: 'overload' in the column 'force'.*Correct"},
        Spoiler{"TextInALaterFrame", "dic/frame_7.csv", "sigma [mm]\n", "sigma [mm]\n1,1,err,0,0\n",
                "frame_7.csv:2: 'err' in the column 'U'"},
        Spoiler{"TimeRunsBackwards", "machine.csv", "\n2,100,", "\n0.2,100,",
                "machine.csv:22: time runs backwards.*Sort"},
        Spoiler{"FrameTimeRunsBackwards", "dic/times.csv", "6.75", "0.75",
                "times.csv:4: time runs backwards"},
        Spoiler{"StartOutsideBounds", "job.yaml", "start: 0.2", "start: 0.2, min: 0.25",
                "job.yaml:9: parameters.nu.start: .*Move the start"},
        Spoiler{"NothingHoldsTheBody", "job.yaml", "y0, fix: [y]", "x0, fix: [x]",
                "job.yaml:14: .*mesh.msh, the body can move along y. Add a boundary"},
        Spoiler{"PointsMissTheMesh", "dic/frame_1.csv", "X [mm]", "X [m]",
                "frame_1.csv: only 0 % of the points lie on the mesh.*same coordinates"}),
    testing::PrintToStringParamName());

TEST(Materials, ListsEachLawWithItsParametersInAnyUnits) {
  const Exit all = Matident({"materials"});
  for (const char* law : {"isotropic_elastic", "ogden", "holzapfel_gasser_ogden"})
    EXPECT_THAT(all.out, testing::HasSubstr(law));
  EXPECT_THAT(Matident({"materials", "yeoh", "--units", "m-kN-s"}).out,
              testing::ContainsRegex("eta0 +kPa s"));
  const Exit wrong = Matident({"materials", "ogdon"});
  EXPECT_EQ(wrong.status, 2);
  EXPECT_THAT(wrong.err, testing::HasSubstr("ogden"));
}

}  // namespace
}  // namespace matident
