matident_sources(numerics bar_adjoint.cc bar_law.cc bar_model.cc dense_model.cc equations.cc indentation.cc
  linear_response.cc mechanism.cc moduli.cc point.cc)
matident_sources(models bar.cc body_slack.cc continuum.cc elastic_contact.cc stability.cc)
