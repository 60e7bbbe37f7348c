target_sources(matident_client PRIVATE geometry_text.cc outline.cc point_field.cc point_mesh.cc)
