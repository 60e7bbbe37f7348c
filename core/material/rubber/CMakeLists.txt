matident_sources(numerics overstress.cc)
