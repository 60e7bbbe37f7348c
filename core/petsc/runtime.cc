#include "core/petsc/runtime.h"

#include <array>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "core/petsc/handle.h"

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

// A process that no launcher started needs no network and no survey of the hardware. This halves Open MPI's
// start.
void PrepareLoneProcess() {
  if (std::getenv("PMIX_RANK") != nullptr || std::getenv("PMI_RANK") != nullptr) return;
  for (const auto& [name, value] : {std::pair{"OMPI_MCA_ess_singleton_isolated", "1"},
                                    {"OMPI_MCA_plm", "isolated"},
                                    {"OMPI_MCA_pml", "ob1"},
                                    {"OMPI_MCA_btl", "self"},
                                    {"OMPI_MCA_osc", "pt2pt"},
                                    {"OMPI_MCA_coll", "self,basic,libnbc"},
                                    {"HWLOC_PLUGINS_PATH", ""},
                                    {"HWLOC_SYNTHETIC", "core:1 pu:1"}}) {
    setenv(name, value, /*replace=*/0);
  }
}

}  // namespace

void Check(PetscErrorCode code) {
  if (code == PETSC_ERR_MEM) throw std::bad_alloc();
  if (code != 0) throw std::runtime_error("PETSc error " + std::to_string(code) + " in " + last_message);
}

Runtime::Runtime() {
  PrepareLoneProcess();
  // A result must not depend on options that happen to lie around.
  unsetenv("PETSC_OPTIONS");
  unsetenv("PETSC_OPTIONS_YAML");
  // With threads, Scotch splits a mesh differently each time.
  setenv("SCOTCH_PTHREAD_NUMBER", "1", /*replace=*/1);
  static std::array<std::string, 3> words = {"matident", "-skip_petscrc", "-no_signal_handler"};
  static std::array<char*, 4> pointers = {words[0].data(), words[1].data(), words[2].data(), nullptr};
  int count = words.size();
  char** arguments = pointers.data();
  Check(IgnoringLeaks([&] { return PetscInitialize(&count, &arguments, nullptr, nullptr); }));
  Check(PetscPushErrorHandler(KeepMessage, nullptr));
}

Runtime::~Runtime() { IgnoringLeaks(PetscFinalize); }

}  // namespace matident::petsc
