matident_sources(light encoding.cc robust.cc rounding.cc text.cc unit_names.cc units.cc)
matident_sources(numerics band.cc sparse_matrix.cc)
