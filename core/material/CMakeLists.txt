matident_sources(light catalog.cc)
matident_sources(numerics material.cc)
if(NOT MATIDENT_CLIENT_ONLY)
  # The laws take most of the time, and change apart from the rest.
  set_source_files_properties(material.cc TARGET_DIRECTORY matident_numerics PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()

add_subdirectory(adapters)
add_subdirectory(laws)
add_subdirectory(math)
add_subdirectory(rubber)
