matident_sources(estimators
  channel_sums.cc low_pass.cc model_error.cc noise_levels.cc residual_review.cc variogram.cc)
