target_sources(matident_worker PRIVATE daemon_host.cc main.cc own_trials.cc raw_reader.cc raw_search.cc survey_json.cc)
