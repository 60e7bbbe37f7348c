matident_sources(job alignment.cc chunk.cc frame_setup.cc job_data.cc raw_files.cc vtk.cc)
