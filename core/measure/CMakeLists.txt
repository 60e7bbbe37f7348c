matident_sources(light measure_setup.cc outline_fit.cc)
matident_sources(geometry local_fit.cc placement.cc)
matident_sources(estimators
  dic_displacement.cc dic_strain.cc frame_measure.cc point_cloud.cc rigid_motion.cc sensor.cc
  triangulation.cc)
