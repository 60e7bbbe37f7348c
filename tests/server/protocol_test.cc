// The public contract, as a program of someone else's sees it.
#include <gmock/gmock.h>
#include <grpcpp/channel.h>

#include <csignal>
#include <set>

#include "client/job/job_file.h"
#include "client/remote/upload.h"
#include "matident/internal/worker.grpc.pb.h"
#include "matident/v1/service.grpc.pb.h"
#include "proto/transport.h"
#include "tests/server/raw_call.h"
#include "tests/support/creep_strip.h"
#include "tests/support/process.h"

namespace matident {
namespace {

using testing::HasSubstr;
using Stub = v1::JobService::Stub;

class Protocol : public testing::Test {
 protected:
  grpc::Status Create(const std::string& request_id, v1::Job& job) {
    grpc::ClientContext context;
    v1::CreateJobRequest request;
    *request.mutable_spec() = spec_;
    request.set_request_id(request_id);
    return stub_.CreateJob(&context, request, &job);
  }

  grpc::StatusCode Upload(const std::string& id, const std::string& stream, uint64_t number,
                          const v1::Chunk& chunk) {
    grpc::ClientContext context;
    v1::Stream synced;
    v1::UploadChunksRequest request;
    request.set_job_id(id);
    request.set_stream(stream);
    request.set_number(number);
    *request.mutable_chunk() = chunk;
    const auto writer = stub_.UploadChunks(&context, &synced);
    writer->Write(request);
    writer->WritesDone();
    return writer->Finish().error_code();
  }

  std::string RawCall(const std::string& method, const std::string& request) {
    const RawReply reply = CallRaw({daemon_.address()}, method, request);
    return reply.code == grpc::OK ? reply.bytes : "failed";
  }

  // Uploads the strip's files, but for the streams in `except`.
  void UploadStrip(const std::string& id, const std::set<std::string>& except) {
    std::map<std::string, uint64_t> counts;
    JobInputs(spec_, files_.path())
        .Read([&](const std::string& stream, const std::vector<v1::Chunk>& chunks, bool last) {
          if (except.contains(stream)) return;
          connection_.Upload(id, stream, counts[stream], chunks);
          counts[stream] += chunks.size();
          if (last) connection_.Seal(id, stream, counts[stream]);
        });
  }

  v1::Job Await(const std::string& id) {
    return connection_.Watch(id, [](const v1::Job& /*job*/) {});
  }

