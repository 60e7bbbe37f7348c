matident_sources(job
  column_units.cc experiment_context.cc fields.cc model_kind.cc quantities.cc setup.cc setup_comparisons.cc
  specimen_checks.cc temperature_record.cc tool_profile.cc)
matident_sources(run load_path.cc model_maker.cc)

add_subdirectory(bar)
add_subdirectory(continuum)
add_subdirectory(equations)
add_subdirectory(indentation)
add_subdirectory(mechanism)
add_subdirectory(moduli)
add_subdirectory(point)
