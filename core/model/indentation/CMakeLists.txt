matident_sources(numerics indentation.cc)
matident_sources(models elastic_contact.cc)
