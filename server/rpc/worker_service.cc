#include "matident/internal/worker.grpc.pb.h"
#include "server/rpc/services.h"
#include "server/rpc/status.h"
#include "server/service_error.h"

namespace matident {
namespace {

class WorkerService final : public internal::WorkerService::Service {
 public:
  using Context = grpc::ServerContext;

  explicit WorkerService(Jobs& jobs) : jobs_(jobs) {}

  grpc::Status GetAssignment(Context* /*context*/, const internal::AssignmentRequest* request,
                             v1::JobSpec* spec) override {
    return Handle([&] { *spec = jobs_.Assignment(request->token()); });
  }

  grpc::Status ReadChunks(Context* /*context*/, const internal::ReadChunksRequest* request,
                          grpc::ServerWriter<v1::Chunk>* writer) override {
    return Handle([&] {
      const std::unique_ptr<ChunkReader> reader = jobs_.ReadStream(request->token(), request->stream());
      v1::Chunk chunk;
      for (std::string record; reader->Next(record);) {
        if (!chunk.ParseFromString(record))
          throw ServiceError(ServiceError::Kind::kDataLoss, "a stored chunk cannot be read.");
        if (!writer->Write(chunk)) return;
      }
    });
  }

  grpc::Status Report(Context* /*context*/, const internal::ReportRequest* request,
                      internal::Acknowledgement* /*reply*/) override {
    return Handle([&] { jobs_.Report(*request); });
  }

  grpc::Status Finish(Context* /*context*/, const internal::FinishRequest* request,
                      internal::Acknowledgement* /*reply*/) override {
    return Handle([&] { jobs_.Finish(*request); });
  }

 private:
  Jobs& jobs_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeWorkerService(Jobs& jobs) { return std::make_unique<WorkerService>(jobs); }

}  // namespace matident
