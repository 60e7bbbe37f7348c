set(output ${PROJECT_BINARY_DIR}/generated/proto)
file(MAKE_DIRECTORY ${output})

# Generates the C++ of each file, and adds it to `target`. `kind` is pb for messages or grpc.pb for services.
function(matident_generate target kind)
  if(kind STREQUAL "pb")
    set(flags --cpp_out=${output})
  else()
    set(flags --grpc_out=${output} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  foreach(name IN LISTS ARGN)
    set(stem ${output}/matident/${name}.${kind})
    add_custom_command(
      OUTPUT ${stem}.cc ${stem}.h
      COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} -I${Protobuf_INCLUDE_DIR} ${flags}
              matident/${name}.proto
      DEPENDS matident/${name}.proto)
    target_sources(${target} PRIVATE ${stem}.cc ${stem}.h)
  endforeach()
endfunction()

add_library(matident_messages STATIC)
matident_generate(matident_messages pb v1/options v1/data v1/job v1/result v1/plots v1/service internal/worker)
target_include_directories(matident_messages SYSTEM PUBLIC ${output})
target_link_libraries(matident_messages PUBLIC matident_protobuf)
# Generated files reuse the names of their static tables.
set_target_properties(matident_messages PROPERTIES UNITY_BUILD OFF)

add_library(matident_services STATIC)
matident_generate(matident_services grpc.pb v1/service internal/worker)
target_link_libraries(matident_services PUBLIC matident_messages matident_grpc)

add_library(matident_transport STATIC transport.cc)
target_link_libraries(matident_transport PUBLIC matident_services matident_light)

add_library(matident_json STATIC json.cc)
target_link_libraries(matident_json PUBLIC matident_job nlohmann_json::nlohmann_json)

matident_optimize_lightly(matident_messages matident_services matident_transport matident_json)
