matident_sources(job hopkinson.cc procedure.cc reduction.cc tensile.cc tensile_reading.cc)
