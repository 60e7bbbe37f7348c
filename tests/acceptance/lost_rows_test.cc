// Only the user ends a stream, and each row arrives or is reported.
#include <csignal>
#include <thread>

#include "tests/acceptance/running_test.h"

namespace matident {
namespace {

using testing::HasSubstr;

class LiveLog : public RunningTest {
 protected:
  LiveLog() { lab_.Write("m.csv", kHeader + Rows(0, 100)); }

  std::string id_ = Open();
};

TEST_F(LiveLog, ASignalFromTheSystemLeavesItOpenAndSealEndsIt) {
  int end = 100;
  for (const int signal : {SIGTERM, SIGHUP}) {
    Process push(Follower(id_));
    ASSERT_TRUE(HasRowsBefore(id_, end));
    push.Signal(signal);
    EXPECT_THAT(push.Wait().err, HasSubstr("matident seal"));
    EXPECT_EQ(Status(id_)["streams"][0]["sealed"], false);
    lab_.Append("m.csv", Rows(end, end + 100));
    end += 100;
  }
  EXPECT_EQ(daemon_.Client({"seal", id_}).status, 0);
  EXPECT_EQ(UsedRows(id_), 200);
  EXPECT_THAT(daemon_.Client({"seal", id_}).out, HasSubstr("no open stream"));
}

TEST_F(LiveLog, AClientWhoseDaemonHasGoneObeysSigterm) {
  Process push(Follower(id_));
  ASSERT_TRUE(HasRowsBefore(id_, 100));
  daemon_.Stop(SIGKILL);
  lab_.Append("m.csv", Rows(100, 200));
  ASSERT_TRUE(Eventually([&] { return push.err().find("New data is kept") != std::string::npos; }));
  push.Signal(SIGTERM);
  ASSERT_TRUE(Eventually([&] { return push.err().find("stays open") != std::string::npos; }));
  EXPECT_THAT(push.Wait().err, HasSubstr("in the spool"));
}

TEST_F(LiveLog, APauseIsNoRest) {
  std::vector<std::string> command = Follower(id_);
  command.insert(command.end(), {"--idle", "3"});
  Process push(command);
  ASSERT_TRUE(HasRowsBefore(id_, 100));
  push.Signal(SIGSTOP);
  std::this_thread::sleep_for(std::chrono::milliseconds(3200));
  push.Signal(SIGCONT);
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  lab_.Append("m.csv", Rows(100, 200));
  EXPECT_EQ(UsedRows(id_), 200);
}

TEST_F(LiveLog, IsFollowedThroughEachKindOfRotation) {
  Process push(Follower(id_));
  ASSERT_TRUE(HasRowsBefore(id_, 100));
  std::filesystem::rename(lab_.Write("next", kHeader + Rows(100, 300)), Log());
  ASSERT_TRUE(HasRowsBefore(id_, 300));
  lab_.Write("m.csv", Rows(300, 320));
  ASSERT_TRUE(HasRowsBefore(id_, 320));
  push.Signal(SIGSTOP);
  lab_.Append("m.csv", Rows(320, 400));
  std::filesystem::copy(Log(), Log() + ".1");
  lab_.Write("m.csv", kHeader + Rows(400, 500));
  push.Signal(SIGCONT);
  ASSERT_TRUE(HasRowsBefore(id_, 500));
  push.Signal(SIGINT);
  EXPECT_EQ(UsedRows(id_), 500);
  EXPECT_EQ(Result(id_)["warnings"].size(), 0) << Result(id_)["warnings"];
}

TEST_F(LiveLog, WhatAClientLeavesOutIsInTheResult) {
  Process push(Follower(id_));
  lab_.Append("m.csv", "1.0,oops,0\n" + Rows(101, 200));
  ASSERT_TRUE(HasRowsBefore(id_, 200));
  lab_.Write("m.csv", Rows(210, 300));
  ASSERT_TRUE(HasRowsBefore(id_, 300));
  push.Signal(SIGINT);
  for (const Json& result : {Result(id_), JsonOf(daemon_.Client({"refit", id_, "--json"}))}) {
    EXPECT_THAT(result["data_notes"].dump(), HasSubstr("m.csv:102: 'oops'"));
    EXPECT_THAT(result["data_notes"].dump(), HasSubstr("missing between the times 1.99 and 2.1"));
    EXPECT_THAT(result["warnings"].dump(), HasSubstr("data_left_out"));
  }
}

TEST_F(LiveLog, ASecondWriterIsTold) {
  Process first(Follower(id_));
  ASSERT_TRUE(HasRowsBefore(id_, 100));
  const std::string other = lab_.Write("other.csv", kHeader + Rows(100, 150));
  EXPECT_EQ(daemon_.Client({"push", id_, "m", other, "--keep-open"}).status, 0);
  lab_.Append("m.csv", Rows(150, 200));
  const Exit exit = first.Wait();
  EXPECT_NE(exit.status, 0);
  EXPECT_THAT(exit.err,
              testing::AllOf(HasSubstr("another client"), HasSubstr("rows that were not sent are in")));
}

TEST_F(LiveLog, ItsEstimatesOutliveARestartAndACancel) {
  daemon_.Client({"push", id_, "m", Log(), "--keep-open"});
  ASSERT_TRUE(
      Eventually([&] { return Status(id_)["state"] == "waiting" && !Status(id_)["parameters"].empty(); }));
  const Json before = Status(id_)["parameters"];
  daemon_.Stop(SIGKILL);
  daemon_.Start();
  daemon_.Client({"cancel", id_});
  EXPECT_EQ(Status(id_)["parameters"], before);
}

TEST_F(LiveLog, AFeederReadsOnlyWhatItsOwnUserNamed) {
  for (const std::string& name : {Log(), std::string("../m.csv"), std::string(".ssh/key")}) {
    const std::string id =
        daemon_.Client({"submit", job_, "--push", "m", "--set", "experiments.0.data.m=" + name})
            .out.substr(0, 10);
    const Exit push = daemon_.Client({"push", id, "m"});
    EXPECT_EQ(push.status, 2);
    EXPECT_THAT(push.err, HasSubstr("If you mean to send it"));
  }
}

}  // namespace
}  // namespace matident
