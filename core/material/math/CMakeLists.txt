matident_sources(numerics spectral.cc)
