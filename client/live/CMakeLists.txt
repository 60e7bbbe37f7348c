target_sources(matident_client PRIVATE
  feeder.cc followed_file.cc frame_feed.cc growing_table.cc row_source.cc spool.cc table_feed.cc
  timed_rows.cc)
