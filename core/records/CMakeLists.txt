matident_sources(light curve.cc first_contact.cc sweeps.cc tensile_ends.cc tensile_yield.cc)
matident_sources(geometry hopkinson_waves.cc rod_dispersion.cc)
