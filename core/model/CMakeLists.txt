add_subdirectory(bar)
add_subdirectory(indentation)
matident_sources(numerics dense_model.cc equations.cc linear_response.cc mechanism.cc moduli.cc point.cc)
matident_sources(models body_slack.cc continuum.cc separable_solid.cc stability.cc)
