matident_sources(estimators belief.cc channel_memory.cc last_replay.cc recursive.cc update_schedule.cc)
