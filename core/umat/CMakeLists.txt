matident_sources(models build.cc routine.cc sandbox.cc trial.cc)
matident_sources(numerics routine_material.cc)

if(NOT MATIDENT_CLIENT_ONLY)
  # The process that a user's routine runs in. It offers Abaqus's helpers to the library that it loads.
  add_executable(matident-umat host_main.cc host_helpers.cc ../material/math/spectral.cc)
  target_link_libraries(matident-umat PRIVATE matident_algebra ${CMAKE_DL_LIBS})
  set_target_properties(matident-umat PROPERTIES ENABLE_EXPORTS ON)
  # The sanitizers need files that the sandbox lacks.
  target_compile_options(matident-umat PRIVATE -O2 -fno-sanitize=all)
  target_link_options(matident-umat PRIVATE -fno-sanitize=all)
  install(TARGETS matident-umat)
endif()
