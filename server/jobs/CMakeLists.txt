target_sources(matident_daemon PRIVATE jobs.cc jobs_queue.cc jobs_running.cc jobs_streams.cc jobs_tending.cc)
