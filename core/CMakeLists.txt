# The libraries are declared here, and each folder adds its sources to them with matident_sources.

# What the client and the daemon share with the worker. It needs no PETSc.
add_library(matident_light STATIC)
target_link_libraries(matident_light PUBLIC matident_options fmt::fmt PRIVATE FastFloat::fast_float Iconv::Iconv PkgConfig::Uchardet)

# All targets must agree on how Eigen lays out and allocates its types.
add_library(matident_algebra INTERFACE)
target_include_directories(matident_algebra SYSTEM INTERFACE ${CERES_INCLUDE_DIR})
target_compile_definitions(matident_algebra INTERFACE EIGEN_MAX_ALIGN_BYTES=32 EIGEN_MAX_STATIC_ALIGN_BYTES=0)
target_link_libraries(matident_algebra INTERFACE matident_light Eigen3::Eigen)
if(CMAKE_CXX_FLAGS MATCHES "fuzzer")
  # No parser lives here, and the fuzzer's counters would only slow the numerics.
  target_compile_options(matident_algebra INTERFACE -fno-sanitize=fuzzer-no-link)
endif()

# The only ones here that take Eigen's headers.
add_library(matident_geometry STATIC)
target_link_libraries(matident_geometry PUBLIC matident_light PRIVATE matident_algebra)
matident_optimize_lightly(matident_geometry)

add_library(matident_delaunay STATIC)
target_link_libraries(matident_delaunay PUBLIC matident_options PRIVATE PkgConfig::Qhull)

add_library(matident_job STATIC)
target_link_libraries(matident_job PUBLIC matident_geometry matident_messages)
matident_optimize_lightly(matident_job)

if(NOT MATIDENT_CLIENT_ONLY)
  add_library(matident_petsc STATIC)
  target_link_libraries(matident_petsc PUBLIC matident_options PRIVATE matident_algebra TBB::tbb ${CAMD_LIBRARY} ${METIS_LIBRARY} ${CMAKE_DL_LIBS})
  target_include_directories(matident_petsc SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})

  # The inner loops. They are built a second time for processors with AVX2, which differ in nothing but speed.
  function(matident_numerics target)
    add_library(${target} OBJECT)
    target_link_libraries(${target} PUBLIC matident_algebra)
    target_compile_options(${target} PRIVATE ${ARGN})
  endfunction()

  matident_numerics(matident_numerics)
  set(matident_fastest_numerics matident_numerics PARENT_SCOPE)
  if(MATIDENT_AVX2 AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    matident_numerics(matident_numerics_avx2 -mavx2 -mfma -ffp-contract=fast)
    set(matident_fastest_numerics matident_numerics_avx2 PARENT_SCOPE)
  endif()

  add_library(matident_process STATIC)
  target_link_libraries(matident_process PUBLIC matident_light)
  matident_optimize_lightly(matident_process)

  # A program that uses this links one of the two as well.
  add_library(matident_models STATIC)
  target_link_libraries(matident_models PUBLIC matident_algebra matident_petsc matident_process)

  add_library(matident_estimators STATIC)
  target_link_libraries(matident_estimators PUBLIC matident_models PRIVATE matident_delaunay)
  # Their loops are Eigen's, which -O3 makes no faster.
  target_compile_options(matident_estimators PRIVATE $<$<CONFIG:Release>:-O2>)

  add_library(matident_run STATIC)
  target_link_libraries(matident_run PUBLIC matident_job matident_estimators)
  matident_optimize_lightly(matident_run)
endif()

# Adds sources to matident_`library`, and to its twin for AVX2. A build of the client alone lacks the worker's.
function(matident_sources library)
  foreach(target matident_${library} matident_${library}_avx2)
    if(TARGET ${target})
      target_sources(${target} PRIVATE ${ARGN})
    endif()
  endforeach()
  if(NOT TARGET matident_${library} AND NOT MATIDENT_CLIENT_ONLY)
    message(FATAL_ERROR "There is no library matident_${library}.")
  endif()
endfunction()

add_subdirectory(base)
add_subdirectory(estimate)
add_subdirectory(fem)
add_subdirectory(formula)
add_subdirectory(job)
add_subdirectory(material)
add_subdirectory(measure)
add_subdirectory(mesh)
add_subdirectory(model)
add_subdirectory(optimize)
add_subdirectory(petsc)
add_subdirectory(process)
add_subdirectory(records)
add_subdirectory(time)
add_subdirectory(umat)
