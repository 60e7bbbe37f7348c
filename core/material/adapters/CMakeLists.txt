matident_sources(numerics
  logarithmic_strain.cc mixture_material.cc plane_stress.cc prony_material.cc start_gradient.cc
  tabulated_material.cc thermal_material.cc three_field_material.cc)
