matident_sources(run
  assemble.cc column_effects.cc correction_fit.cc equation_evidence.cc error_bars.cc estimation.cc job_fit.cc
  flow_curve.cc neck_check.cc plan.cc previews.cc restarts.cc reweighting.cc run_job.cc simulate.cc simulated_experiment.cc)
