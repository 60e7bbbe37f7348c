target_sources(matident_system PRIVATE cells.cc clock.cc contents.cc file_kind.cc)
target_sources(matident_readers PRIVATE
  array_table.cc dialect.cc files.cc header_rows.cc heading.cc roles.cc table.cc table_files.cc
  table_layout.cc table_parser.cc table_scan.cc table_summary.cc tdms_file.cc tdms_objects.cc text_lines.cc
  text_scan.cc unpacking.cc)
target_sources(matident_client PRIVATE
  data_source.cc frame_index.cc frame_points.cc geometry_script.cc included_files.cc mesh_file.cc
  routine_file.cc source_clock.cc source_files.cc)