  Scratch files_;
  v1::JobSpec spec_ = JobFile::Read(CreepStrip{}.Write(files_)).spec();
  TestDaemon daemon_;
  Stub stub_{OpenChannel({daemon_.address()})};
  Connection connection_{Endpoint{daemon_.address()}};
};

TEST_F(Protocol, CreatingIsIdempotent) {
  v1::Job first, again, other;
  ASSERT_TRUE(Create("a", first).ok() && Create("a", again).ok() && Create("b", other).ok());
  EXPECT_EQ(first.id(), again.id());
  EXPECT_NE(first.id(), other.id());
  EXPECT_EQ(first.state(), v1::JOB_STATE_WAITING);
  spec_.set_name("changed");
  EXPECT_EQ(Create("a", again).error_code(), grpc::INVALID_ARGUMENT);
}

TEST_F(Protocol, TheDaemonChecksAJobItself) {
  v1::Job job;
  (*spec_.mutable_parameters())["nu"].set_start(NAN);
  EXPECT_THAT(Create("", job).error_message(), HasSubstr("finite"));
  spec_.Clear();
  EXPECT_EQ(Create("", job).error_code(), grpc::INVALID_ARGUMENT);
  EXPECT_EQ(connection_.ListJobs(0, "").jobs_size(), 0);
}

TEST_F(Protocol, ChunksAreTakenOnceAndInOrder) {
  const std::string id = connection_.CreateJob(spec_).id();
  EXPECT_EQ(Upload(id, "1/machine", 0, Rows({0, 1})), grpc::OK);
  EXPECT_EQ(Upload(id, "1/machine", 0, Rows({0, 1})), grpc::OK);
  EXPECT_EQ(Upload(id, "1/machine", 2, Rows({4})), grpc::OUT_OF_RANGE);
  EXPECT_EQ(Upload(id, "1/dic", 0, Rows({0})), grpc::INVALID_ARGUMENT);
  EXPECT_EQ(Upload(id, "1/other", 0, Rows({0})), grpc::NOT_FOUND);
  EXPECT_EQ(Upload("nobody", "1/machine", 0, Rows({0})), grpc::NOT_FOUND);
  EXPECT_EQ(connection_.GetStream(id, "1/machine").synced_chunks(), 1);
  EXPECT_THROW(connection_.Seal(id, "1/machine", 2), std::runtime_error);
  connection_.Seal(id, "1/machine", 1);
  connection_.Seal(id, "1/machine", 1);
  EXPECT_EQ(Upload(id, "1/machine", 1, Rows({2})), grpc::FAILED_PRECONDITION);
}

TEST_F(Protocol, AnUploadResumesAfterTheDaemonWasKilled) {
  const std::string id = connection_.CreateJob(spec_).id();
  UploadStrip(id, {"1/dic"});
  const v1::Stream before = connection_.GetStream(id, "1/machine");
  daemon_.Stop(SIGKILL);
  daemon_.Start();
  EXPECT_EQ(connection_.GetStream(id, "1/machine").SerializeAsString(), before.SerializeAsString());
  UploadStrip(id, {"mesh", "1/machine"});
  EXPECT_EQ(Await(id).state(), v1::JOB_STATE_CONVERGED);
}

TEST_F(Protocol, BadDataThatNoClientCheckedFailsItsJobAsBadInput) {
  const std::string id = connection_.CreateJob(spec_).id();
  UploadStrip(id, {"1/machine"});
  connection_.Upload(id, "1/machine", 0, std::array{Rows({0, 2}), Rows({1, 30})});
  connection_.Seal(id, "1/machine", 2);
  const v1::Job job = Await(id);
  EXPECT_TRUE(job.failure().bad_input());
  EXPECT_THAT(job.failure().message(), HasSubstr("time runs backwards in row 3"));
  EXPECT_THROW(connection_.GetResult(id), std::runtime_error);
  EXPECT_EQ(daemon_.Client({"result", id}).status, 2);
}

TEST_F(Protocol, ListsComeInPagesThatNewJobsDoNotShift) {
  std::vector<std::string> ids;
  for (int i = 0; i < 5; ++i) ids.insert(ids.begin(), connection_.CreateJob(spec_).id());
  std::vector<std::string> listed;
  std::string token;
  for (const int expected : {2, 2, 1}) {
    const v1::ListJobsResponse page = connection_.ListJobs(2, token);
    EXPECT_EQ(page.jobs_size(), expected);
    for (const v1::Job& job : page.jobs()) listed.push_back(job.id());
    token = page.next_page_token();
    connection_.CreateJob(spec_);
  }
  EXPECT_EQ(listed, ids);
  EXPECT_EQ(token, "");
  EXPECT_THAT(Refusal([&] { connection_.ListJobs(2, "x"); }), HasSubstr("page token"));
}

TEST_F(Protocol, AnswersHealthChecksAndReflection) {
  EXPECT_EQ(RawCall("/grpc.health.v1.Health/Check", ""), "\x08\x01");  // status: SERVING
  const std::string list_services = "\x3A\x01*";
  EXPECT_THAT(RawCall("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", list_services),
              HasSubstr("matident.v1.JobService"));
}

TEST_F(Protocol, GarbageAndOversizedMessagesLeaveTheDaemonServing) {
  for (const char* method : {"CreateJob", "UploadChunks", "SealStream", "WatchJob", "GetResult"}) {
    for (const std::string& bytes :
         {std::string("\xFF\xFF\xFF"), std::string("\x0A\x02\xC3\x28"), std::string(5 << 20, 'x')}) {
      EXPECT_EQ(RawCall(std::string("/matident.v1.JobService/") + method, bytes), "failed") << method;
    }
  }
  EXPECT_EQ(connection_.CreateJob(spec_).state(), v1::JOB_STATE_WAITING);
}

TEST_F(Protocol, OnlyAWorkerOfTheJobMayFinishIt) {
  grpc::ClientContext context;
  internal::Acknowledgement reply;
  EXPECT_EQ(internal::WorkerService::Stub(OpenChannel({daemon_.address()}))
                .Finish(&context, {}, &reply)
                .error_code(),
            grpc::PERMISSION_DENIED);
}

}  // namespace
}  // namespace matident
