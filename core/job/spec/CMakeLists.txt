matident_sources(job
  columns.cc names.cc parameters.cc stages.cc uncertainty.cc validate.cc validate_corrections.cc
  validate_experiment.cc validate_source.cc)
