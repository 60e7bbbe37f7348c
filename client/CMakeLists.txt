add_library(matident_system STATIC platform_posix.cc readers/contents.cc readers/file_kind.cc readers/cells.cc readers/clock.cc)
target_link_libraries(matident_system PUBLIC matident_light PRIVATE ${CMAKE_DL_LIBS})

add_executable(matident-unpack
  unpack/biff_cells.cc unpack/hdf5_file.cc unpack/main.cc unpack/mat_file.cc unpack/number_format.cc
  unpack/old_workbook.cc unpack/sheet_text.cc unpack/workbook.cc)
target_link_libraries(matident-unpack PRIVATE
  matident_system PkgConfig::FreeXL PkgConfig::Hdf5 PkgConfig::Matio PkgConfig::Zip pugixml::pugixml)

add_library(matident_readers STATIC
  readers/array_table.cc readers/dialect.cc readers/files.cc readers/header_rows.cc readers/heading.cc readers/roles.cc
  readers/table.cc readers/table_files.cc readers/table_layout.cc readers/table_parser.cc readers/table_scan.cc
  readers/table_summary.cc readers/tdms_file.cc readers/tdms_objects.cc readers/text_lines.cc readers/text_scan.cc
  readers/unpacking.cc)
target_link_libraries(matident_readers PUBLIC matident_system PRIVATE FastFloat::fast_float)
add_dependencies(matident_readers matident-unpack)

add_library(matident_client STATIC
  connection.cc download.cc job_file.cc job_inputs.cc job_schema.cc json.cc note_keeper.cc profile.cc stream_files.cc upload.cc yaml_mapper.cc
  readers/data_source.cc readers/frame_index.cc readers/frame_points.cc readers/geometry_script.cc
  readers/included_files.cc readers/mesh_file.cc readers/source_clock.cc readers/source_files.cc
  live/feeder.cc live/followed_file.cc live/frame_feed.cc live/growing_table.cc live/row_source.cc live/spool.cc
  live/table_feed.cc live/timed_rows.cc
  draft/curve_columns.cc draft/job_draft.cc draft/survey.cc
  cli/access_commands.cc cli/check_command.cc cli/compare_command.cc cli/completion.cc cli/documents.cc
  cli/file_commands.cc cli/job_commands.cc cli/layout.cc cli/materials_command.cc cli/output_folder.cc
  cli/progress_line.cc cli/query_commands.cc cli/render.cc cli/render_review.cc cli/session.cc cli/stream_commands.cc
  cli/submission.cc
  report/ansys_card.cc report/card_material.cc report/febio_card.cc report/html.cc report/keyword_card.cc
  report/tables.cc)
target_link_libraries(matident_client
  PUBLIC matident_job matident_readers matident_transport matident_web
  PRIVATE yaml-cpp nlohmann_json::nlohmann_json Threads::Threads)

add_executable(matident cli/main.cc)
target_link_libraries(matident PRIVATE matident_client CLI11::CLI11)

matident_optimize_lightly(matident_client matident matident-unpack)
install(TARGETS matident matident-unpack)
