matident_sources(job kind.cc)
matident_sources(run maker.cc)
