add_subdirectory(checks)
matident_sources(run assemble.cc correction_fit.cc error_bars.cc estimation.cc job_fit.cc flow_curve.cc
  elastic_line.cc plan.cc previews.cc restarts.cc reweighting.cc rough_setups.cc run_job.cc simulate.cc simulated_experiment.cc)
