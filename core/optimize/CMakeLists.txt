matident_sources(estimators bounded_step.cc dense.cc lbfgs.cc search_space.cc trust_region.cc)
