matident_sources(estimators error_norm.cc frame_rows.cc relaxed_solid.cc solid_loads.cc solid_problem.cc
  solid_reconstruction.cc solid_spaces.cc solid_steps.cc solid_weights.cc solid_noise.cc step_errors.cc
  step_matrix.cc sweep_preconditioner.cc)
