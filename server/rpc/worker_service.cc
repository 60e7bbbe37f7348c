#include "matident/internal/worker.grpc.pb.h"
#include "server/rpc/services.h"
#include "server/rpc/status.h"

namespace matident {
namespace {

class WorkerService final : public internal::WorkerService::Service {
 public:
  using Context = grpc::ServerContext;

  explicit WorkerService(Jobs& jobs) : jobs_(jobs) {}

  grpc::Status GetAssignment(Context* /*context*/, const internal::AttemptRequest* request,
                             internal::Assignment* assignment) override {
    return Handle([&] { *assignment = jobs_.Assignment(request->token()); });
  }

  grpc::Status Ping(Context* /*context*/, const internal::AttemptRequest* request,
                    internal::Acknowledgement* /*reply*/) override {
    return Handle([&] { jobs_.Ping(request->token(), request->rank()); });
  }

  grpc::Status ReadCheckpoint(Context* /*context*/, const internal::ReadCheckpointRequest* request,
                              internal::CheckpointPart* part) override {
    return Handle([&] { *part = jobs_.ReadCheckpoint(*request); });
  }

  grpc::Status WriteCheckpoint(Context* /*context*/, const internal::WriteCheckpointRequest* request,
                               internal::Acknowledgement* /*reply*/) override {
    return Handle([&] { jobs_.WriteCheckpoint(*request); });
  }

  grpc::Status Fetch(Context* /*context*/, const internal::FetchRequest* request,
                     internal::Delivery* delivery) override {
    return Handle([&] { *delivery = jobs_.Fetch(*request); });
  }

  grpc::Status WriteOutput(Context* /*context*/, const internal::WriteOutputRequest* request,
                           internal::Acknowledgement* /*reply*/) override {
    return Handle([&] { jobs_.WriteOutput(*request); });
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
