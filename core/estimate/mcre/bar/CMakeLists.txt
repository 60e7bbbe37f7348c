matident_sources(numerics bar_stages.cc relaxed_bar.cc riccati.cc)
matident_sources(estimators bar_problem.cc)
