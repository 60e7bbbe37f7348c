add_library(matident_system STATIC platform_posix.cc)
target_link_libraries(matident_system PUBLIC matident_light PRIVATE ${CMAKE_DL_LIBS})

add_executable(matident-unpack)
target_link_libraries(matident-unpack PRIVATE
  matident_system PkgConfig::FreeXL PkgConfig::Hdf5 PkgConfig::Matio PkgConfig::Zip pugixml::pugixml)

add_library(matident_readers STATIC)
target_link_libraries(matident_readers PUBLIC matident_system PRIVATE FastFloat::fast_float)
add_dependencies(matident_readers matident-unpack)

# Job files, cards and reports, which the daemon needs too.
add_library(matident_documents STATIC)
target_link_libraries(matident_documents PUBLIC matident_job matident_readers matident_web PRIVATE yaml-cpp)

add_library(matident_client STATIC)
target_link_libraries(matident_client
  PUBLIC matident_documents matident_transport
  PRIVATE matident_delaunay yaml-cpp nlohmann_json::nlohmann_json Threads::Threads)

add_executable(matident)
target_link_libraries(matident PRIVATE matident_client CLI11::CLI11)

matident_optimize_lightly(matident_documents matident_client matident matident-unpack)
install(TARGETS matident matident-unpack)

add_subdirectory(cards)
add_subdirectory(cli)
add_subdirectory(draft)
add_subdirectory(identify)
add_subdirectory(job)
add_subdirectory(live)
add_subdirectory(meshing)
add_subdirectory(readers)
add_subdirectory(remote)
add_subdirectory(report)
add_subdirectory(unpack)
