matident_sources(estimators bounded_step.cc box_minimum.cc dense.cc lbfgs.cc search_space.cc trust_region.cc)
