matident_sources(job kind.cc setup.cc sizes.cc)
matident_sources(run maker.cc)
