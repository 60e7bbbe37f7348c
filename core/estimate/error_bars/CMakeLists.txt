matident_sources(estimators
  budget.cc correlated_noise.cc evidence.cc linearized.cc load_draws.cc load_noise.cc noise_budget.cc prediction.cc
  profile.cc)
