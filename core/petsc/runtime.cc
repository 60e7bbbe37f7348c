#include "core/petsc/runtime.h"

#include <dlfcn.h>
#include <sys/resource.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include "core/petsc/backend.h"
#include "core/process/memory_limit.h"

namespace matident {
namespace {

Backend* loaded_backend = nullptr;

// A process that no launcher started needs no network and no survey of the hardware. This halves Open MPI's
// start.
void PrepareLoneProcess() {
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

Backend* LoadBackend() {
  const std::filesystem::path path =
      std::filesystem::read_symlink("/proc/self/exe").parent_path() / "matident-petsc.so";
  // Open MPI's own plug-ins look for its symbols among the global ones.
  void* module = dlopen(path.c_str(), RTLD_LAZY | RTLD_GLOBAL);
  void* start = module == nullptr ? nullptr : dlsym(module, "StartMatidentBackend");
  if (start == nullptr)
    throw std::runtime_error(std::string("cannot load PETSc, which this job needs: ") + dlerror());
  return reinterpret_cast<Backend* (*)()>(start)();
}

}  // namespace

Backend& LoadedBackend() {
  if (loaded_backend == nullptr) OutsideMemoryLimit([] { loaded_backend = LoadBackend(); });
  return *loaded_backend;
}

namespace petsc {

Runtime::Runtime() {
  // A result must not depend on options that happen to lie around.
  unsetenv("PETSC_OPTIONS");
  unsetenv("PETSC_OPTIONS_YAML");
  // With threads, Scotch splits a mesh differently each time.
  setenv("SCOTCH_PTHREAD_NUMBER", "1", /*replace=*/1);
  if (HasLauncher()) {
    LoadedBackend();
  } else {
    PrepareLoneProcess();
  }
}

Runtime::~Runtime() {
  if (loaded_backend != nullptr) loaded_backend->Finalize();
}

}  // namespace petsc
}  // namespace matident
