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

# What the client and the daemon share with the worker. It needs no PETSc.
add_library(matident_light STATIC
  base/encoding.cc base/formula.cc base/robust.cc base/text.cc base/unit_names.cc base/units.cc
  fem/support.cc fem/surface_load.cc
  material/catalog.cc
  measure/measure_setup.cc measure/outline_fit.cc
  mesh/gmsh_reader.cc mesh/locator.cc mesh/mesh.cc mesh/mesh_builder.cc mesh/nodal_field.cc mesh/primitives.cc
  mesh/inp_elements.cc mesh/inp_lines.cc mesh/inp_model.cc mesh/inp_reader.cc mesh/mesh_reader.cc
  mesh/quadratic.cc mesh/quadrature.cc mesh/shape.cc mesh/sides.cc
  time/holds.cc time/signal.cc
  base/rounding.cc mesh/refine.cc time/coarse_clock.cc time/corners.cc)
target_link_libraries(matident_light PUBLIC matident_options fmt::fmt PRIVATE FastFloat::fast_float Iconv::Iconv PkgConfig::Uchardet)

# All targets must agree on how Eigen lays out and allocates its types.
add_library(matident_algebra INTERFACE)
target_include_directories(matident_algebra SYSTEM INTERFACE ${CERES_INCLUDE_DIR})
target_compile_definitions(matident_algebra INTERFACE EIGEN_MAX_ALIGN_BYTES=32 EIGEN_MAX_STATIC_ALIGN_BYTES=0)
target_link_libraries(matident_algebra INTERFACE matident_light Eigen3::Eigen)
if(CMAKE_CXX_FLAGS MATCHES "fuzzer")
  # No parser lives here, and the fuzzer's counters would only slow the numerics.
  target_compile_options(matident_algebra INTERFACE -fno-sanitize=fuzzer-no-link)
endif()

# The only ones here that take Eigen's headers.
add_library(matident_geometry STATIC measure/local_fit.cc measure/placement.cc)
target_link_libraries(matident_geometry PUBLIC matident_light PRIVATE matident_algebra)
matident_optimize_lightly(matident_geometry)

add_library(matident_job STATIC
  job/chunk.cc job/experiment_context.cc job/fields.cc job/job_data.cc job/mechanism.cc job/names.cc job/parameters.cc
  job/setup.cc job/setup_bar.cc job/setup_boundary.cc job/setup_measures.cc job/setup_mechanism.cc job/setup_point.cc
  job/stages.cc job/validate.cc job/validate_experiment.cc job/validate_integral.cc job/validate_mcre.cc
  job/alignment.cc job/followed_motion.cc job/frame_setup.cc job/uncertainty.cc job/validate_source.cc job/vtk.cc
  job/columns.cc job/setup_comparisons.cc job/validate_corrections.cc)
target_link_libraries(matident_job PUBLIC matident_geometry matident_messages)
matident_optimize_lightly(matident_job)

if(MATIDENT_CLIENT_ONLY)
  return()
endif()

add_library(matident_petsc STATIC
  petsc/cholesky_solver.cc petsc/communicator.cc petsc/multigrid.cc petsc/partition.cc petsc/row_layout.cc
  petsc/runtime.cc petsc/sparse_solver.cc petsc/teams.cc)
