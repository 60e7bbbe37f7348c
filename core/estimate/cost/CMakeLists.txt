matident_sources(estimators fit.cc fit_outcome.cc penalties.cc roughness.cc solve_accuracy.cc)
