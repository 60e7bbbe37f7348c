matident_sources(estimators comparisons.cc experiment.cc run_set.cc whole_run.cc)
