target_sources(matident_client PRIVATE
  access_commands.cc check_command.cc compare_command.cc completion.cc documents.cc file_commands.cc
  identify_command.cc job_commands.cc law_check.cc materials_command.cc output_folder.cc progress_line.cc
  query_commands.cc render.cc render_moduli.cc render_review.cc render_search.cc serve_command.cc session.cc statements.cc
  stream_commands.cc submission.cc text_chart.cc)
target_sources(matident_documents PRIVATE layout.cc)
target_sources(matident PRIVATE main.cc)
