#include <atomic>
#include <utility>

#include "core/base/error.h"
#include "core/job/state.h"
#include "matident/v1/service.grpc.pb.h"
#include "server/rpc/services.h"
#include "server/rpc/status.h"
#include "server/service_error.h"

namespace matident {
namespace {

// Each open call holds a thread. The cap leaves room for cancel and health checks.
class StreamingCall {
 public:
  explicit StreamingCall(std::atomic<int>& open) : open_(open) {
    constexpr int kMaxOpenCalls = 256;
    if (++open_ <= kMaxOpenCalls) return;
    --open_;
    throw ServiceError(
        ServiceError::Kind::kExhausted,
        fmt::format("the daemon already has {} open uploads and watches. Try again later.", kMaxOpenCalls));
  }
  StreamingCall(const StreamingCall&) = delete;
  StreamingCall& operator=(const StreamingCall&) = delete;
  ~StreamingCall() { --open_; }

 private:
  std::atomic<int>& open_;
};

class JobService final : public v1::JobService::Service {
 public:
  using Context = grpc::ServerContext;

  explicit JobService(Jobs& jobs) : jobs_(jobs) {}

  grpc::Status CreateJob(Context* /*context*/, const v1::CreateJobRequest* request, v1::Job* job) override {
    return Handle([&] { *job = jobs_.Create(request->spec(), request->request_id()); });
  }

  grpc::Status UploadChunks(Context* /*context*/, grpc::ServerReader<v1::UploadChunksRequest>* reader,
                            v1::Stream* synced) override {
    return Handle([&] {
      const StreamingCall call(open_calls_);
      std::shared_ptr<Jobs::OpenStream> stream;
      for (v1::UploadChunksRequest request; reader->Read(&request);) {
        if (!stream) stream = jobs_.Open(request.job_id(), request.stream());
        if (request.job_id() != stream->job_id || request.stream() != stream->name)
          throw InputError("one call uploads to one stream.");
        Jobs::Append(*stream, request.number(), request.chunk());
      }
      if (!stream) throw InputError("the call has no readable chunk. Keep each under 4 MiB.");
      *synced = jobs_.Sync(*stream);
    });
  }

  grpc::Status GetStream(Context* /*context*/, const v1::GetStreamRequest* request,
                         v1::Stream* stream) override {
    return Handle([&] { *stream = jobs_.GetStream(request->job_id(), request->stream()); });
  }

  grpc::Status SealStream(Context* /*context*/, const v1::SealStreamRequest* request,
                          v1::Stream* stream) override {
    return Handle(
        [&] { *stream = jobs_.Seal(request->job_id(), request->stream(), request->chunk_count()); });
  }

  grpc::Status GetJob(Context* /*context*/, const v1::GetJobRequest* request, v1::Job* job) override {
    return Handle([&] { *job = jobs_.Get(request->job_id()); });
  }

  grpc::Status GetJobSpec(Context* /*context*/, const v1::GetJobRequest* request,
                          v1::JobSpec* spec) override {
    return Handle([&] { *spec = jobs_.GetSpec(request->job_id()); });
  }

  grpc::Status ReadOutput(Context* /*context*/, const v1::GetResultRequest* request,
                          grpc::ServerWriter<v1::OutputPart>* writer) override {
    return Handle([&] {
      const StreamingCall call(open_calls_);
      const std::unique_ptr<ChunkReader> reader = jobs_.ReadOutput(request->job_id());
      for (v1::OutputPart part; reader && reader->Next(part) && writer->Write(part);) {
      }
    });
  }

  grpc::Status ListJobs(Context* /*context*/, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* page) override {
    return Handle([&] { *page = jobs_.List(request->page_size(), request->page_token()); });
  }

  grpc::Status WatchJob(Context* context, const v1::WatchJobRequest* request,
                        grpc::ServerWriter<v1::Job>* writer) override {
    return Handle([&] {
      const StreamingCall call(open_calls_);
      std::string sent;
      for (uint64_t seen = 0; !context->IsCancelled();) {
        seen = jobs_.AwaitChange(seen, std::chrono::milliseconds(500));
        const v1::Job job = jobs_.Get(request->job_id());
        const std::string before = std::exchange(sent, job.SerializeAsString());
        if (sent != before && (!writer->Write(job) || HasEnded(job))) return;
      }
    });
  }

  grpc::Status CancelJob(Context* /*context*/, const v1::CancelJobRequest* request, v1::Job* job) override {
    return Handle([&] { *job = jobs_.Cancel(request->job_id()); });
  }

  grpc::Status DeleteJob(Context* /*context*/, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* /*response*/) override {
    return Handle([&] { jobs_.Delete(request->job_id()); });
  }

  grpc::Status GetResult(Context* /*context*/, const v1::GetResultRequest* request,
                         v1::Result* result) override {
    return Handle([&] { *result = jobs_.GetResult(request->job_id()); });
  }

 private:
  Jobs& jobs_;
  std::atomic<int> open_calls_ = 0;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeJobService(Jobs& jobs) { return std::make_unique<JobService>(jobs); }

}  // namespace matident
