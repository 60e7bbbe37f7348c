# A worker loads it from its own folder: see backend.h.
add_library(matident-petsc MODULE
  cholesky_solver.cc conjugate_gradients.cc ghost_exchange.cc module.cc multigrid.cc package_solver.cc partition.cc
  ../communicator.cc ../row_layout.cc)
target_link_libraries(matident-petsc
  PRIVATE matident_options fmt::fmt PkgConfig::PETSc MPI::MPI_C PkgConfig::Lapack ${CHOLMOD_LIBRARY})
target_include_directories(matident-petsc SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
target_compile_definitions(matident-petsc PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
set_target_properties(matident-petsc PROPERTIES
  PREFIX "" CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_dependencies(matident_petsc matident-petsc)
install(TARGETS matident-petsc DESTINATION ${CMAKE_INSTALL_BINDIR})
