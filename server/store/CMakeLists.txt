target_sources(matident_daemon PRIVATE
  checksum.cc chunk_log.cc database.cc file.cc job_store.cc state_folder.cc)
