matident_sources(estimators channel_memory.cc last_replay.cc posterior.cc recursive.cc update_schedule.cc)
