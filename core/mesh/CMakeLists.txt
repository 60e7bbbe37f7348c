matident_sources(light
  locator.cc mesh.cc mesh_builder.cc nodal_field.cc primitives.cc quadratic.cc quadrature.cc refine.cc
  shape.cc sides.cc)
matident_sources(delaunay delaunay.cc)

add_subdirectory(formats)
