#include "server/worker/daemon_host.h"

#include <grpcpp/channel.h>
#include <pthread.h>

#include <condition_variable>
#include <cstring>
#include <fstream>

#include "core/base/error.h"

namespace matident {
namespace {

constexpr auto kReportInterval = std::chrono::milliseconds(50);
// A stream that the job has waited on for this long has fallen silent.
constexpr auto kSilence = std::chrono::seconds(3);
// A checkpoint costs two syncs, which faster iterations are not worth.
constexpr auto kCheckpointInterval = std::chrono::milliseconds(100);
constexpr size_t kPartBytes = size_t{1} << 20U;
// A daemon that hangs counts as gone.
constexpr auto kLongestCall = std::chrono::minutes(5);

class CallFailed : public std::runtime_error {
 public:
  explicit CallFailed(const grpc::Status& status)
      : std::runtime_error(status.error_message()), code_(status.error_code()) {}
  grpc::StatusCode code() const { return code_; }

 private:
  grpc::StatusCode code_;
};

// Tells this program from any other build, whose checkpoints would mean something else.
const std::string& BuildMark() {
  static const std::string mark = [] {
    constexpr size_t kBlockBytes = size_t{64} << 10U, kMultiplier = 1099511628211;
    std::ifstream program("/proc/self/exe", std::ios::binary);
    std::string block(kBlockBytes, '\0');
    size_t hash = 0;
    while (program.read(block.data(), kBlockBytes).gcount() > 0)
      hash = kMultiplier * hash + std::hash<std::string>()(block);
    return std::to_string(hash);
  }();
  return mark;
}

}  // namespace

template <typename Request, typename Reply>
Reply DaemonHost::Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Reply*),
                       Request request) {
  Reply reply;
  if (!stub_) return reply;
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + kLongestCall);
  request.set_token(token_);
  calling_ = true;
  const grpc::Status status = ((*stub_).*method)(&context, request, &reply);
  calling_ = false;
  if (!status.ok()) throw CallFailed(status);
  return reply;
}

template <typename Request>
void DaemonHost::Insist(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                     internal::Acknowledgement*),
                        const Request& request) {
  while (true) {
    try {
      Call(method, request);
      return;
    } catch (const CallFailed& error) {
      if (error.code() != grpc::RESOURCE_EXHAUSTED || std::strstr(error.what(), "disk is full") == nullptr)
        throw;
      std::this_thread::sleep_for(std::chrono::seconds(1));
    }
  }
}

template <typename Message>
Message DaemonHost::Share(Message message) const {
  if (communicator_.size() == 1) return message;
  std::string bytes = message.SerializeAsString();
  communicator_.Broadcast(bytes);
  message.ParseFromString(bytes);
  return message;
}

DaemonHost::DaemonHost(const Endpoint& daemon, std::string token, const Communicator& communicator)
    : communicator_(communicator),
      token_(std::move(token)),
      stub_(communicator.rank() == 0 ? std::make_unique<Stub>(OpenChannel(daemon)) : nullptr),
      assignment_(Share(Call(&Stub::GetAssignment, internal::AttemptRequest()))),
      data_(assignment_.spec()),
      raw_(stub_ && assignment_.spec().raw() ? std::make_unique<RawReader>(assignment_.spec()) : nullptr),
      awaits_files_(assignment_.spec().raw()),
      next_checkpoint_(Clock::now() + kCheckpointInterval) {
  clockid_t main_thread{};
  pthread_getcpuclockid(pthread_self(), &main_thread);
  lifeline_ = std::jthread(
      [this, daemon, main_thread](const std::stop_token& stop) { Beat(daemon, main_thread, stop); });
}

void DaemonHost::Beat(const Endpoint& daemon, clockid_t main_thread, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never;
  std::optional<Stub> stub;
  timespec before{}, now{};
  while (!never.wait_for(lock, stop, std::chrono::seconds(1), [&] { return stop.stop_requested(); })) {
    clock_gettime(main_thread, &now);
    // This thread would beat on while the one that computes is stuck.
    const bool moved = now.tv_sec != before.tv_sec || now.tv_nsec != before.tv_nsec || calling_;
    before = now;
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + kLongestCall);
    internal::AttemptRequest request;
    request.set_token(token_);
    request.set_rank(moved ? communicator_.rank() : communicator_.size());
    internal::Acknowledgement reply;
    const grpc::Status status =
        (stub ? *stub : stub.emplace(OpenChannel(daemon))).Ping(&context, request, &reply);
    if (status.ok() || communicator_.rank() > 0) continue;
    std::fprintf(stderr, "lost the daemon: %s\n", status.error_message().c_str());
    std::_Exit(1);
  }
}

void DaemonHost::SendReport() {
  Call(&Stub::Report, report_);
  report_.clear_search();
  report_is_new_ = false;
  last_sent_ = Clock::now();
}

void DaemonHost::ReportSilence(const std::vector<std::string>& streams) {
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
}

void DaemonHost::AwaitData(const std::vector<std::string>& streams) {
  ReportSilence(streams);
  // Previews would else fit a backlog piece by piece.
  while (Fetch() && assignment_.previews()) {
  }
}

