add_subdirectory(bar)
add_subdirectory(solid)
matident_sources(estimators latin.cc load_fit.cc mcre.cc record_filter.cc)
