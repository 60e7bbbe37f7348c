target_sources(matident_client PRIVATE curve_columns.cc job_draft.cc survey.cc)
