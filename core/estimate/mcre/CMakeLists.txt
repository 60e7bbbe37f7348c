matident_sources(numerics latin.cc relaxed_bar.cc riccati.cc)
matident_sources(estimators bar_problem.cc mcre.cc record_filter.cc relaxed_frame.cc solid_problem.cc)
