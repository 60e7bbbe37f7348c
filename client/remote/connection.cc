#include "client/remote/connection.h"

#include <grpcpp/channel.h>

#include <condition_variable>
#include <mutex>
#include <thread>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/state.h"
#include "matident/v1/service.grpc.pb.h"

namespace matident {

using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;
using Stub = v1::JobService::Stub;
using AdminStub = v1::AdminService::Stub;

class Connection::Caller {
 public:
  Caller(const Endpoint& daemon, std::function<bool()> interrupted)
      : daemon_(daemon),
        interrupted_(std::move(interrupted)),
        channel_(OpenChannel(daemon)),
        stub_(channel_) {
    if (!interrupted_) return;
    // A signal handler may not cancel a call itself.
    monitor_ = std::jthread([this](const std::stop_token& stop) {
      std::condition_variable_any never;
      std::unique_lock lock(mutex_);
      while (!never.wait_for(lock, stop, 50ms, [&] { return stop.stop_requested(); })) {
        if (interrupted_() && active_ != nullptr) active_->TryCancel();
      }
    });
  }

  // `attempt` must be safe to repeat.
  void Call(const std::function<grpc::Status(Stub&, grpc::ClientContext&)>& attempt) {
    for (last_answer_ = std::chrono::steady_clock::now();; std::this_thread::sleep_for(200ms)) {
      const grpc::Status status = Attempt(attempt);
      if (status.ok()) return Answered();
      if (interrupted_ && interrupted_()) throw Interrupted();
      const std::string message = Printable(status.error_message());
      if (status.error_code() == grpc::INVALID_ARGUMENT || status.error_code() == grpc::NOT_FOUND)
        throw InputError(message);
      if (status.error_code() == grpc::ALREADY_EXISTS || status.error_code() == grpc::FAILED_PRECONDITION ||
          status.error_code() == grpc::OUT_OF_RANGE)
        throw TurnedDown(message);
      // A daemon that stops cancels its open calls.
      if (status.error_code() != grpc::UNAVAILABLE && status.error_code() != grpc::CANCELLED &&
          status.error_code() != grpc::DEADLINE_EXCEEDED) {
        throw std::runtime_error(message);
      }
      if (answered_ && retries && std::chrono::steady_clock::now() - last_answer_ < 60s) continue;
      const std::string cause =
          message.substr(message.rfind(": ") == std::string::npos ? 0 : message.rfind(": ") + 2);
      throw Unreachable(
          answered_
              ? fmt::format("lost the daemon at {} ({}).", daemon_.address, cause)
              : fmt::format("cannot reach a daemon at {} ({}). Start matidentd there, or name another with "
                            "--server or MATIDENT_SERVER. {}",
                            daemon_.address, cause,
                            daemon_.authority.empty()
                                ? "One with TLS needs your --profile."
                                : "It must have the profile's authority, and a certificate for that name."));
    }
  }

  template <typename Service, typename Request, typename Reply>
  Reply Unary(grpc::Status (Service::*method)(grpc::ClientContext*, const Request&, Reply*),
              const Request& request) {
    Reply reply;
    Call([&](Stub& stub, grpc::ClientContext& context) {
      context.set_deadline(std::chrono::system_clock::now() + 30s);
      if constexpr (std::is_same_v<Service, Stub>) {
        return (stub.*method)(&context, request, &reply);
      } else {
        return (admin().*method)(&context, request, &reply);
      }
    });
    return reply;
  }

  // `take` gets each reply once, though a lost connection starts them again.
  template <typename Request, typename Reply>
  void ReadAll(std::unique_ptr<grpc::ClientReader<Reply>> (Stub::*method)(grpc::ClientContext*,
                                                                          const Request&),
               const Request& request, const std::function<void(const Reply&)>& take) {
    size_t taken = 0;
    Call([&](Stub& stub, grpc::ClientContext& context) {
      const auto reader = (stub.*method)(&context, request);
      Reply reply;
      for (size_t number = 0; reader->Read(&reply); ++number) {
        if (number < taken) continue;
        take(reply);
        ++taken;
      }
      return reader->Finish();
    });
  }

  AdminStub admin() const { return AdminStub(channel_); }

  void Answered() {
    answered_ = true;
    last_answer_ = std::chrono::steady_clock::now();
  }

  bool retries = true;

 private:
  grpc::Status Attempt(const std::function<grpc::Status(Stub&, grpc::ClientContext&)>& attempt) {
    if (interrupted_ && interrupted_()) throw Interrupted();
    const auto set_active = [this](grpc::ClientContext* context) {
      const std::lock_guard lock(mutex_);
      active_ = context;
    };
    grpc::ClientContext context;
    if (!daemon_.token.empty()) context.AddMetadata("authorization", "Bearer " + daemon_.token);
    set_active(&context);
    const auto reset = [&](grpc::ClientContext* /*context*/) { set_active(nullptr); };
    const std::unique_ptr<grpc::ClientContext, decltype(reset)> guard(&context, reset);
    return attempt(stub_, context);
  }

