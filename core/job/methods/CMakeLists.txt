matident_sources(job adjoint.cc integral.cc least_squares.cc mcre.cc method.cc recursive.cc)
matident_sources(run
  adjoint_run.cc integral_result.cc integral_run.cc least_squares_run.cc mcre_problem.cc mcre_result.cc
  mcre_run.cc method_run.cc recursive_run.cc)
