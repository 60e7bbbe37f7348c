target_sources(matident_client PRIVATE elastic.cc parts.cc plastic.cc rubber.cc tissue.cc)
