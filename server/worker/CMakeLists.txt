target_sources(matident_worker PRIVATE daemon_host.cc main.cc)
