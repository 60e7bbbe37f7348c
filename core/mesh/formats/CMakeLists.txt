matident_sources(light gmsh_reader.cc inp_elements.cc inp_lines.cc inp_model.cc inp_reader.cc mesh_reader.cc)
