target_sources(matident_client PRIVATE
  curve.cc curve_columns.cc curve_draft.cc curve_shape.cc draft_text.cc field_test.cc guesses.cc indentation.cc job_draft.cc law_form.cc
  solid_draft.cc statements.cc survey.cc test_set.cc unused_flags.cc)
