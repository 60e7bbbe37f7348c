target_sources(matident_daemon PRIVATE local_worker.cc scheduler.cc slurm_worker.cc)
