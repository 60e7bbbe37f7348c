matident_sources(numerics instances.cc)
