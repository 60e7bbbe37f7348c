target_sources(matident_documents PRIVATE job_file.cc yaml_mapper.cc)
target_sources(matident_client PRIVATE job_inputs.cc job_schema.cc json.cc stream_files.cc)
