#include "server/worker/daemon_host.h"

#include <grpcpp/channel.h>

#include <condition_variable>

#include "proto/transport.h"

namespace matident {
namespace {

constexpr auto kReportInterval = std::chrono::milliseconds(50);
// A stream that the job has waited on for this long has fallen silent.
constexpr auto kSilence = std::chrono::seconds(3);

}  // namespace

template <typename Request, typename Reply>
Reply DaemonHost::Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Reply*),
                       Request request) {
  Reply reply;
  if (!stub_) return reply;
  grpc::ClientContext context;
  request.set_token(token_);
  const grpc::Status status = ((*stub_).*method)(&context, request, &reply);
  if (!status.ok()) throw std::runtime_error(status.error_message());
  return reply;
}

template <typename Message>
Message DaemonHost::Share(Message message) const {
  if (communicator_.size() == 1) return message;
  std::string bytes = message.SerializeAsString();
  communicator_.Broadcast(bytes);
  message.ParseFromString(bytes);
  return message;
}

DaemonHost::DaemonHost(const std::string& address, std::string token, const Communicator& communicator)
    : communicator_(communicator),
      token_(std::move(token)),
      stub_(communicator.rank() == 0 ? std::make_unique<Stub>(OpenChannel(address)) : nullptr),
      spec_(Share(Call(&Stub::GetAssignment, internal::AssignmentRequest()))),
      data_(spec_) {
  if (stub_) lifeline_ = std::jthread([this](const std::stop_token& stop) { WatchDaemon(stop); });
}

void DaemonHost::WatchDaemon(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never;
  try {
    while (!never.wait_for(lock, stop, std::chrono::seconds(1), [&] { return stop.stop_requested(); }))
      Call(&Stub::GetAssignment, internal::AssignmentRequest());
  } catch (const std::exception& error) {
    std::fprintf(stderr, "lost the daemon: %s\n", error.what());
    std::_Exit(1);
  }
}

void DaemonHost::SendReport() {
  Call(&Stub::Report, report_);
  report_is_new_ = false;
  last_sent_ = Clock::now();
}

void DaemonHost::AwaitData(const std::vector<std::string>& streams) {
  std::vector<std::string> silent;
  for (const std::string& stream : streams) {
    if (Clock::now() - awaited_since_.try_emplace(stream, Clock::now()).first->second > kSilence)
      silent.push_back(stream);
  }
  if (!std::ranges::equal(silent, report_.progress().waiting_for())) {
    report_.mutable_progress()->mutable_waiting_for()->Assign(silent.begin(), silent.end());
    report_is_new_ = true;
  }
  if (report_is_new_) SendReport();

  const internal::Delivery delivery = Share(Call(&Stub::Fetch, fetched_));
  for (const internal::Delivery::Item& item : delivery.items()) {
    data_.Append(item.stream(), item.chunk());
    awaited_since_.erase(item.stream());
  }
  for (const v1::Stream& position : delivery.positions()) {
    if (position.sealed()) data_.Seal(position.name());
  }
  *fetched_.mutable_positions() = delivery.positions();
}

void DaemonHost::Report(const v1::Progress& progress, const std::vector<v1::Estimate>& estimates) {
  const bool was_silent = !report_.progress().waiting_for().empty();
  *report_.mutable_progress() = progress;
  report_.mutable_parameters()->Assign(estimates.begin(), estimates.end());
  report_is_new_ = true;
  awaited_since_.clear();
  // A live job reports again before it waits, but an iteration may be long.
  if (was_silent || !progress.has_time() || Clock::now() - last_sent_ > kReportInterval) SendReport();
}

void DaemonHost::WriteFile(const std::string& path, std::string_view content) {
  constexpr size_t kPartBytes = size_t{1} << 20U;
  for (size_t first = 0; first < content.size(); first += kPartBytes) {
    internal::WriteOutputRequest request;
    request.mutable_part()->set_path(path);
    request.mutable_part()->set_first(first == 0);
    request.mutable_part()->set_content(std::string(content.substr(first, kPartBytes)));
    Call(&Stub::WriteOutput, std::move(request));
  }
}

void DaemonHost::Finish(internal::FinishRequest outcome) {
  lifeline_ = {};
  if (report_is_new_) SendReport();
  Call(&Stub::Finish, std::move(outcome));
}

}  // namespace matident
