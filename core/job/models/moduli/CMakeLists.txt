matident_sources(job kind.cc setup.cc)
matident_sources(run maker.cc)
