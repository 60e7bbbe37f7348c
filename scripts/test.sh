#!/usr/bin/env bash
# Builds everything and runs the tests. Arguments go to ctest, as in: scripts/test.sh -R Gmsh
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/build.sh --tests
ctest --preset default --parallel "$(nproc)" "$@"
