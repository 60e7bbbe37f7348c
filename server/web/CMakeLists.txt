target_sources(matident_daemon PRIVATE job_routes.cc request.cc routes.cc web_server.cc)
