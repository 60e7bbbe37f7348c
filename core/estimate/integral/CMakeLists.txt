matident_sources(estimators
  backtracking.cc block_solver.cc integral.cc levels.cc shooting.cc smoother.cc sweeps.cc swept_run.cc
  trajectory.cc)
