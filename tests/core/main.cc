#include <gtest/gtest.h>

#include "core/petsc/runtime.h"
#include "tests/support/scratch.h"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  // Open MPI processes that start together race on a shared temporary folder.
  const matident::Scratch session;
  setenv("OMPI_MCA_orte_tmpdir_base", session.path().c_str(), 1);
  const matident::petsc::Runtime runtime;
  return RUN_ALL_TESTS();
}
