// The entry of matident-petsc.so, and its calls of MPI.
#include <array>
#include <stdexcept>
#include <string>
#include <thread>

#include "core/petsc/backend/handle.h"
#include "core/petsc/backend/parts.h"

// They exist only under the leak sanitizer.
extern "C" [[gnu::weak]] void PauseLeakCheck() __asm__("__lsan_disable");
extern "C" [[gnu::weak]] void ResumeLeakCheck() __asm__("__lsan_enable");

namespace matident::petsc {
namespace {

// Open MPI leaks from plug-ins that it unloads, which no suppression can name.
template <typename Call>
PetscErrorCode IgnoringLeaks(const Call& call) {
  if (PauseLeakCheck != nullptr) PauseLeakCheck();
  const PetscErrorCode code = call();
  if (ResumeLeakCheck != nullptr) ResumeLeakCheck();
  return code;
}

thread_local std::string last_message;

// PETSc's own handler prints a trace, and lets the other ranks exit with status 0.
PetscErrorCode KeepMessage(MPI_Comm /*communicator*/, int /*line*/, const char* function,
                           const char* /*file*/, PetscErrorCode code, PetscErrorType type,
                           const char* message, void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL)
    last_message = std::string(function) + ": " + (message != nullptr ? message : "");
  return code;
}

Communicator Wrapped(MPI_Comm native) {
  int rank = 0, size = 1;
  MPI_Comm_rank(native, &rank);
  MPI_Comm_size(native, &size);
  return {MPI_Comm_c2f(native), rank, size};
}

class PetscBackend final : public Backend {
 public:
  PetscBackend() {
    int count = static_cast<int>(words_.size());
    char** arguments = pointers_.data();
    Check(IgnoringLeaks([&] { return PetscInitialize(&count, &arguments, nullptr, nullptr); }));
    Check(PetscPushErrorHandler(KeepMessage, nullptr));
  }

  void Finalize() override { IgnoringLeaks(PetscFinalize); }

  Communicator World() override { return Wrapped(MPI_COMM_WORLD); }

  Communicator Split(const Communicator& ranks, int team) override {
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split(Native(ranks), team, ranks.rank(), &part);
    return Wrapped(part);
  }

  void Sum(const Communicator& ranks, std::span<double> values) override {
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                  Native(ranks));
  }

  void Broadcast(const Communicator& ranks, std::span<std::byte> bytes, int root) override {
    // MPI counts with 32 bits.
    constexpr size_t kLongestPiece = size_t{1} << 30U;
    for (size_t first = 0; first < bytes.size(); first += kLongestPiece)
      MPI_Bcast(&bytes[first], static_cast<int>(std::min(kLongestPiece, bytes.size() - first)), MPI_BYTE,
                root, Native(ranks));
  }

  void BroadcastPatiently(const Communicator& ranks, int& number) override {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(&number, 1, MPI_INT, 0, Native(ranks), &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
      std::this_thread::sleep_for(std::chrono::microseconds(500));
  }

  std::vector<int> Partition(const std::vector<std::vector<int>>& neighbors,
                             const Communicator& ranks) override {
    return PartitionGraph(neighbors, ranks);
  }
  std::unique_ptr<GhostExchange> MakeExchange() override { return MakeGhostExchange(); }
  std::unique_ptr<PackageSolver> MakeSolver(const PackageSolver::Request& request) override {
    return MakePackageSolver(request);
  }
  std::optional<int> ConjugateGradients(const MatrixFreeSystem& system, std::span<const double> right,
                                        std::span<double> solution, const KrylovLimits& limits) override {
    return RunConjugateGradients(system, right, solution, limits);
  }

 private:
  // PETSc keeps the pointers.
  std::array<std::string, 3> words_ = {"matident", "-skip_petscrc", "-no_signal_handler"};
  std::array<char*, 4> pointers_ = {words_[0].data(), words_[1].data(), words_[2].data(), nullptr};
};

}  // namespace

void Check(PetscErrorCode code) {
  if (code == PETSC_ERR_MEM) throw std::bad_alloc();
  if (code != 0) throw std::runtime_error("PETSc error " + std::to_string(code) + " in " + last_message);
}

}  // namespace matident::petsc

// The module's own copies of Communicator and RowLayout call this.
matident::Backend& matident::LoadedBackend() {
  static petsc::PetscBackend backend;
  return backend;
}

extern "C" [[gnu::visibility("default")]] matident::Backend* StartMatidentBackend() {
  return &matident::LoadedBackend();
}
