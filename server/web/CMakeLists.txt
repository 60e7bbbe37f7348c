target_sources(matident_daemon PRIVATE routes.cc web_server.cc)
