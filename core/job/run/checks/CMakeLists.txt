matident_sources(run column_effects.cc equation_evidence.cc neck_check.cc)
