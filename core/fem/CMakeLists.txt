matident_sources(light support.cc surface_load.cc)
matident_sources(numerics assembler.cc condensation.cc kernels.cc point_jacobians.cc)
matident_sources(models bar_elements.cc cell_batch.cc dof_map.cc elastic_body.cc local_parameters.cc)
