matident_sources(job validate_integral.cc validate_mcre.cc)
