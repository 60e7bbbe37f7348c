target_sources(matident_client PRIVATE html.cc tables.cc)
