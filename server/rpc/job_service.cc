#include <utility>

#include "core/base/error.h"
#include "core/job/state.h"
#include "matident/v1/service.grpc.pb.h"
#include "server/rpc/caller.h"
#include "server/rpc/services.h"
#include "server/rpc/status.h"

namespace matident {
namespace {

class JobService final : public v1::JobService::Service {
 public:
  using Context = grpc::ServerContext;

  explicit JobService(JobCalls& calls) : calls_(calls), jobs_(calls.jobs()), users_(calls.users()) {}

  grpc::Status CreateJob(Context* context, const v1::CreateJobRequest* request, v1::Job* job) override {
    return Handle([&] { *job = calls_.Create(UserOf(*context), *request); });
  }

  grpc::Status UploadChunks(Context* context, grpc::ServerReader<v1::UploadChunksRequest>* reader,
                            v1::Stream* synced) override {
    return Handle([&] {
      const Caller caller(*context, users_);
      const auto call = calls_.Count(caller.user());
      std::shared_ptr<Jobs::OpenStream> stream;
      for (v1::UploadChunksRequest request; reader->Read(&request);) {
        calls_.PermittedToFeed(caller.user(), request.job_id(), request.stream());
        if (!stream) stream = jobs_.Open(request.job_id(), request.stream());
        if (request.job_id() != stream->job_id || request.stream() != stream->name)
          throw InputError("one call uploads to one stream.");
        jobs_.Append(*stream, request.number(), request.chunk());
      }
      if (!stream) throw InputError("the call has no readable chunk. Keep each under 4 MiB.");
      *synced = jobs_.Sync(*stream);
    });
  }

  grpc::Status GetStream(Context* context, const v1::GetStreamRequest* request, v1::Stream* stream) override {
    return Handle([&] {
      *stream = jobs_.GetStream(Permitted(*context, *request, Right::kRead).id(), request->stream());
    });
  }

  grpc::Status ReadStream(Context* context, const v1::GetStreamRequest* request,
                          grpc::ServerWriter<v1::Chunk>* writer) override {
    return Handle([&] {
      const Caller caller(*context, users_);
      const auto call = calls_.Count(caller.user());
      const std::unique_ptr<ChunkReader> reader =
          jobs_.ReadStream(Permitted(caller, request->job_id(), Right::kRead).id(), request->stream());
      for (v1::Chunk chunk; reader && reader->Next(chunk) && writer->Write(chunk);)
        Permitted(caller, request->job_id(), Right::kRead);
    });
  }

  grpc::Status SealStream(Context* context, const v1::SealStreamRequest* request,
                          v1::Stream* stream) override {
    return Handle([&] {
      calls_.PermittedToFeed(UserOf(*context), request->job_id(), request->stream());
      *stream = jobs_.Seal(request->job_id(), request->stream(), request->chunk_count());
    });
  }

  grpc::Status GetJob(Context* context, const v1::GetJobRequest* request, v1::Job* job) override {
    return Handle([&] { *job = Permitted(*context, *request, Right::kRead); });
  }

  grpc::Status GetJobSpec(Context* context, const v1::GetJobRequest* request, v1::JobSpec* spec) override {
    return Handle([&] { *spec = jobs_.GetSpec(Permitted(*context, *request, Right::kRead).id()); });
  }

  grpc::Status ReadOutput(Context* context, const v1::GetResultRequest* request,
                          grpc::ServerWriter<v1::OutputPart>* writer) override {
    return Handle([&] {
      const Caller caller(*context, users_);
      const auto call = calls_.Count(caller.user());
      const std::unique_ptr<ChunkReader> reader =
          jobs_.ReadOutput(Permitted(caller, request->job_id(), Right::kRead).id());
      for (v1::OutputPart part; reader && reader->Next(part) && writer->Write(part);)
        Permitted(caller, request->job_id(), Right::kRead);
    });
  }

  grpc::Status ListJobs(Context* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* page) override {
    return Handle([&] { *page = jobs_.List(UserOf(*context), *request); });
  }

  grpc::Status WatchJob(Context* context, const v1::WatchJobRequest* request,
                        grpc::ServerWriter<v1::Job>* writer) override {
    return Handle([&] {
      const Caller caller(*context, users_);
      const auto call = calls_.Count(caller.user());
      std::string sent;
      for (uint64_t seen = 0; !context->IsCancelled();) {
        seen = jobs_.AwaitChange(request->job_id(), seen);
        const v1::Job job = Permitted(caller, request->job_id(), Right::kRead);
        const std::string before = std::exchange(sent, job.SerializeAsString());
        if (sent != before && (!writer->Write(job) || HasEnded(job))) return;
      }
    });
  }

  grpc::Status CancelJob(Context* context, const v1::CancelJobRequest* request, v1::Job* job) override {
    return Handle([&] { *job = calls_.Cancel(UserOf(*context), request->job_id()); });
  }

  grpc::Status DeleteJob(Context* context, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* /*response*/) override {
    return Handle([&] { calls_.Delete(UserOf(*context), request->job_id()); });
  }

  grpc::Status GetResult(Context* context, const v1::GetResultRequest* request, v1::Result* result) override {
    return Handle([&] { *result = jobs_.GetResult(Permitted(*context, *request, Right::kRead).id()); });
  }

  grpc::Status GetChecksums(Context* context, const v1::GetJobRequest* request,
                            v1::Checksums* sums) override {
    return Handle([&] {
      const Caller caller(*context, users_);
      const auto call = calls_.Count(caller.user());
      *sums = jobs_.Checksums(Permitted(caller, request->job_id(), Right::kRead).id());
    });
  }

  grpc::Status ShareJob(Context* context, const v1::ShareJobRequest* request, v1::Job* job) override {
    return Handle([&] { *job = calls_.Share(UserOf(*context), request->job_id(), request->grant()); });
  }

  grpc::Status Export(Context* context, const v1::ExportRequest* request, v1::Document* document) override {
    return Handle([&] { *document = calls_.Export(UserOf(*context), *request); });
  }

 private:
  User UserOf(const Context& context) const { return Caller(context, users_).user(); }

  v1::Job Permitted(const Caller& caller, const std::string& id, Right right) {
    return calls_.Permitted(caller.user(), id, right);
  }

  template <typename Request>
  v1::Job Permitted(const Context& context, const Request& request, Right right) {
    return Permitted(Caller(context, users_), request.job_id(), right);
  }

  JobCalls& calls_;
  Jobs& jobs_;
  const Users& users_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeJobService(JobCalls& calls) { return std::make_unique<JobService>(calls); }

}  // namespace matident
