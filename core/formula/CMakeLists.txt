matident_sources(light bound_formula.cc dimensions.cc formula.cc)
