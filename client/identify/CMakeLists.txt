target_sources(matident_client PRIVATE batch.cc candidates.cc identification.cc premises.cc ranking.cc trials.cc widening.cc)
