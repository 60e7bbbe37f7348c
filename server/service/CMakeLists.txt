target_sources(matident_daemon PRIVATE documents.cc job_calls.cc)
