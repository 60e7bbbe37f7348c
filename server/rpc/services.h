#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/service/job_calls.h"

namespace matident {

// The arguments must outlive the services.
std::unique_ptr<grpc::Service> MakeJobService(JobCalls& calls);
std::unique_ptr<grpc::Service> MakeAdminService(Jobs& jobs, Users& users, const StateFolder& folder);
std::unique_ptr<grpc::Service> MakeWorkerService(Jobs& jobs);

}  // namespace matident
