target_sources(matident-unpack PRIVATE
  biff_cells.cc hdf5_file.cc main.cc mat_file.cc number_format.cc old_workbook.cc sheet_text.cc workbook.cc)
