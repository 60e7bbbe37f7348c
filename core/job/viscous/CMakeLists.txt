matident_sources(run
  kramers_kronig.cc series_choice.cc series_search.cc series_setup.cc shift_starts.cc term_order.cc
  test_ranges.cc viscous_results.cc)
