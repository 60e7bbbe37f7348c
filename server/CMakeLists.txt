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

add_executable(matident-worker worker/daemon_host.cc worker/main.cc)
target_link_libraries(matident-worker PRIVATE matident_run matident_transport)

matident_optimize_lightly(matident_daemon matidentd matident-worker)
install(TARGETS matidentd matident-worker)
