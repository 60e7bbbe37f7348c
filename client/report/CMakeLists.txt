target_sources(matident_documents PRIVATE html.cc tables.cc)
