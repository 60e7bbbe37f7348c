#include "server/worker/daemon_link.h"

#include <grpcpp/channel.h>

#include "proto/transport.h"

namespace matident {
namespace {

void Require(const grpc::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.error_message());
}

}  // namespace

DaemonLink::DaemonLink(const std::string& address, std::string token)
    : stub_(OpenChannel(address)), token_(std::move(token)) {}

v1::JobSpec DaemonLink::GetAssignment() {
  grpc::ClientContext context;
  internal::AssignmentRequest request;
  request.set_token(token_);
  v1::JobSpec spec;
  Require(stub_.GetAssignment(&context, request, &spec));
  return spec;
}

void DaemonLink::ReadChunks(const std::string& stream, const std::function<void(v1::Chunk&)>& take) {
  grpc::ClientContext context;
  internal::ReadChunksRequest request;
  request.set_token(token_);
  request.set_stream(stream);
  const auto reader = stub_.ReadChunks(&context, request);
  for (v1::Chunk chunk; reader->Read(&chunk);) take(chunk);
  Require(reader->Finish());
}

void DaemonLink::Report(internal::ReportRequest report) {
  grpc::ClientContext context;
  internal::Acknowledgement reply;
  report.set_token(token_);
  Require(stub_.Report(&context, report, &reply));
}

void DaemonLink::Finish(internal::FinishRequest request) {
  grpc::ClientContext context;
  internal::Acknowledgement reply;
  request.set_token(token_);
  Require(stub_.Finish(&context, request, &reply));
}

}  // namespace matident
