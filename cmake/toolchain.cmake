set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_program(CCACHE ccache)
if(CCACHE)
  # Relative paths let one cache serve every checkout.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

# Each shared library that is loaded for nothing delays every command.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  add_link_options(LINKER:--as-needed)
endif()

# Linked by every target of ours.
add_library(matident_options INTERFACE)
target_include_directories(matident_options INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/generated)
if(NOT MSVC)
  target_compile_options(matident_options INTERFACE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                         -fno-math-errno $<$<BOOL:${MATIDENT_WERROR}>:-Werror>)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 raises this falsely for a literal plus a std::string.
  target_compile_options(matident_options INTERFACE -Wno-restrict)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_UNITY_BUILD)
  # A batch includes its sources, and GCC then takes their private types for those of a header.
  target_compile_options(matident_options INTERFACE -Wno-subobject-linkage)
  # A batch outgrows GCC's first heap at once, and collecting its garbage from there takes a twentieth of the time.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:--param=ggc-min-heapsize=1500000>)
endif()

# Code outside the numerics gains nothing from -O3, and compiles much faster without it.
function(matident_optimize_lightly)
  if(NOT MSVC)
    foreach(target IN LISTS ARGN)
      target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
    endforeach()
  endif()
endfunction()

file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/version.h CONTENT [[
#pragma once
namespace matident {
inline constexpr const char* kVersion = "@PROJECT_VERSION@";
}
]] @ONLY)
