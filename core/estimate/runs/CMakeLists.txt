matident_sources(estimators experiment.cc run_set.cc whole_run.cc)
