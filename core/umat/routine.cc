#include "core/umat/routine.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/umat/build.h"

namespace matident {
namespace {

// A batch takes a few milliseconds at most. The waits are counted, so that a paused job is not taken for
// hung.
constexpr int kWaitMilliseconds = 100, kMostWaits = 200;

Routine*& LoadedRoutine() {
  static Routine* routine = nullptr;
  return routine;
}

void RequireSuccess(bool succeeded) {
  if (!succeeded)
    throw std::system_error(errno, std::generic_category(), "cannot share memory with the UMAT");
}

std::string DescribeEnd(int status) {
  // The sandbox reports a signal as a shell would.
  constexpr int kFirstSignal = 128;
  const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status) - kFirstSignal;
  return signal > 0 ? fmt::format("has crashed ({})", strsignal(signal)) : "has stopped";
}

}  // namespace

Routine::Routine(const Source& source, bool confined)
    : file_(Printable(source.file, 200)),
      cmname_(source.cmname),
      props_(source.props),
      states_(source.states),
      sandbox_(confined) {
  BuildRoutine(source.file, source.bytes, sandbox_);
  memory_ = memfd_create("umat", MFD_CLOEXEC | MFD_ALLOW_SEALING);
  RequireSuccess(memory_ >= 0 && ftruncate(memory_, kExchangeBytes) == 0);
  // Else the routine could take the memory away under this process.
  RequireSuccess(fcntl(memory_, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0);
  void* shared = mmap(nullptr, kExchangeBytes, PROT_READ | PROT_WRITE, MAP_SHARED, memory_, 0);
  RequireSuccess(shared != MAP_FAILED);
  exchange_ = static_cast<Exchange*>(shared);
  habits.initial_state.resize(states_);
  habits.state_sizes.resize(states_);
  LoadedRoutine() = this;
}

Routine::~Routine() {
  if (LoadedRoutine() == this) LoadedRoutine() = nullptr;
  if (process_ != 0) Stop();
  munmap(exchange_, kExchangeBytes);
  close(memory_);
}

Routine& Routine::Loaded() {
  if (LoadedRoutine() == nullptr) throw std::logic_error("no UMAT is loaded");
  return *LoadedRoutine();
}

void Routine::Start() {
  new (exchange_) Exchange{};
  batch_ = 0;
  exchange_->name.fill(' ');
  cmname_.copy(exchange_->name.data(), exchange_->name.size());
  std::array<int, 2> ends{};
  RequireSuccess(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0);
  bell_ = ends[0];
  Command command = sandbox_.Program(
      std::filesystem::read_symlink("/proc/self/exe").parent_path() / "matident-umat", kRoutineLibrary);
  command.descriptors = {memory_, ends[1]};
  process_ = Spawn(std::move(command), sandbox_.log());
  close(ends[1]);
}

int Routine::Stop() {
  kill(-process_, SIGKILL);
  int status = 0;
  waitpid(std::exchange(process_, 0), &status, 0);
  close(bell_);
  return status;
}

void Routine::Run(size_t count, bool finite, Exchange::Task task) {
  if (process_ == 0) Start();
  exchange_->task = task;
  exchange_->calls = static_cast<int32_t>(count);
  exchange_->tensor_size = habits.tensor_size;
  exchange_->props = static_cast<int32_t>(props_);
  exchange_->states = static_cast<int32_t>(states_);
  exchange_->finite = finite ? 1 : 0;
  exchange_->posted.Ring(++batch_, bell_);
  for (int waits = 0; waits < kMostWaits; ++waits) {
    const Doorbell::Wait wait = exchange_->answered.Await(batch_, bell_, kWaitMilliseconds);
    if (wait == Doorbell::Wait::kRung) return;
    if (wait == Doorbell::Wait::kClosed) Fail(count, false);
  }
  Fail(count, true);
}

void Routine::Fail(size_t count, bool hung) {
  // Its socket closes a moment before its status is known.
  siginfo_t end{};
  for (int waits = 0; !hung && waits < kMostWaits && end.si_pid == 0; ++waits) {
    if (waitid(P_PID, process_, &end, WEXITED | WNOHANG | WNOWAIT) != 0) break;
    poll(nullptr, 0, 5);
  }
  const int status = Stop();
  const std::string output = LastLines(sandbox_.log());
  if (WIFEXITED(status) && WEXITSTATUS(status) == kExitOnLoading)
    RefuseKey(kRoutineKey, "{} cannot be loaded: {}", file_, output);
  const size_t index = std::min(static_cast<size_t>(exchange_->current), count - 1);
  const std::string what =
      hung ? fmt::format("has not returned within {} s", kMostWaits * kWaitMilliseconds / 1000)
           : DescribeEnd(status);
  throw RoutineFailure(
      fmt::format("the UMAT {} {} in increment {:g}, with the PROPS {}.{}", file_, what,
                  call(index).increment, Printable(fmt::format("{:g}", fmt::join(props(index), ", ")), 300),
                  output.empty() ? "" : " Its last output: " + output),
      hung);
}

}  // namespace matident
