matident_sources(job
  experiment_context.cc fields.cc followed_motion.cc mechanism.cc setup.cc setup_bar.cc setup_boundary.cc
  setup_comparisons.cc setup_measures.cc setup_mechanism.cc setup_point.cc)