  Endpoint daemon_;
  std::function<bool()> interrupted_;
  std::shared_ptr<grpc::Channel> channel_;
  Stub stub_;
  bool answered_ = false;
  std::chrono::steady_clock::time_point last_answer_;
  std::mutex mutex_;  // Guards `active_`.
  grpc::ClientContext* active_ = nullptr;
  std::jthread monitor_;
};

namespace {

template <typename Request>
Request About(const std::string& id) {
  Request request;
  request.set_job_id(Printable(id));
  return request;
}

}  // namespace

Connection::Connection(const Endpoint& daemon, std::function<bool()> interrupted)
    : caller_(std::make_unique<Caller>(daemon, std::move(interrupted))) {}
Connection::~Connection() = default;

void Connection::DisableRetries() { caller_->retries = false; }

v1::Job Connection::CreateJob(const v1::JobSpec& spec, bool previews, const std::string& data_of) {
  v1::CreateJobRequest request;
  request.set_data_of(data_of);
  request.set_previews(previews);
  *request.mutable_spec() = spec;
  request.set_request_id(RandomName(26));
  return caller_->Unary(&Stub::CreateJob, request);
}

v1::Stream Connection::Upload(const std::string& id, const std::string& stream, uint64_t first,
                              std::span<const v1::Chunk> chunks) {
  auto request = About<v1::UploadChunksRequest>(id);
  request.set_stream(stream);
  v1::Stream synced;
  // The daemon skips what an earlier attempt delivered.
  caller_->Call([&](Stub& stub, grpc::ClientContext& context) {
    const auto writer = stub.UploadChunks(&context, &synced);
    for (size_t i = 0; i < chunks.size(); ++i) {
      request.set_number(first + i);
      *request.mutable_chunk() = chunks[i];
      if (!writer->Write(request)) break;
    }
    writer->WritesDone();
    return writer->Finish();
  });
  if (synced.synced_chunks() < first + chunks.size())
    throw std::runtime_error("the daemon did not take all chunks of " + Quoted(stream) + ".");
  return synced;
}

v1::Stream Connection::GetStream(const std::string& id, const std::string& stream) {
  auto request = About<v1::GetStreamRequest>(id);
  request.set_stream(stream);
  return caller_->Unary(&Stub::GetStream, request);
}

void Connection::Seal(const std::string& id, const std::string& stream, uint64_t chunk_count) {
  auto request = About<v1::SealStreamRequest>(id);
  request.set_stream(stream);
  request.set_chunk_count(chunk_count);
  caller_->Unary(&Stub::SealStream, request);
}

v1::ListJobsResponse Connection::ListJobs(unsigned page_size, const std::string& page_token) {
  v1::ListJobsRequest request;
  request.set_page_size(page_size);
  request.set_page_token(page_token);
  return caller_->Unary(&Stub::ListJobs, request);
}

v1::Job Connection::Watch(const std::string& id, const std::function<void(const v1::Job&)>& show) {
  v1::Job job;
  while (!HasEnded(job)) {
    caller_->Call([&](Stub& stub, grpc::ClientContext& context) {
      const auto reader = stub.WatchJob(&context, About<v1::WatchJobRequest>(id));
      bool heard = false;
      for (; reader->Read(&job); heard = true) show(job);
      if (heard) caller_->Answered();
      return reader->Finish();
    });
  }
  return job;
}

void Connection::ReadOutput(const std::string& id, const std::function<void(const v1::OutputPart&)>& take) {
  caller_->ReadAll(&Stub::ReadOutput, About<v1::GetResultRequest>(id), take);
}

void Connection::ReadStream(const std::string& id, const std::string& stream,
                            const std::function<void(const v1::Chunk&)>& take) {
  auto request = About<v1::GetStreamRequest>(id);
  request.set_stream(stream);
  caller_->ReadAll(&Stub::ReadStream, request, take);
}

v1::Checksums Connection::GetChecksums(const std::string& id) {
  v1::Checksums checksums;
  // It takes as long as the data is large, so it has no deadline.
  caller_->Call([&](Stub& stub, grpc::ClientContext& context) {
    return stub.GetChecksums(&context, About<v1::GetJobRequest>(id), &checksums);
  });
  return checksums;
}

v1::Job Connection::ShareJob(const std::string& id, const v1::Grant& grant) {
  auto request = About<v1::ShareJobRequest>(id);
  *request.mutable_grant() = grant;
  return caller_->Unary(&Stub::ShareJob, request);
}

v1::CreateCredentialResponse Connection::CreateCredential(const v1::Credential& wanted) {
  v1::CreateCredentialRequest request;
  *request.mutable_credential() = wanted;
  return caller_->Unary(&AdminStub::CreateCredential, request);
}

v1::ListCredentialsResponse Connection::ListCredentials() {
  return caller_->Unary(&AdminStub::ListCredentials, v1::ListCredentialsRequest());
}

v1::Credential Connection::RevokeCredential(const std::string& id) {
  v1::RevokeCredentialRequest request;
  request.set_id(Printable(id));
  return caller_->Unary(&AdminStub::RevokeCredential, request);
}

void Connection::Backup(const std::function<void(const v1::OutputPart&)>& take) {
  DisableRetries();
  caller_->Call([&](Stub& /*stub*/, grpc::ClientContext& context) {
    const auto reader = caller_->admin().Backup(&context, {});
    for (v1::OutputPart part; reader->Read(&part);) take(part);
    return reader->Finish();
  });
}

v1::JobSpec Connection::GetJobSpec(const std::string& id) {
  return caller_->Unary(&Stub::GetJobSpec, About<v1::GetJobRequest>(id));
}
v1::Job Connection::GetJob(const std::string& id) {
  return caller_->Unary(&Stub::GetJob, About<v1::GetJobRequest>(id));
}
v1::Job Connection::CancelJob(const std::string& id) {
  return caller_->Unary(&Stub::CancelJob, About<v1::CancelJobRequest>(id));
}
void Connection::DeleteJob(const std::string& id) {
  caller_->Unary(&Stub::DeleteJob, About<v1::DeleteJobRequest>(id));
}
v1::Result Connection::GetResult(const std::string& id) {
  v1::Result result;
  // It may be large, so it has no deadline.
  caller_->Call([&](Stub& stub, grpc::ClientContext& context) {
    return stub.GetResult(&context, About<v1::GetResultRequest>(id), &result);
  });
  return result;
}

}  // namespace matident
