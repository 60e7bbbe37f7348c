matident_sources(run grade.cc plausibility.cc verdict.cc warnings.cc)
