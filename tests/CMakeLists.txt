include(GoogleTest)

add_library(matident_test_support STATIC
  support/creep_strip.cc support/grid_mesh.cc support/process.cc support/scratch.cc)
target_link_libraries(matident_test_support PUBLIC matident_client GTest::gmock GTest::gtest)
set_source_files_properties(support/scratch.cc PROPERTIES
  COMPILE_DEFINITIONS MATIDENT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
matident_optimize_lightly(matident_test_support)

add_library(matident_fuzz_targets STATIC fuzz/targets.cc)
target_compile_definitions(matident_fuzz_targets PRIVATE MATIDENT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(matident_fuzz_targets PUBLIC matident_client matident_daemon)
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  add_executable(fuzzer EXCLUDE_FROM_ALL fuzz/fuzzer.cc)
  target_link_libraries(fuzzer PRIVATE matident_fuzz_targets -fsanitize=fuzzer)
endif()

# Builds `name` from the sources of tests/`folder`. Ranks that wait for each other need a core each.
function(matident_tests name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE matident_test_support ${ARGN})
  target_compile_options(${name} PRIVATE -O0)
  set(discovery DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                PROPERTIES LABELS ${name} ENVIRONMENT OPENBLAS_NUM_THREADS=1
                ENVIRONMENT_MODIFICATION OMP_THREAD_LIMIT=set:1)
  gtest_discover_tests(${name} TEST_FILTER -*Ranks* ${discovery})
  gtest_discover_tests(${name} TEST_FILTER *Ranks* ${discovery} PROCESSORS 2)
endfunction()

matident_tests(core_tests core matident_numerics matident_run)
matident_tests(client_tests client GTest::gtest_main)
matident_tests(server_tests server matident_fuzz_targets GTest::gtest_main)
matident_tests(acceptance_tests acceptance nlohmann_json::nlohmann_json GTest::gtest_main)
set(programs matident matidentd)
# There, scripts/sanitize.sh supplies a plain worker.
if(NOT CMAKE_CXX_FLAGS MATCHES "sanitize=thread")
  list(APPEND programs workers)
endif()
add_dependencies(server_tests ${programs})
add_dependencies(acceptance_tests ${programs})
add_test(NAME Package.RunsItsExampleFromAnotherFolder COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/acceptance/package_test.sh ${PROJECT_BINARY_DIR})
add_test(NAME Kills.TwentyRoundsLoseNothing COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/stress/kills.py ${PROJECT_BINARY_DIR}/bin 20)

# Runs one class of tests/python/`file`.py. Debian's own Python is the one that sees its packages.
function(matident_python_test name file class)
  add_test(NAME ${name}.${class} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/python/${file}.py ${class})
  set_tests_properties(${name}.${class} PROPERTIES ${ARGN} ENVIRONMENT
    "MATIDENT_BIN=${PROJECT_BINARY_DIR}/bin;PYTHONPATH=${PROJECT_BINARY_DIR}/python/wheel")
endfunction()

add_test(NAME Python.InstallsFromAWheelAndFromGit COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/install.sh ${PROJECT_BINARY_DIR}/python)
set_tests_properties(Python.InstallsFromAWheelAndFromGit PROPERTIES FIXTURES_SETUP wheel)
foreach(class Jobs Streaming Logins)
  matident_python_test(Python test_client ${class} FIXTURES_REQUIRED wheel)
endforeach()
foreach(class Whole Followed)
  matident_python_test(Raw test_raw ${class} FIXTURES_REQUIRED wheel)
endforeach()
foreach(class Access Uploads)
  matident_python_test(Routes test_routes ${class})
endforeach()
foreach(class Calculix Conventions Files)
  matident_python_test(Cards test_cards ${class})
endforeach()
matident_python_test(Contact test_friction Friction)
foreach(class Dyna TrueCurves)
  matident_python_test(Cards test_metal_cards ${class})
endforeach()
foreach(class Rubber Tissue Temperature)
  matident_python_test(Cards test_polymer_cards ${class})
endforeach()
foreach(class Interface Manual)
  matident_python_test(Promises test_promises ${class})
endforeach()
foreach(class Report Page)
  matident_python_test(Web test_web ${class})
endforeach()
foreach(class Fits Files Following)
  matident_python_test(Page test_page ${class})
endforeach()

add_executable(daemon_load EXCLUDE_FROM_ALL bench/daemon_load.cc)
target_link_libraries(daemon_load PRIVATE matident_client)

# For scripts/bench.sh, which times it on the same code as the worker's.
add_executable(adjoint_cost EXCLUDE_FROM_ALL bench/adjoint_cost.cc core/local_job.cc)
target_link_libraries(adjoint_cost PRIVATE matident_client matident_run ${matident_fastest_numerics})
