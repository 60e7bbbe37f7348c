matident_sources(estimators adjoint.cc adjoint_fit.cc preconditioner.cc)
