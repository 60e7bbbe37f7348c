matident_sources(run csv.cc plots.cc result.cc section.cc)
