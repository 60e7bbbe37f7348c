matident_sources(job kind.cc reader.cc)
matident_sources(run maker.cc)
