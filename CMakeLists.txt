cmake_minimum_required(VERSION 3.25)
project(matident VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Material parameters with error bars from forces, gauges and full-field DIC")

option(MATIDENT_CLIENT_ONLY "Build the client alone, which needs neither PETSc nor MPI" OFF)
option(MATIDENT_AVX2 "On x86-64, build the worker for AVX2, and a plain one beside it" ON)
option(MATIDENT_STATIC_GRPC "Link gRPC and Protocol Buffers in, so that the programs start faster" ON)
option(MATIDENT_WERROR "Treat compiler warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/grpc.cmake)

add_subdirectory(proto)
add_subdirectory(core)
add_subdirectory(web)
add_subdirectory(client)
if(NOT MATIDENT_CLIENT_ONLY)
  add_subdirectory(server)
  find_package(GTest CONFIG QUIET)
  if(TARGET GTest::gmock)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()

include(deploy/package.cmake)
