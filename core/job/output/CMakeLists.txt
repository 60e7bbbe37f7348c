matident_sources(run csv.cc integral_result.cc mcre_result.cc plots.cc result.cc)
