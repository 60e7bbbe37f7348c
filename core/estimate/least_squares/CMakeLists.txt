matident_sources(estimators least_squares.cc procedure.cc)
