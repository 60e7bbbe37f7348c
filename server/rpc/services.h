#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/jobs.h"

namespace matident {

// `jobs` must outlive the services.
std::unique_ptr<grpc::Service> MakeJobService(Jobs& jobs);
std::unique_ptr<grpc::Service> MakeWorkerService(Jobs& jobs);

}  // namespace matident
