add_library(matident_daemon STATIC daemon.cc log.cc setup.cc)
target_link_libraries(matident_daemon
  PUBLIC matident_job matident_transport spdlog::spdlog
  PRIVATE matident_grpc_reflection SQLite::SQLite3 PkgConfig::Deflate Threads::Threads OpenSSL::Crypto
          PkgConfig::Httplib matident_process matident_documents)

add_executable(matidentd main.cc)
target_link_libraries(matidentd PRIVATE matident_daemon CLI11::CLI11)

add_library(matident_worker OBJECT)
target_link_libraries(matident_worker PUBLIC matident_run matident_client)
add_executable(matident-worker)
target_link_libraries(matident-worker PRIVATE ${matident_fastest_numerics} matident_worker)
add_dependencies(matident-worker matident-umat)
add_custom_target(workers DEPENDS matident-worker)
if(TARGET matident_numerics_avx2)
  add_executable(matident-worker-plain)
  target_link_libraries(matident-worker-plain PRIVATE matident_numerics matident_worker)
  add_dependencies(workers matident-worker-plain)
  install(TARGETS matident-worker-plain)
endif()

matident_optimize_lightly(matident_daemon matidentd matident_worker)
install(TARGETS matidentd matident-worker)

add_subdirectory(access)
add_subdirectory(jobs)
add_subdirectory(rpc)
add_subdirectory(scheduler)
add_subdirectory(service)
add_subdirectory(store)
add_subdirectory(web)
add_subdirectory(worker)
