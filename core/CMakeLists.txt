# all_laws.h calls a function template for each registered law.
function(matident_law name class)
  string(APPEND law_includes "#include \"core/material/laws/${name}.h\"\n")
  string(APPEND law_visits "  visit.template operator()<${class}>(\"${name}\");\n")
  return(PROPAGATE law_includes law_visits)
endfunction()
include(material/laws/laws.cmake)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/all_laws.h CONTENT [[
#pragma once
@law_includes@
namespace matident {
template <typename Visitor>
void ForEachLaw(Visitor&& visit) {
@law_visits@}
}
]] @ONLY)

# What the client and the daemon share with the worker. It needs neither PETSc nor Eigen.
add_library(matident_light STATIC
  base/encoding.cc base/robust.cc base/text.cc base/units.cc
  fem/support.cc fem/surface_load.cc
  material/catalog.cc
  measure/measure_setup.cc
  mesh/gmsh_reader.cc mesh/locator.cc mesh/mesh.cc mesh/mesh_builder.cc mesh/primitives.cc mesh/quadrature.cc mesh/shape.cc
  time/signal.cc)
target_link_libraries(matident_light PUBLIC matident_options fmt::fmt PRIVATE FastFloat::fast_float Iconv::Iconv)

add_library(matident_job STATIC
  job/chunk.cc job/experiment_context.cc job/job_data.cc job/names.cc job/parameters.cc
  job/setup.cc job/setup_boundary.cc job/setup_measures.cc job/validate.cc)
target_link_libraries(matident_job PUBLIC matident_light matident_messages)
matident_optimize_lightly(matident_job)

if(MATIDENT_CLIENT_ONLY)
  return()
endif()

add_library(matident_petsc STATIC
  petsc/communicator.cc petsc/partition.cc petsc/row_layout.cc petsc/runtime.cc petsc/sparse_solver.cc)
target_link_libraries(matident_petsc PUBLIC matident_options PRIVATE PkgConfig::PETSc MPI::MPI_C)
target_compile_definitions(matident_petsc PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

add_library(matident_models STATIC
  fem/assembler.cc fem/cell_batch.cc fem/dof_map.cc
  material/material.cc material/mixture_material.cc
  model/continuum.cc
  time/march.cc time/step_plan.cc time/stepper.cc)
target_include_directories(matident_models SYSTEM PUBLIC ${CERES_INCLUDE_DIR})
target_link_libraries(matident_models PUBLIC matident_light matident_petsc Eigen3::Eigen)

add_library(matident_estimators STATIC
  estimate/bounded_step.cc estimate/channel_sums.cc estimate/dense.cc estimate/experiment.cc
  estimate/least_squares.cc estimate/residual_review.cc estimate/statistics.cc estimate/trust_region.cc
  estimate/whole_run.cc
  estimate/belief.cc estimate/channel_memory.cc estimate/recursive.cc estimate/search_space.cc
  estimate/update_schedule.cc
  measure/dic_displacement.cc measure/point_cloud.cc measure/rigid_motion.cc measure/sensor.cc)
target_link_libraries(matident_estimators PUBLIC matident_models)

add_library(matident_run STATIC job/assemble.cc job/result.cc job/run_job.cc job/simulate.cc job/vtk.cc job/warnings.cc)
target_link_libraries(matident_run PUBLIC matident_job matident_estimators)
matident_optimize_lightly(matident_run)
