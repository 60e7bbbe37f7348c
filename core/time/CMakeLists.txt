matident_sources(light coarse_clock.cc corners.cc holds.cc signal.cc)
matident_sources(numerics stepper.cc stepper_adjoint.cc)
matident_sources(models march.cc spectrum.cc step_plan.cc tape.cc)
