// Nothing that a job, a worker, a client or a cluster does holds the daemon up.
#include <csignal>

#include "tests/acceptance/running_test.h"

namespace matident {
namespace {

using testing::HasSubstr;

class Service : public RunningTest {
 protected:
  Service() : RunningTest({"--slots", "1", "--heartbeat-seconds", "5", "--drain-seconds", "1"}) {
    lab_.Write("m.csv", kHeader + Rows(0, 500));
  }
};

TEST_F(Service, AThousandExperimentsGiveAResultAndAReport) {
  std::string experiments;
  for (int e = 0; e < 1000; ++e)
    experiments += "{data: {m: m.csv}, load: {force: m.force}, measure: {strain: m.strain}},";
  lab_.Write("job.yaml",
             "model: {point: {test: uniaxial, area: 10}, material: isotropic_elastic}\n"
             "parameters: {E: {start: 1990}, nu: 0.3}\nexperiments: [" +
                 experiments + "]");
  const Exit run = daemon_.Client({"run", job_, "--json", "--report", lab_.path() / "report.html"});
  EXPECT_GT(run.out.size(), 4 << 20);
  EXPECT_EQ(JsonOf(run)["channels"].size(), 1000);
  EXPECT_THAT(lab_.Read("report.html"), HasSubstr("1000/m"));
}

TEST_F(Service, AWorkerThatHangsIsReplaced) {
  const std::string id = Open();
  daemon_.Client({"push", id, "m", Log(), "--keep-open"});
  ASSERT_TRUE(Eventually([&] { return !Status(id)["parameters"].empty(); }));
  for (const auto& [pid, name] : daemon_.process().Descendants()) kill(pid, SIGSTOP);
  lab_.Append("m.csv", Rows(500, 600));
  daemon_.Client({"push", id, "m", Log()});
  EXPECT_EQ(UsedRows(id), 600);
  EXPECT_THAT(daemon_.process().err(), HasSubstr("no sign of life"));
}

TEST_F(Service, APausedClientDoesNotKeepItFromStopping) {
  lab_.Write("m.csv", kHeader + Rows(0, 1000000));
  lab_.Edit("job.yaml", "{m: m.csv}, load: {force: m.force}", "{m: m.csv, k: k.csv}, load: {force: k.force}");
  daemon_.Client({"submit", job_, "--push", "k"});
  Process backup({Program("matident"), "backup", lab_.path() / "copy", "--server", daemon_.address()});
  ASSERT_TRUE(Eventually([&] { return std::filesystem::exists(lab_.path() / "copy"); }));
  backup.Signal(SIGSTOP);
  EXPECT_EQ(daemon_.Stop(SIGTERM).status, 0);
}

TEST_F(Service, OutputsAreCheckedBeforeTheFit) {
  const Exit run = daemon_.Client({"run", job_, "--output", Log(), "--report", lab_.path() / "report.html"});
  EXPECT_EQ(run.status, 2);
  EXPECT_THAT(run.err, HasSubstr("m.csv"));
  EXPECT_EQ(JsonOf(daemon_.Client({"list", "--json"}))["jobs"].size(), 0);
}

TEST_F(Service, AnOutputReplacesNeitherAnInputNorAnotherOutput) {
  EXPECT_THAT(daemon_.Client({"run", job_, "--export", "abaqus=" + Log()}).err,
              HasSubstr("which the job reads"));
  EXPECT_THAT(
      daemon_.Client({"run", job_, "--export", "abaqus=" + Log() + ".x", "--report", Log() + ".x"}).err,
      HasSubstr("two outputs"));
}

TEST_F(Service, AFailedOutputDoesNotCostTheOthers) {
  const Exit run =
      daemon_.Client({"run", job_, "--report", "/dev/full", "--export", "abaqus=" + Log() + ".inp"});
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(lab_.Read("m.csv.inp"), HasSubstr("*ELASTIC"));
}

TEST_F(Service, AnAbsurdTimeStepIsBadInputUnderMcre) {
  const Exit run = daemon_.Client(
      {"run", ProjectFile("examples/viscoplastic-bar/job.yaml"), "--set", "model.bar.time_step=1e-15"});
  EXPECT_EQ(run.status, 2);
  EXPECT_THAT(run.err, HasSubstr("time_step"));
}

// A daemon that finds the stand-ins of tests/data/faults/slurm.
class SlurmStandIn : public RunningTest {
 protected:
  std::string SubmitTo(const std::string& kind) {
    lab_.Write("m.csv", kHeader + Rows(0, 100));
    daemon_.Stop(SIGTERM);
    const std::string commands = ProjectFile("tests/data/faults/slurm/" + kind);
    with_slurm_.emplace(
        std::vector<std::string>{Program("matidentd"), "--listen", daemon_.address(), "--state-dir",
                                 lab_.path() / "state", "--slots", "1", "--slurm-ranks", "2",
                                 "--slurm-daemon", daemon_.address()},
        std::vector<std::string>{"PATH=" + commands + ":/usr/bin:/bin", "CALLS=" + lab_.Write("calls", "")});
    EXPECT_TRUE(Eventually([&] { return with_slurm_->err().find("listens on") != std::string::npos; }));
    return daemon_.Client({"submit", job_, "--ranks", "2"}).out.substr(0, 10);
  }

  bool WaitsFor(const std::string& id, const char* words) {
    return Eventually([&] { return Status(id).value("waits_for", "").find(words) != std::string::npos; });
  }

  std::optional<Process> with_slurm_;
};

TEST_F(SlurmStandIn, AJobIsAskedAboutAndCancelledOnItsOwnCluster) {
  const std::string id = SubmitTo("clusters");
  ASSERT_TRUE(WaitsFor(id, "4711 on other is PENDING"));
  daemon_.Client({"cancel", id});
  EXPECT_TRUE(Eventually(
      [&] { return lab_.Read("calls").find("scancel --clusters=other 4711") != std::string::npos; }));
  EXPECT_EQ(lab_.Read("calls").rfind("sbatch "), 0) << "it is submitted once";
}

TEST_F(SlurmStandIn, APassingRefusalCostsNeitherAnAttemptNorASlot) {
  const std::string id = SubmitTo("outage");
  ASSERT_TRUE(WaitsFor(id, "QOSMaxSubmitJobPerUserLimit"));
  EXPECT_EQ(daemon_.Client({"run", job_}).status, 0);
  EXPECT_EQ(Status(id)["crashes"], 0);
  EXPECT_TRUE(WaitsFor(id, "turns it away for now"));
}

}  // namespace
}  // namespace matident
