#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/jobs/jobs.h"

namespace matident {

// The arguments must outlive the services.
std::unique_ptr<grpc::Service> MakeJobService(Jobs& jobs, const Users& users, unsigned most_streams);
std::unique_ptr<grpc::Service> MakeAdminService(Jobs& jobs, Users& users, const StateFolder& folder);
std::unique_ptr<grpc::Service> MakeWorkerService(Jobs& jobs);

}  // namespace matident
