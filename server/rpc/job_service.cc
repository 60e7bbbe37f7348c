#include <fmt/core.h>

#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"
#include "core/job/state.h"
#include "matident/v1/service.grpc.pb.h"
#include "server/rpc/caller.h"
#include "server/rpc/services.h"
#include "server/rpc/status.h"

namespace matident {
namespace {

// Each open call holds a thread. The caps leave room for cancel and health checks, and for other users.
class OpenCalls {
 public:
  OpenCalls(unsigned most, bool shared) : most_(most), most_each_(shared ? (most + 1) / 2 : most) {}

  // It counts until the result is destroyed.
  auto Add(const std::string& user) {
    const std::lock_guard lock(mutex_);
    // Whatever the others hold, each user has a few.
    constexpr unsigned kLeastEach = 8;
    if ((all_ >= most_ && each_[user] >= kLeastEach) || each_[user] >= most_each_) {
      throw ServiceError(ServiceError::Kind::kExhausted,
                         fmt::format("the daemon's --max-streams allows {} open uploads and watches, and {} "
                                     "for one user. Try again later.",
                                     most_, most_each_));
    }
    ++all_;
    const auto remove = [this](unsigned* own) {
      const std::lock_guard again(mutex_);
      --all_;
      --*own;
    };
    return std::unique_ptr<unsigned, decltype(remove)>(&++each_[user], remove);
  }

 private:
  unsigned most_, most_each_;
  std::mutex mutex_;
  unsigned all_ = 0;
  std::map<std::string, unsigned> each_;
};

// Who may feed a job its data may not give it code.
Right RightToFeed(const std::string& stream) { return stream == kRoutineStream ? Right::kOwn : Right::kFeed; }

class JobService final : public v1::JobService::Service {
 public:
  using Context = grpc::ServerContext;

  JobService(Jobs& jobs, const Users& users, unsigned most_streams)
      : jobs_(jobs), users_(users), open_calls_(most_streams, users.required()) {}

  grpc::Status CreateJob(Context* context, const v1::CreateJobRequest* request, v1::Job* job) override {
    return Handle([&] {
      const Caller caller(*context, users_);
      std::optional<v1::Job> source;
      if (!request->data_of().empty()) source = Permitted(caller, request->data_of(), Right::kRead);
      *job = jobs_.Create(caller.user().name, request->spec(), request->request_id(), request->previews());
      if (source) *job = jobs_.CopyStreams(*source, *job);
    });
  }

  grpc::Status UploadChunks(Context* context, grpc::ServerReader<v1::UploadChunksRequest>* reader,
                            v1::Stream* synced) override {
    return Handle([&] {
      const Caller caller(*context, users_);
      const auto call = open_calls_.Add(caller.user().name);
      std::shared_ptr<Jobs::OpenStream> stream;
      for (v1::UploadChunksRequest request; reader->Read(&request);) {
        Permitted(caller, request.job_id(), RightToFeed(request.stream()));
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
      const auto call = open_calls_.Add(caller.user().name);
      const std::unique_ptr<ChunkReader> reader =
          jobs_.ReadStream(Permitted(caller, request->job_id(), Right::kRead).id(), request->stream());
      for (v1::Chunk chunk; reader && reader->Next(chunk) && writer->Write(chunk);)
        Permitted(caller, request->job_id(), Right::kRead);
    });
  }

  grpc::Status SealStream(Context* context, const v1::SealStreamRequest* request,
                          v1::Stream* stream) override {
    return Handle([&] {
      *stream = jobs_.Seal(Permitted(*context, *request, RightToFeed(request->stream())).id(),
                           request->stream(), request->chunk_count());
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
      const auto call = open_calls_.Add(caller.user().name);
      const std::unique_ptr<ChunkReader> reader =
          jobs_.ReadOutput(Permitted(caller, request->job_id(), Right::kRead).id());
      for (v1::OutputPart part; reader && reader->Next(part) && writer->Write(part);)
        Permitted(caller, request->job_id(), Right::kRead);
    });
  }

  grpc::Status ListJobs(Context* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* page) override {
    return Handle([&] {
      *page = jobs_.List(Caller(*context, users_).user(), request->page_size(), request->page_token());
    });
  }

  grpc::Status WatchJob(Context* context, const v1::WatchJobRequest* request,
                        grpc::ServerWriter<v1::Job>* writer) override {
    return Handle([&] {
      const Caller caller(*context, users_);
      const auto call = open_calls_.Add(caller.user().name);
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
    return Handle([&] { *job = jobs_.Cancel(Permitted(*context, *request, Right::kOwn).id()); });
  }

  grpc::Status DeleteJob(Context* context, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* /*response*/) override {
    return Handle([&] { jobs_.Delete(Permitted(*context, *request, Right::kOwn).id()); });
  }

  grpc::Status GetResult(Context* context, const v1::GetResultRequest* request, v1::Result* result) override {
    return Handle([&] { *result = jobs_.GetResult(Permitted(*context, *request, Right::kRead).id()); });
  }

  grpc::Status GetChecksums(Context* context, const v1::GetJobRequest* request,
                            v1::Checksums* sums) override {
    return Handle([&] {
      const Caller caller(*context, users_);
      const auto call = open_calls_.Add(caller.user().name);
      *sums = jobs_.Checksums(Permitted(caller, request->job_id(), Right::kRead).id());
    });
  }

  grpc::Status ShareJob(Context* context, const v1::ShareJobRequest* request, v1::Job* job) override {
    return Handle([&] {
      Permitted(*context, *request, Right::kOwn);
      if (!users_.Exists(request->grant().user()))
        throw InputError("there is no user " + Quoted(request->grant().user()) +
                         ". The daemon's administrator can add one.");
      *job = jobs_.Share(request->job_id(), request->grant());
    });
  }

 private:
  v1::Job Permitted(const Caller& caller, const std::string& id, Right right) {
    const User user = caller.user();
    v1::Job job = jobs_.Get(id);
    RequireRight(user, job, right);
    return job;
  }

  template <typename Request>
  v1::Job Permitted(const Context& context, const Request& request, Right right) {
    return Permitted(Caller(context, users_), request.job_id(), right);
  }

  Jobs& jobs_;
  const Users& users_;
  OpenCalls open_calls_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeJobService(Jobs& jobs, const Users& users, unsigned most_streams) {
  return std::make_unique<JobService>(jobs, users, most_streams);
}

}  // namespace matident
