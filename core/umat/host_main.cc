// matident-umat loads a user's library, and calls its UMAT for a worker. So a routine that crashes or hangs
// takes only this process with it, and one in a sandbox sees nothing of the worker.
#include <dlfcn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "core/umat/exchange.h"

namespace matident {
namespace {

using Real = double*;
using Integer = int*;
// The last argument is the length of CMNAME.
using Umat = void (*)(Real stress, Real statev, Real ddsdde, Real sse, Real spd, Real scd, Real rpl,
                      Real ddsddt, Real drplde, Real drpldt, Real stran, Real dstran, Real time, Real dtime,
                      Real temp, Real dtemp, Real predef, Real dpred, char* cmname, Integer ndi, Integer nshr,
                      Integer ntens, Integer nstatv, Real props, Integer nprops, Real coords, Real drot,
                      Real pnewdt, Real celent, Real dfgrd0, Real dfgrd1, Integer noel, Integer npt,
                      Integer layer, Integer kspt, Integer jstep, Integer kinc, size_t);
using Sdvini = void (*)(Real statev, Real coords, Integer nstatv, Integer ncrds, Integer noel, Integer npt,
                        Integer layer, Integer kspt);

void* Symbol(void* library, std::initializer_list<const char*> spellings) {
  for (const char* name : spellings) {
    if (void* found = dlsym(library, name)) return found;
  }
  return nullptr;
}

class RoutineHost {
 public:
  RoutineHost(void* library, Exchange& exchange)
      : umat_(reinterpret_cast<Umat>(Symbol(library, {"umat_", "umat", "UMAT", "umat__"}))),
        sdvini_(reinterpret_cast<Sdvini>(Symbol(library, {"sdvini_", "sdvini", "SDVINI"}))),
        exchange_(exchange) {}

  bool has_umat() const { return umat_ != nullptr; }

  void Answer() {
    const size_t props = exchange_.props, states = exchange_.states;
    state_.resize(states + kSpareStates);
    for (int k = 0; k < exchange_.calls; ++k) {
      exchange_.current = k;
      RoutineCall& call = exchange_.Call(k, props + states);
      double* const state = NumbersOf(call) + props;
      std::copy_n(state, states, state_.begin());
      if (exchange_.task == Exchange::Task::kUpdate) {
        Update(call);
      } else if (sdvini_ != nullptr) {
        std::array<double, 3> coords{};
        std::array<int, 6> counts = {exchange_.states, 3, 1, 1, 1, 1};
        sdvini_(state_.data(), coords.data(), counts.data(), &counts[1], &counts[2], &counts[3], &counts[4],
                &counts[5]);
      }
      std::copy_n(state_.begin(), states, state);
    }
    RequireRoomForState(states);
    exchange_.tangent = tangent_;
  }

 private:
  // A job that gives too few is the commonest mistake, which would else lose the routine's history in
  // silence.
  static constexpr size_t kSpareStates = 1000;

  void RequireRoomForState(size_t states) {
    const auto last = std::find_if(state_.rbegin(), state_.rend(), [](double value) { return value != 0; });
    const auto used = static_cast<size_t>(state_.rend() - last);
    if (used <= states) return;
    std::printf("It writes STATEV(%zu), and the job has 'state: %zu'. Give it all its state variables.\n",
                used, states);
    std::exit(kExitOnXit);
  }

  void Update(RoutineCall& call) {
    int size = exchange_.tensor_size, direct = size == 3 ? 2 : 3, shears = size - direct;
    std::array<double, 6> stress{}, strain{}, change{}, stress_per_kelvin{}, heat_per_strain{};
    for (int k = 0; k < size; ++k) {
      stress[k] = call.stress[ComponentOf(k, size)];
      strain[k] = call.strain[ComponentOf(k, size)];
      change[k] = call.strain_change[ComponentOf(k, size)];
    }
    tangent_ = {};
    double elastic_energy = 0, plastic_work = 0, creep_work = 0, heat = 0, heat_per_kelvin = 0, length = 1;
    std::array<double, 3> coords{}, fields{}, field_changes{};
    std::array time = {call.time, call.time};
    std::array<int, 4> step = {1, 1, exchange_.finite, 0};
    int states = exchange_.states, props = exchange_.props, increment = static_cast<int>(call.increment);
    int element = 1, point = 1, layer = 1, section_point = 1;
    umat_(stress.data(), state_.data(), tangent_.data(), &elastic_energy, &plastic_work, &creep_work, &heat,
          stress_per_kelvin.data(), heat_per_strain.data(), &heat_per_kelvin, strain.data(), change.data(),
          time.data(), &call.step, &call.temperature, &call.warming, fields.data(), field_changes.data(),
          exchange_.name.data(), &direct, &shears, &size, &states, NumbersOf(call), &props, coords.data(),
          call.rotation.data(), &call.step_ratio, &length, call.gradient_before.data(),
          call.gradient_after.data(), &element, &point, &layer, &section_point, step.data(), &increment,
          exchange_.name.size());
    call.stress = {};
    for (int k = 0; k < exchange_.tensor_size; ++k)
      call.stress[ComponentOf(k, exchange_.tensor_size)] = stress[k];
  }

  Umat umat_;
  Sdvini sdvini_;
  Exchange& exchange_;
  std::vector<double> state_;
  std::array<double, 36> tangent_{};
};

// A routine may print in each call, and only its last lines are ever shown.
void TrimOutput() {
  constexpr off_t kMostBytes = 1000000;
  if (lseek(STDOUT_FILENO, 0, SEEK_END) > kMostBytes && ftruncate(STDOUT_FILENO, 0) != 0)
    close(STDOUT_FILENO);
}

void LimitResources() {
  constexpr rlim_t kMostFileBytes = 1000000000, kMostProcesses = 64;
  const rlimit no_core{0, 0}, file{kMostFileBytes, kMostFileBytes}, processes{kMostProcesses, kMostProcesses};
  setrlimit(RLIMIT_CORE, &no_core);
  setrlimit(RLIMIT_FSIZE, &file);
  setrlimit(RLIMIT_NPROC, &processes);
}

[[noreturn]] void Serve(const char* path) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  LimitResources();
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  void* memory = mmap(nullptr, kExchangeBytes, PROT_READ | PROT_WRITE, MAP_SHARED, kExchangeDescriptor, 0);
  void* library = memory == MAP_FAILED ? nullptr : dlopen(path, RTLD_NOW);
  if (library == nullptr) {
    std::puts(memory == MAP_FAILED ? "matident-umat is started by matident-worker." : dlerror());
    std::exit(kExitOnLoading);
  }
  Exchange& exchange = *static_cast<Exchange*>(memory);
  RoutineHost host(library, exchange);
  if (!host.has_umat()) {
    std::puts("it has no subroutine UMAT. In C++, declare it extern \"C\".");
    std::exit(kExitOnLoading);
  }
  constexpr uint32_t kBatchesPerTrim = 256;
  for (uint32_t batch = 1;; ++batch) {
    Doorbell::Wait wait = Doorbell::Wait::kSilent;
    while (wait == Doorbell::Wait::kSilent) wait = exchange.posted.Await(batch, kBellDescriptor, -1);
    if (wait == Doorbell::Wait::kClosed) std::_Exit(0);
    host.Answer();
    exchange.answered.Ring(batch, kBellDescriptor);
    if (batch % kBatchesPerTrim == 0) TrimOutput();
  }
}

}  // namespace
}  // namespace matident

int main(int argc, char** argv) { matident::Serve(argc == 2 ? argv[1] : ""); }
