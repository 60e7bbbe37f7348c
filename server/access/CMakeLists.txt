target_sources(matident_daemon PRIVATE certificates.cc users.cc)
