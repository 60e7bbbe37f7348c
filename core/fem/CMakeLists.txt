matident_sources(light support.cc surface.cc surface_load.cc)
matident_sources(numerics assembler.cc condensation.cc kernels.cc law_history.cc point_jacobians.cc surface_laws.cc
  tangent_law.cc)
matident_sources(models bar_elements.cc cell_batch.cc cell_share.cc dof_map.cc face_batch.cc local_parameters.cc)
