#!/usr/bin/env bash
# Installs missing packages, and builds matident, matidentd and matident-worker in build/bin.
#   --quick    leaves out Gmsh, what a UMAT needs, and the worker for older processors if this one is not among them
#   --tests    also builds the tests
#   --client   builds the client alone, without PETSc, in build/client-only/bin
set -euo pipefail
cd "$(dirname "$0")/.."

preset=default
targets=(matident matidentd workers)
packages=(client server meshing umat)
case "${1:-}" in
  "") ;;
  --quick)
    packages=(client server)
    if grep --quiet --word-regexp avx2 /proc/cpuinfo; then targets=(matident matidentd matident-worker); fi
    ;;
  --tests) targets=(all) packages+=(tests python documents) ;;
  --client) preset=client targets=(matident) packages=(client meshing) ;;
  *)
    echo "usage: scripts/build.sh [--quick | --tests | --client]" >&2
    exit 2
    ;;
esac

scripts/packages.sh "${packages[@]}"
cmake --preset "$preset" --log-level=WARNING >/dev/null
# One compiler takes up to 3 GB.
jobs=$(awk -v cores="$(nproc)" '/^MemTotal/ { fit = int($2 / 3000000); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo)
cmake --build --preset "$preset" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}" --target "${targets[@]}"
