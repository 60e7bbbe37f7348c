matident_sources(job
  columns.cc material_choice.cc names.cc parameters.cc resolved_job.cc series.cc stages.cc temperature.cc
  uncertainty.cc unused_keys.cc validate.cc validate_corrections.cc validate_experiment.cc validate_source.cc
  weights.cc)
