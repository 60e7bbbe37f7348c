target_sources(matident_daemon PRIVATE admin_service.cc caller.cc job_service.cc status.cc worker_service.cc)
