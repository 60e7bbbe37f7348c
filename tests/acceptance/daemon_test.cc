#include <csignal>
#include <regex>

#include "tests/acceptance/output.h"
#include "tests/support/creep_strip.h"

namespace matident {
namespace {

using testing::HasSubstr;

class Daemon : public testing::Test {
 protected:
  std::string Submit(std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(), {"submit", job_});
    const Exit submit = daemon_.Client(flags);
    EXPECT_THAT(submit.out, testing::MatchesRegex("[0-9a-z]{10}\n")) << submit.err;
    return submit.out.substr(0, 10);
  }

  // A job of millions of steps, which only a test's own action ends.
  std::string SubmitEndless(const char* ranks = "1") {
    return Submit({"--set", "solver.max_time_step=1e-5", "--ranks", ranks});
  }

  std::string StateOf(const std::string& id) {
    return JsonOf(daemon_.Client({"status", id, "--json"}))["state"];
  }

  // Waits for exactly so many.
  std::vector<int> Workers(size_t count) {
    std::vector<int> pids;
    const bool found = Eventually([&] {
      pids.clear();
      for (const auto& [pid, name] : daemon_.process().Descendants()) {
        if (name == "matident-worker") pids.push_back(pid);
      }
      return pids.size() == count;
    });
    if (!found) throw std::runtime_error("the daemon has " + std::to_string(pids.size()) + " workers");
    return pids;
  }

  Scratch files_;
  std::string job_ = CreepStrip{}.Write(files_);
  TestDaemon daemon_{{"--slots", "2"}};
};

TEST_F(Daemon, AJobGoesThroughItsWholeLife) {
  const std::string id = Submit();
  const Json result = JsonOf(daemon_.Client({"wait", id, "--json"}));
  EXPECT_EQ(result["job_id"], id);
  EXPECT_EQ(JsonOf(daemon_.Client({"result", id, "--json"})), result);
  const Json status = JsonOf(daemon_.Client({"status", id, "--json"}));
  EXPECT_EQ(status["state"], "converged");
  EXPECT_EQ(status["parameters"], result["parameters"]);
  EXPECT_THAT(daemon_.Client({"list"}).out, HasSubstr(id + "  converged"));
  EXPECT_THAT(daemon_.Client({"cancel", id}).out, HasSubstr("already ended"));
  EXPECT_EQ(daemon_.Client({"delete", id}).status, 0);
  EXPECT_EQ(daemon_.Client({"status", id}).status, 2);
  EXPECT_TRUE(std::filesystem::is_empty(daemon_.folder().path() / "state/streams"));
}

TEST_F(Daemon, SlotsLimitTheRunningJobsAndCancelFreesOne) {
  const std::string first = SubmitEndless();
  SubmitEndless();
  const std::string third = Submit();
  Workers(2);
  EXPECT_EQ(StateOf(third), "queued");
  EXPECT_EQ(daemon_.Client({"result", third}).status, 1);
  EXPECT_THAT(daemon_.Client({"delete", first}).err, HasSubstr("Cancel it first"));
  EXPECT_EQ(daemon_.Client({"cancel", first}).status, 0);
  EXPECT_EQ(daemon_.Client({"wait", third}).status, 0);
  EXPECT_EQ(StateOf(first), "cancelled");
  EXPECT_EQ(daemon_.Client({"wait", first}).status, 1);
  Workers(1);
}

TEST_F(Daemon, ACrashedWorkerFailsOnlyItsOwnJob) {
  const std::string bystander = SubmitEndless();
  const int bystanders_worker = Workers(1)[0];
  for (const size_t ranks : {1, 2}) {
    const std::string victim = SubmitEndless(ranks == 1 ? "1" : "2");
    std::vector<int> pids = Workers(1 + ranks);
    std::erase(pids, bystanders_worker);
    kill(pids.back(), SIGKILL);
    const Exit wait = daemon_.Client({"wait", victim});
    EXPECT_EQ(wait.status, 1);
    EXPECT_THAT(wait.err, HasSubstr("signal 9"));
    Workers(1);
  }
  EXPECT_EQ(StateOf(bystander), "running");
  EXPECT_EQ(daemon_.Client({"run", job_}).status, 0);
}

TEST_F(Daemon, JobsAndResultsSurviveARestart) {
  const std::string done = Submit();
  const Json result = JsonOf(daemon_.Client({"wait", done, "--json"}));
  const std::string running = SubmitEndless("2");
  int attempts = 1;
  for (const int signal : {SIGTERM, SIGKILL}) {
    ASSERT_TRUE(Eventually([&] { return StateOf(running) == "running"; }));
    const int worker = Workers(2)[0];
    EXPECT_EQ(daemon_.Stop(signal).status, signal == SIGTERM ? 0 : 128 + SIGKILL);
    EXPECT_TRUE(Eventually([&] { return !IsAlive(worker); }));
    daemon_.Start();
    EXPECT_EQ(JsonOf(daemon_.Client({"result", done, "--json"})), result);
    Workers(2);
    EXPECT_EQ(JsonOf(daemon_.Client({"status", running, "--json"}))["attempts"], ++attempts);
  }
}

TEST_F(Daemon, WaitRidesOutARestart) {
  const std::string first = SubmitEndless();
  SubmitEndless();
  Process wait({Program("matident"), "wait", Submit(), "--server", daemon_.address()});
  ASSERT_TRUE(Eventually([&] { return wait.err().find("queued") != std::string::npos; }));
  daemon_.Stop(SIGKILL);
  daemon_.Start();
  daemon_.Client({"cancel", first});
  EXPECT_EQ(wait.Wait().status, 0);
}

TEST_F(Daemon, CtrlCCancelsTheJobOfRun) {
  Process run({Program("matident"), "run", job_, "--set", "solver.max_time_step=1e-5", "--server",
               daemon_.address()});
  Workers(1);
  ASSERT_TRUE(Eventually([&] { return run.err().find("running") != std::string::npos; }));
  run.Signal(SIGINT);
  EXPECT_THAT(run.Wait().err, HasSubstr("was cancelled"));
  Workers(0);
}

TEST_F(Daemon, ASecondOneCannotTakeTheSocketOrTheFolder) {
  const auto second = [&](const std::string& address, const std::filesystem::path& state) {
    return Process({Program("matidentd"), "--listen", address, "--state-dir", state}).Wait().err;
  };
  EXPECT_THAT(second(daemon_.address(), files_.path() / "state"), HasSubstr("another program is listening"));
  EXPECT_THAT(second(daemon_.address() + "2", daemon_.folder().path() / "state"),
              HasSubstr("another daemon is using"));
  EXPECT_EQ(daemon_.Client({"list"}).status, 0);
}

TEST_F(Daemon, ServesOverLoopbackAndDoesNotShareItsPort) {
  const Process first(
      {Program("matidentd"), "--listen", "127.0.0.1:0", "--state-dir", files_.path() / "first"});
  std::string log;
  std::smatch address;
  ASSERT_TRUE(Eventually([&] {
    return std::regex_search(log = first.err(), address, std::regex(R"(listens on (127\.0\.0\.1:\d+),)"));
  }));
  EXPECT_EQ(Matident({"run", job_, "--server", address[1]}).status, 0);
  EXPECT_THAT(Process({Program("matidentd"), "--listen", address[1], "--state-dir", files_.path() / "second"})
                  .Wait()
                  .err,
              HasSubstr("cannot listen"));
  EXPECT_THAT(Process({Program("matidentd"), "--help"}).Wait().out, HasSubstr("127.0.0.1:7461"));
}

}  // namespace
}  // namespace matident
