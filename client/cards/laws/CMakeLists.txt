target_sources(matident_documents PRIVATE elastic.cc parts.cc plastic.cc rubber.cc tissue.cc)
