matident_sources(estimators
  budget.cc correlated_noise.cc evidence.cc linearized.cc load_draws.cc load_noise.cc noise_budget.cc other_model.cc prediction.cc
  profile.cc)
