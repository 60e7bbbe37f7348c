# It instantiates every law once more, and runs for a moment.
add_library(matident_umat_writer OBJECT fortran_body.cc traced.cc traced_law.cc umat_card.cc)
target_link_libraries(matident_umat_writer PRIVATE matident_job)
target_compile_options(matident_umat_writer PRIVATE -O0)
target_sources(matident_documents PRIVATE $<TARGET_OBJECTS:matident_umat_writer>)

set(routine_text ${CMAKE_CURRENT_SOURCE_DIR}/driver.f)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${routine_text})
file(READ ${routine_text} driver)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/umat_driver.h CONTENT [[
#pragma once
namespace matident {
inline constexpr const char* kUmatDriver = R"fortran(@driver@)fortran";
}
]] @ONLY)
