matident_sources(numerics network.cc overstress.cc rubber_stress.cc)
