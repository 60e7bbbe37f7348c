target_sources(matident_client PRIVATE
  job_file.cc job_inputs.cc job_schema.cc json.cc stream_files.cc yaml_mapper.cc)
