matident_sources(job stated_law.cc stated_parameters.cc)
matident_sources(run law_check.cc loaded_routine.cc missing_term.cc)
