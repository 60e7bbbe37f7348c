matident_sources(estimators fit.cc penalties.cc roughness.cc)
