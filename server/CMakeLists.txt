add_library(matident_daemon STATIC
  daemon.cc jobs.cc jobs_running.cc
  rpc/job_service.cc rpc/status.cc rpc/worker_service.cc
  scheduler/scheduler.cc scheduler/worker_process.cc
  store/chunk_log.cc store/database.cc store/file.cc store/job_store.cc)
target_link_libraries(matident_daemon
  PUBLIC matident_job matident_transport spdlog::spdlog
  PRIVATE gRPC::grpc++_reflection SQLite::SQLite3 ZLIB::ZLIB Threads::Threads)

add_executable(matidentd main.cc)
target_link_libraries(matidentd PRIVATE matident_daemon CLI11::CLI11)

add_library(matident_worker OBJECT worker/daemon_host.cc worker/main.cc)
target_link_libraries(matident_worker PUBLIC matident_run matident_transport)
add_executable(matident-worker)
target_link_libraries(matident-worker PRIVATE matident_numerics matident_worker)
if(TARGET matident_numerics_avx2)
  add_executable(matident-worker-avx2)
  target_link_libraries(matident-worker-avx2 PRIVATE matident_numerics_avx2 matident_worker)
  add_dependencies(matident-worker matident-worker-avx2)
  install(TARGETS matident-worker-avx2)
endif()

matident_optimize_lightly(matident_daemon matidentd matident_worker)
install(TARGETS matidentd matident-worker)