target_link_libraries(matident_petsc PUBLIC matident_options PRIVATE PkgConfig::PETSc MPI::MPI_C PkgConfig::Lapack ${CHOLMOD_LIBRARY})
target_include_directories(matident_petsc SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
target_compile_definitions(matident_petsc PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

# The inner loops. They are built a second time for processors with AVX2, which differ in nothing but speed.
function(matident_numerics target)
  add_library(${target} OBJECT
    base/band.cc estimate/mcre/latin.cc estimate/mcre/relaxed_bar.cc estimate/mcre/riccati.cc
    fem/assembler.cc fem/condensation.cc fem/kernels.cc fem/point_jacobians.cc
    material/material.cc material/mixture_material.cc material/overstress.cc material/spectral.cc
    material/tabulated_material.cc material/three_field_material.cc
    model/bar_adjoint.cc model/bar_law.cc model/bar_model.cc model/dense_model.cc model/mechanism.cc model/point.cc
    petsc/frontal_solver.cc time/stepper.cc time/stepper_adjoint.cc)
  target_link_libraries(${target} PUBLIC matident_algebra)
  target_compile_options(${target} PRIVATE ${ARGN})
endfunction()

# The laws take most of the time, and change apart from the rest.
set_source_files_properties(material/material.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
matident_numerics(matident_numerics)
set(matident_fastest_numerics matident_numerics PARENT_SCOPE)
if(MATIDENT_AVX2 AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  matident_numerics(matident_numerics_avx2 -mavx2 -mfma -ffp-contract=fast)
  set(matident_fastest_numerics matident_numerics_avx2 PARENT_SCOPE)
endif()

# A program that uses this links one of the two as well.
add_library(matident_models STATIC
  fem/bar_elements.cc fem/cell_batch.cc fem/dof_map.cc fem/elastic_body.cc fem/local_parameters.cc
  model/bar.cc model/body_slack.cc model/continuum.cc model/stability.cc
  time/march.cc time/spectrum.cc time/step_plan.cc time/tape.cc)
target_link_libraries(matident_models PUBLIC matident_algebra matident_petsc)

add_library(matident_estimators STATIC
  estimate/bounded_step.cc estimate/channel_sums.cc estimate/checkpoints.cc estimate/dense.cc estimate/experiment.cc
  estimate/least_squares.cc estimate/residual_review.cc estimate/statistics.cc estimate/trust_region.cc
  estimate/noise_levels.cc estimate/procedure.cc estimate/run_set.cc estimate/whole_run.cc
  estimate/belief.cc estimate/channel_memory.cc estimate/last_replay.cc estimate/recursive.cc estimate/search_space.cc
  estimate/update_schedule.cc
  estimate/adjoint.cc estimate/adjoint_fit.cc estimate/fit.cc estimate/lbfgs.cc estimate/low_pass.cc
  estimate/penalties.cc estimate/roughness.cc estimate/smoothing.cc
  estimate/integral/backtracking.cc estimate/integral/block_solver.cc estimate/integral/integral.cc
  estimate/integral/levels.cc estimate/integral/shooting.cc estimate/integral/smoother.cc estimate/integral/sweeps.cc
  estimate/integral/swept_run.cc estimate/integral/trajectory.cc estimate/prediction.cc
  estimate/mcre/bar_problem.cc estimate/mcre/mcre.cc estimate/mcre/record_filter.cc
  estimate/mcre/relaxed_frame.cc estimate/mcre/solid_problem.cc
  measure/dic_displacement.cc measure/dic_strain.cc measure/frame_measure.cc measure/point_cloud.cc
  measure/rigid_motion.cc measure/sensor.cc measure/triangulation.cc
  estimate/budget.cc estimate/correlated_noise.cc estimate/linearized.cc estimate/load_noise.cc
  estimate/noise_budget.cc estimate/profile.cc estimate/variogram.cc estimate/evidence.cc estimate/model_error.cc)
target_link_libraries(matident_estimators PUBLIC matident_models PRIVATE PkgConfig::Qhull)

add_library(matident_run STATIC
  job/assemble.cc job/csv.cc job/integral_result.cc job/mcre_result.cc job/result.cc job/run_job.cc
  job/plots.cc job/simulate.cc job/warnings.cc
  job/error_bars.cc job/job_fit.cc job/plan.cc job/simulated_experiment.cc
  job/estimation.cc job/grade.cc job/plausibility.cc job/restarts.cc job/reweighting.cc job/verdict.cc
  job/column_effects.cc job/correction_fit.cc job/equation_evidence.cc job/suspects.cc
  job/suspects/column_mistakes.cc job/suspects/column_trials.cc job/suspects/equation_trials.cc
  job/suspects/gross_trials.cc job/suspects/inquiry.cc job/suspects/job_trials.cc job/suspects/refit_trials.cc)
target_link_libraries(matident_run PUBLIC matident_job matident_estimators)
matident_optimize_lightly(matident_run)
