#include <gtest/gtest.h>

#include "tests/server/jobs_rig.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

class JobsInProcess : public testing::Test {
 protected:
  JobsRig Rig(const Limits& limits = {}) { return JobsRig(folder_.path() / "state", limits); }

  Scratch folder_;
};

TEST_F(JobsInProcess, UsersTakeTurnsAndLiveJobsGoFirst) {
  JobsRig rig = Rig();
  const std::vector<std::string> ann = {rig.Queue("ann"), rig.Queue("ann"), rig.Queue("ann")},
                                 bob = {rig.Queue("bob"), rig.Queue("bob")};
  const std::string live = rig.Queue("ann", true);
  for (const std::string& expected : {live, bob[0], ann[0], bob[1], ann[1], ann[2]}) {
    const Jobs::Attempt attempt = rig.Claim();
    EXPECT_EQ(attempt.job_id, expected);
    rig.Finish(attempt);
  }
}

TEST_F(JobsInProcess, OnlyCrashesThatGetNoFurtherFailAJob) {
  JobsRig rig = Rig();
  const std::string id = rig.Queue("ann");
  for (int round = 0; round < 5; ++round) {
    const Jobs::Attempt attempt = rig.Claim();
    rig.Checkpoint(attempt, "further", true);
    rig.jobs.Release(attempt, {"it crashed."});
    rig.jobs.Release(rig.Claim(), {"the node was needed.", true});
  }
  rig.jobs.Release(rig.Claim(), {"it crashed."});
  EXPECT_EQ(rig.jobs.Get(id).state(), v1::JOB_STATE_QUEUED);
  rig.jobs.Release(rig.Claim(), {"it crashed."});
  EXPECT_EQ(rig.jobs.Get(id).failure().message(),
            "3 attempts in a row got no further. In the last, it crashed.");
}

TEST_F(JobsInProcess, AWorkersTokenServesOneAttempt) {
  JobsRig rig = Rig();
  rig.Queue("ann");
  const Jobs::Attempt first = rig.Claim();
  rig.jobs.Assignment(first.token);
  EXPECT_THAT([&] { rig.jobs.Assignment(first.token); }, RefusedWith("has a worker already"));
  rig.jobs.Release(first, {"it crashed."});
  const Jobs::Attempt second = rig.Claim();
  EXPECT_THAT([&] { rig.Finish(first); }, RefusedWith("no running attempt"));
  rig.Finish(second);
  EXPECT_THAT([&] { rig.Finish(second); }, RefusedWith("no running attempt"));
}

TEST_F(JobsInProcess, DrainingEndsAnAttemptAtItsNextCheckpoint) {
  JobsRig rig = Rig();
  const std::string id = rig.Queue("ann");
  const Jobs::Attempt attempt = rig.Claim();
  rig.jobs.Assignment(attempt.token);
  EXPECT_FALSE(rig.jobs.Drain());
  EXPECT_EQ(rig.aborts, 0);
  EXPECT_THAT([&] { rig.Queue("ann"); }, RefusedWith("stopping"));
  rig.Checkpoint(attempt, "here", true);
  EXPECT_EQ(rig.aborts, 1);
  rig.jobs.Release(attempt, {"killed"});
  EXPECT_TRUE(rig.jobs.Drain());
  EXPECT_EQ(rig.jobs.Get(id).state(), v1::JOB_STATE_QUEUED);
  EXPECT_EQ(rig.jobs.Get(id).crashes(), 0);
}

TEST_F(JobsInProcess, EachLimitIsNamed) {
  JobsRig rig = Rig({.queue = 3, .mesh = 1e-6, .job = 2e-6, .disk = 3e-6});
  const v1::Chunk large = Rows(std::vector<double>(100, 1));
  const std::string first = rig.jobs.Create("ann", SmallJob(), "").id(),
                    second = rig.jobs.Create("ann", SmallJob(), "").id();
  rig.Upload(first, 0, large);
  EXPECT_THAT([&] { rig.Upload(first, 1, large); }, RefusedWith("--max-job"));
  EXPECT_THAT([&] { rig.Upload(second, 0, large); }, RefusedWith("--max-disk"));
  rig.Upload(rig.jobs.Create("bob", SmallJob(), "").id(), 0, large);
  rig.Queue("ann");
  EXPECT_THAT([&] { rig.Queue("ann"); }, RefusedWith("--max-queue"));
  rig.jobs.Delete(first);
  rig.Upload(second, 0, large);

  v1::Chunk mesh;
  mesh.set_file_part(std::string(1001, 'x'));
  const std::string meshed =
      rig.jobs.Create("cy", JobFile::Read(ProjectFile("examples/creep-plate/job.yaml")).spec(), "").id();
  EXPECT_THAT([&] { rig.jobs.Append(*rig.jobs.Open(meshed, "mesh"), 0, mesh); }, RefusedWith("--max-mesh"));
  v1::JobSpec huge = SmallJob();
  (*huge.mutable_experiments(0)->mutable_data())["r"].set_table(std::string(2000000, 'x'));
  EXPECT_THAT(Refusal([&] { rig.jobs.Create("cy", huge, ""); }), testing::HasSubstr("1 MB at most"));
}

