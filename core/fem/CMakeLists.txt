add_subdirectory(surface)
matident_sources(light support.cc)
matident_sources(numerics assembler.cc batch_law.cc condensation.cc kernels.cc law_history.cc
  point_jacobians.cc tangent_law.cc)
matident_sources(models cell_batch.cc cell_share.cc dof_map.cc local_parameters.cc)
