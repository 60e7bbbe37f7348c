matident_sources(run
  column_mistakes.cc column_trials.cc equation_trials.cc gross_trials.cc inquiry.cc job_trials.cc
  refit_trials.cc suspects.cc)
