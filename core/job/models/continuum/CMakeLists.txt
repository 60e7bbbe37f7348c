matident_sources(job body.cc boundary.cc edge_view.cc followed_motion.cc kind.cc measures.cc surfaces.cc
  tool_placement.cc)
matident_sources(run maker.cc)
