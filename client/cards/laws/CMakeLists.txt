target_sources(matident_client PRIVATE elastic.cc plastic.cc rubber.cc)
