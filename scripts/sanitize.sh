#!/usr/bin/env bash
# Runs tests under a sanitizer, and fails if any of their processes reports. Further arguments go to ctest.
#   address   the C++ tests, under the address and undefined-behaviour sanitizers
#   thread    the daemon's tests, under the thread sanitizer
set -euo pipefail
cd "$(dirname "$0")/.."

kind=${1:-}
if [[ $kind != address && $kind != thread ]]; then
  echo "usage: scripts/sanitize.sh address|thread [CTEST_ARGUMENT...]" >&2
  exit 2
fi
shift

scripts/packages.sh client server meshing tests fuzz
cmake --preset "$kind" --log-level=WARNING >/dev/null
if [[ $kind == address ]]; then
  cmake --build build/address --parallel "$(nproc)"
else
  cmake --build build/thread --parallel "$(nproc)" --target server_tests acceptance_tests
  # The worker's threads are mostly those of Open MPI, which the sanitizer cannot see into.
  scripts/build.sh
  cp build/bin/matident-{worker*,petsc.so,umat} build/thread/bin
fi

# Tests kill daemons and keep their output, so reports go to files.
reports=$PWD/build/$kind/reports
rm -rf "$reports"
mkdir "$reports"
export ASAN_OPTIONS="log_path='$reports/report'" UBSAN_OPTIONS="log_path='$reports/report' print_stacktrace=1"
export LSAN_OPTIONS="suppressions='$PWD/tests/sanitizers/leaks.txt' print_suppressions=0"
# Debian's gRPC is not instrumented, so its locks are invisible and each of its copies would pass for a race.
export TSAN_OPTIONS="log_path='$reports/report' ignore_noninstrumented_modules=1"

status=0
run() { ctest --test-dir "build/$kind" --output-on-failure --parallel "$(nproc)" "$@" || status=1; }
if [[ $kind == address ]]; then
  run --label-regex _tests "$@"
else
  run --label-regex server_tests "$@"
  run --label-regex acceptance_tests --tests-regex '^(Daemon|StoredState|Live)' "$@"
fi
for report in "$reports"/*; do
  [[ -e $report ]] || break
  cat "$report"
  status=1
done
exit "$status"
