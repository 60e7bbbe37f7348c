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
  TestDaemon daemon_{{"--slots", "2", "--max-crashes", "2", "--drain-seconds", "0.2"}};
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

TEST_F(Daemon, AWorkerThatKeepsCrashingFailsOnlyItsOwnJob) {
  const std::string bystander = SubmitEndless();
  const int bystanders_worker = Workers(1)[0];
  for (const size_t ranks : {1, 2}) {
    const std::string victim = SubmitEndless(ranks == 1 ? "1" : "2");
    for (int attempt = 1; attempt <= 2; ++attempt) {
      ASSERT_TRUE(Eventually([&] {
        return JsonOf(daemon_.Client({"status", victim, "--json"}))["attempts"] == attempt;
      }));
      std::vector<int> pids = Workers(1 + ranks);
      std::erase(pids, bystanders_worker);
      kill(pids.back(), SIGKILL);
    }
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

TEST_F(Daemon, ADamagedStreamIsReported) {
  const std::string first = SubmitEndless();
  SubmitEndless();
  const std::string id = Submit();
  daemon_.folder().Edit("state/streams/" + id + ".0", "$Nodes", "$N0des");
  daemon_.Client({"cancel", first});
  EXPECT_THAT(daemon_.Client({"wait", id}).err, HasSubstr("is damaged at chunk 0"));
}

TEST(DaemonSettings, ComeFromTheStateFolderAndTheLogIsJson) {
  TestDaemon daemon;
  daemon.Stop(SIGTERM);
  const std::vector<std::string> health = {Program("matidentd"), "health", "--state-dir",
                                           daemon.folder().path() / "state"};
  EXPECT_EQ(Process(health).Wait().status, 1);
  EXPECT_THAT(Process({health[0], "setup", "--state-dir", health[3], "--profile",
                       daemon.folder().path() / "profile", "--slots", "7"})
                  .Wait()
                  .err,
              HasSubstr("'setup' takes no --slots"));
  daemon.folder().Write("state/matidentd.conf",
                        "log-format = json\nmax-hours = 1e-6\nlisten = \"unix:overridden\"\n");
  daemon.Start();
  EXPECT_EQ(Process(health).Wait().status, 0);
  const Exit run = daemon.Client({"run", ProjectFile("examples/creep-plate/job.yaml"), "--set",
                                  "name='\"quoted\"'", "--set", "solver.max_time_step=1e-4"});
  EXPECT_THAT(run.err, HasSubstr("1e-06 hours, which is the daemon's --max-hours"));
  std::istringstream log(daemon.Stop(SIGTERM).err);
  std::vector<Json> entries;
  for (std::string line; std::getline(log, line);) entries.push_back(Json::parse(line));
  ASSERT_GT(entries.size(), 2);
  EXPECT_THAT(run.err, HasSubstr("job " + entries[1]["job"].get<std::string>()));
  EXPECT_THAT(entries[1]["message"].get<std::string>(), HasSubstr("\"quoted\""));
  daemon.folder().Write("state/matidentd.conf", "slotz = 3\n");
  EXPECT_THAT(Process(health).Wait().err, HasSubstr("slotz"));
}

TEST(DaemonSettings, LimitTheMemoryOfAJob) {
  if (std::getenv("ASAN_OPTIONS") != nullptr)
    GTEST_SKIP() << "The sanitizer aborts where an allocation fails.";
  TestDaemon daemon;
  daemon.Stop(SIGTERM);
  daemon.folder().Write("state/matidentd.conf", "max-memory = 0.02\n");
  daemon.Start();
  EXPECT_THAT(daemon.Client({"run", ProjectFile("examples/plastic-plate/job.yaml")}).err,
              HasSubstr("0.02 GB of the daemon's --max-memory"));
}

class StoredState : public testing::Test {
 protected:
  StoredState() {
    daemon_.Stop(SIGTERM);
    std::filesystem::remove_all(state_);
    std::filesystem::copy(ProjectFile("tests/data/state-1"), state_,
                          std::filesystem::copy_options::recursive);
  }

  TestDaemon daemon_;
  std::filesystem::path state_ = daemon_.folder().path() / "state";
};

// tests/data/README.md says what it holds.
TEST_F(StoredState, OfFormatOneOpensWhole) {
  daemon_.Start();
  std::map<std::string, std::string> ids;
  const Json list = JsonOf(daemon_.Client({"list", "--json"}));
  for (const Json& job : list["jobs"]) ids[job["name"]] = job["id"];
  ASSERT_EQ(ids.size(), 4);
  const Scratch output;
  const Json done = JsonOf(daemon_.Client({"result", ids["done"], "--json", "--output", output.path()}));
  EXPECT_NEAR(done["parameters"][0]["value"].get<double>(), 2.1455, 1e-4);
  EXPECT_THAT(output.Read("smoothed-1.csv"), testing::StartsWith("time,"));
  EXPECT_EQ(JsonOf(daemon_.Client({"status", ids["cancelled"], "--json"}))["state"], "cancelled");
  EXPECT_NEAR(
      JsonOf(daemon_.Client({"wait", ids["drained"], "--json"}))["parameters"][0]["value"].get<double>(),
      2.1455, 3e-3);
  EXPECT_EQ(
      daemon_
          .Client({"push", ids["waiting"], "sensors", ProjectFile("examples/confined-compression/data.csv")})
          .status,
      0);
  ExpectSameEstimates(JsonOf(daemon_.Client({"wait", ids["waiting"], "--json"})), done, 0.05);
}

TEST_F(StoredState, OfFormatOneGivesItsDataBack) {
  daemon_.Start();
  const Json list = JsonOf(daemon_.Client({"list", "--json"}));
  const std::string id =
      (*std::ranges::find_if(list["jobs"], [](const Json& job) { return job["name"] == "done"; }))["id"];
  const Json stored = JsonOf(daemon_.Client({"result", id, "--json"}));
  const Scratch output;
  ASSERT_EQ(daemon_.Client({"download", id, "--output", output.path()}).status, 0);
  const Json again = JsonOf(Matident({"run", output.path() / "job.yaml", "--json"}));
  EXPECT_EQ(JsonOf(daemon_.Client({"refit", id, "--json"}))["parameters"], again["parameters"]);
  ExpectSameEstimates(again, stored, 1e-6);
}

TEST_F(StoredState, OfALaterFormatIsRefusedUntouched) {
  daemon_.folder().Write("state/format", "2\n");
  const auto listing = [&] {
    std::map<std::string, std::filesystem::file_time_type> times = {
        {"", std::filesystem::last_write_time(state_)}};
    for (const auto& entry : std::filesystem::recursive_directory_iterator(state_))
      times[entry.path()] = entry.last_write_time();
    return times;
  };
  const auto before = listing();
  EXPECT_THAT(
      Process({Program("matidentd"), "--listen", daemon_.address(), "--state-dir", state_}).Wait().err,
      HasSubstr("a later matident"));
  EXPECT_EQ(listing(), before);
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