TEST_F(JobsInProcess, TheReserveOfTheDiskTakesNoData) {
  EXPECT_THAT([&] { Rig({.reserve = 1e6}).Queue("ann"); }, RefusedWith("disk is full"));
}

TEST_F(JobsInProcess, TimeRunsOutOverAttemptsButNotWhileATestGoesOn) {
  JobsRig rig = Rig({.slots = 2, .hours = 1, .heartbeat = 1e4});
  const std::string live = rig.Queue("ann", true), batch = rig.Queue("ann");
  rig.jobs.Assignment(rig.Claim().token);
  for (int round = 0; round < 2; ++round) {
    const Jobs::Attempt attempt = rig.Claim();
    rig.jobs.Assignment(attempt.token);
    rig.jobs.Tend(2000);
    rig.jobs.Release(attempt, {"", true});
  }
  EXPECT_THAT(rig.jobs.Get(batch).failure().message(), testing::HasSubstr("--max-hours"));
  EXPECT_EQ(rig.jobs.Get(live).state(), v1::JOB_STATE_RUNNING);
}

TEST_F(JobsInProcess, OnlyJobsThatEndedLongAgoAreDeleted) {
  JobsRig rig = Rig({.keep_days = 2});
  const std::string old = rig.Queue("ann"), recent = rig.Queue("ann"), queued = rig.Queue("ann");
  rig.jobs.Cancel(recent);
  v1::Job aged = rig.jobs.Cancel(old);
  aged.mutable_end_time()->set_seconds(aged.end_time().seconds() - 3 * 86400);
  JobStore(rig.folder).Update(aged);
  rig.jobs.Tend(1);
  EXPECT_THAT([&] { rig.jobs.Get(old); }, RefusedWith("there is no job"));
  EXPECT_EQ(rig.jobs.List({"ann"}, {}).jobs_size(), 2);
  EXPECT_FALSE(std::filesystem::exists(rig.folder.streams() / (old + ".0")));
}

TEST_F(JobsInProcess, OtherContentUnderAKnownNumberIsRefused) {
  JobsRig rig = Rig();
  const std::string id = rig.Queue("ann", true);
  EXPECT_EQ(rig.Upload(id, 0, Rows({0, 1})).synced_chunks(), 1);
  EXPECT_THAT([&] { rig.Upload(id, 0, Rows({0, 2})); }, RefusedWith("other content"));
}

TEST_F(JobsInProcess, AQueuedJobSaysWhatItWaitsFor) {
  JobsRig rig = Rig();
  rig.Queue("ann");
  rig.Claim();
  EXPECT_THAT(rig.jobs.Get(rig.Queue("bob")).waits_for(), testing::HasSubstr("slot"));
}

TEST_F(JobsInProcess, SilentJobsCountAgainstTheirOwnerOnly) {
  JobsRig rig = Rig();
  const auto fall_silent = [&](const std::string& owner) {
    const std::string id = rig.Queue(owner, true);
    const Jobs::Attempt attempt = rig.Claim();
    rig.jobs.Assignment(attempt.token);
    auto report = JobsRig::From<internal::ReportRequest>(attempt);
    report.mutable_progress()->add_waiting_for("1/r");
    rig.jobs.Report(report);
    EXPECT_EQ(attempt.job_id, id);
  };
  fall_silent("bob");
  for (int k = 0; k < 70; ++k) fall_silent("ann");
  rig.jobs.Tend(1);
  EXPECT_EQ(rig.aborts, 70 - 32);
  const std::string other = rig.Queue("cy");
  EXPECT_EQ(rig.Claim().job_id, other);
}

TEST_F(JobsInProcess, AJobThatWaitsTooLongExpiresAndKeepsItsData) {
  JobsRig rig = Rig({.wait_days = 2});
  const std::string old = rig.jobs.Create("ann", SmallJob(), "").id(),
                    recent = rig.jobs.Create("ann", SmallJob(), "").id();
  rig.Upload(old, 0, Rows({0, 1}));
  v1::Job aged = rig.jobs.Get(old);
  aged.mutable_data_time()->set_seconds(aged.data_time().seconds() - int64_t{3} * 86400);
  JobStore(rig.folder).Update(aged);
  rig.jobs.Tend(86400);
  EXPECT_THAT(rig.jobs.Get(old).failure().message(), testing::HasSubstr("--max-wait-days"));
  EXPECT_NE(rig.jobs.ReadStream(old, "1/r"), nullptr);
  EXPECT_EQ(rig.jobs.Get(recent).state(), v1::JOB_STATE_WAITING);
}

}  // namespace
}  // namespace matident
