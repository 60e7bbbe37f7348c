matident_sources(numerics bar_adjoint.cc bar_law.cc bar_model.cc)
matident_sources(models bar.cc bar_elements.cc)
