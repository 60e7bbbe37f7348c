matident_sources(run record_scales.cc start_values.cc virtual_fields.cc)
