matident_sources(petsc communicator.cc conjugate_gradients.cc ordering.cc row_layout.cc runtime.cc sparse_solver.cc teams.cc
  front_tree.cc threads.cc)
matident_sources(numerics frontal_solver.cc)

if(NOT MATIDENT_CLIENT_ONLY)
  add_subdirectory(backend)
endif()