void DaemonHost::CatchUp() {
  while (awaits_files_) {
    if (!Fetch() && awaits_files_) ReportSilence({kRawStream});
  }
  ReportSilence({});
  while (assignment_.has_checkpoint() && Fetch()) {
  }
}

void DaemonHost::ShowSearch(std::string json) {
  report_.set_search(std::move(json));
  SendReport();
}

internal::Delivery DaemonHost::NextDelivery() {
  if (raw_ && !raw_->wants_pieces()) return raw_->Next();
  internal::Delivery delivery = Call(&Stub::Fetch, fetched_);
  *fetched_.mutable_positions() = delivery.positions();
  if (!raw_) return delivery;
  raw_->Take(delivery);
  return raw_->Next();
}

bool DaemonHost::Fetch() {
  const internal::Delivery delivery = Share(NextDelivery());
  if (delivery.has_failure()) throw InputError(delivery.failure().message(), delivery.failure().key());
  if (delivery.has_spec()) *assignment_.mutable_spec() = delivery.spec();
  awaits_files_ = awaits_files_ && !delivery.has_spec();
  for (const internal::Delivery::Item& item : delivery.items()) {
    data_.Append(item.stream(), item.chunk());
    awaited_since_.erase(item.stream());
  }
  for (const v1::Stream& position : delivery.positions()) {
    if (position.sealed()) data_.Seal(position.name());
  }
  return delivery.more();
}

std::vector<double> DaemonHost::LoadCheckpoint() {
  const v1::Checkpoint& stored = assignment_.checkpoint();
  std::string bytes;
  try {
    internal::ReadCheckpointRequest request;
    for (; stub_ && request.chunks() < stored.chunks() && stored.build() == BuildMark();
         request.set_chunks(request.chunks() + 1)) {
      const internal::CheckpointPart part = Call(&Stub::ReadCheckpoint, request);
      bytes += part.content();
      request.set_bytes(part.bytes());
    }
  } catch (const CallFailed& error) {
    // The job can do without.
    if (error.code() != grpc::DATA_LOSS) throw;
    bytes.clear();
  }
  continues_ = !bytes.empty();
  std::vector<double> numbers(bytes.size() / sizeof(double));
  std::copy_n(bytes.data(), numbers.size() * sizeof(double), reinterpret_cast<char*>(numbers.data()));
  communicator_.Broadcast(numbers, 0);
  return numbers;
}

bool DaemonHost::CheckpointDue() { return communicator_.All(!stub_ || Clock::now() > next_checkpoint_); }

bool DaemonHost::SaveCheckpoint(std::span<const double> numbers, bool replace) {
  const std::string_view bytes(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes());
  const Clock::time_point begin = Clock::now();
  bool saved = true;
  try {
    if (report_is_new_) SendReport();
    for (size_t first = 0; stub_ && first < bytes.size(); first += kPartBytes) {
      internal::WriteCheckpointRequest request;
      request.set_content(std::string(bytes.substr(first, kPartBytes)));
      request.set_first(first == 0);
      request.set_last(first + kPartBytes >= bytes.size());
      request.set_replace(replace || !continues_);
      request.set_build(BuildMark());
      Call(&Stub::WriteCheckpoint, std::move(request));
    }
    continues_ = true;
  } catch (const CallFailed& error) {
    if (error.code() != grpc::RESOURCE_EXHAUSTED) throw;
    saved = false;
  }
  // Large ones take a fifth of the time at most.
  next_checkpoint_ =
      Clock::now() + std::max<Clock::duration>(kCheckpointInterval, 4 * (Clock::now() - begin));
  return communicator_.All(saved);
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
  for (size_t first = 0; first < content.size(); first += kPartBytes) {
    internal::WriteOutputRequest request;
    request.mutable_part()->set_path(path);
    request.mutable_part()->set_first(first == 0);
    request.mutable_part()->set_content(std::string(content.substr(first, kPartBytes)));
    Insist(&Stub::WriteOutput, request);
  }
}

void DaemonHost::Finish(const v1::Result& result) {
  if (report_is_new_) SendReport();
  const std::string bytes = stub_ ? result.SerializeAsString() : "";
  internal::FinishRequest request;
  size_t first = 0;
  for (; first + kPartBytes < bytes.size(); first += kPartBytes) {
    request.set_result_part(bytes.substr(first, kPartBytes));
    Call(&Stub::Finish, request);
  }
  request.set_result(bytes.substr(first));
  if (found_) *request.mutable_spec() = *found_;
  // Once the daemon has the result, it knows the token no more. The other ranks beat on, in case that takes
  // long.
  if (stub_) lifeline_ = {};
  Insist(&Stub::Finish, request);
  communicator_.All(true);
}

void DaemonHost::Finish(const v1::Failure& failure) {
  lifeline_ = {};
  if (report_is_new_) SendReport();
  internal::FinishRequest request;
  *request.mutable_failure() = failure;
  Insist(&Stub::Finish, request);
}

}  // namespace matident
