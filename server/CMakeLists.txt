add_library(matident_daemon STATIC
  daemon.cc jobs.cc jobs_queue.cc jobs_running.cc jobs_streams.cc jobs_tending.cc log.cc setup.cc
  access/certificates.cc access/users.cc
  rpc/admin_service.cc rpc/caller.cc rpc/job_service.cc rpc/status.cc rpc/worker_service.cc
  scheduler/local_worker.cc scheduler/scheduler.cc scheduler/slurm_worker.cc scheduler/subprocess.cc
  store/chunk_log.cc store/database.cc store/file.cc store/job_store.cc store/state_folder.cc
  store/checksum.cc web/routes.cc web/web_server.cc)
target_link_libraries(matident_daemon
  PUBLIC matident_job matident_transport spdlog::spdlog
  PRIVATE gRPC::grpc++_reflection SQLite::SQLite3 PkgConfig::Deflate Threads::Threads OpenSSL::Crypto
          PkgConfig::Httplib matident_web)

add_executable(matidentd main.cc)
target_link_libraries(matidentd PRIVATE matident_daemon CLI11::CLI11)

add_library(matident_worker OBJECT worker/daemon_host.cc worker/main.cc)
target_link_libraries(matident_worker PUBLIC matident_run matident_transport)
add_executable(matident-worker)
target_link_libraries(matident-worker PRIVATE ${matident_fastest_numerics} matident_worker)
add_custom_target(workers DEPENDS matident-worker)
if(TARGET matident_numerics_avx2)
  add_executable(matident-worker-plain)
  target_link_libraries(matident-worker-plain PRIVATE matident_numerics matident_worker)
  add_dependencies(workers matident-worker-plain)
  install(TARGETS matident-worker-plain)
endif()

matident_optimize_lightly(matident_daemon matidentd matident_worker)
install(TARGETS matidentd matident-worker)
