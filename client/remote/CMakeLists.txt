target_sources(matident_client PRIVATE connection.cc download.cc note_keeper.cc profile.cc upload.cc)
