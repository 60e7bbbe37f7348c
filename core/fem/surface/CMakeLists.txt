matident_sources(light surface.cc surface_load.cc)
matident_sources(numerics surface_laws.cc)
matident_sources(models face_batch.cc)
