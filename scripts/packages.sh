#!/usr/bin/env bash
# Installs the Debian packages of the named sets that are missing: see `sets`.
set -euo pipefail

declare -A sets=(
  [client]="g++ cmake ninja-build ccache pkg-config libgrpc++-dev libprotobuf-dev protobuf-compiler
            protobuf-compiler-grpc libfmt-dev libfast-float-dev libcli11-dev libyaml-cpp-dev nlohmann-json3-dev
            libjs-chart.js node-mithril libeigen3-dev libuchardet-dev libzip-dev libpugixml-dev libhdf5-dev libmatio-dev
            libfreexl-dev libqhull-dev"
  [server]="libpetsc-real-dev libsuitesparse-dev libopenblas-dev libopenmpi-dev openmpi-bin libceres-dev libspdlog-dev
            libmetis-dev libsqlite3-dev libtbb-dev libdeflate-dev libssl-dev libcpp-httplib-dev dpkg-dev file"
  [meshing]="gmsh"
  [umat]="gfortran bubblewrap"
  [tests]="libgtest-dev libgmock-dev python3 python3-jsonschema python3-yaml curl bsdutils"
  [python]="git python3-grpcio python3-protobuf python3-numpy python3-yaml python3-pip python3-build python3-setuptools
            python3-wheel"
  [documents]="calculix-ccx python3-meshio chromium chromium-driver python3-selenium fonts-dejavu-core"
  [lint]="git clang-format clang-tidy shellcheck flake8 mypy eslint"
  [fuzz]="clang libclang-rt-dev llvm"
  [slurm]="slurmctld slurmd slurm-client munge iproute2"
  [container]="buildah mmdebstrap"
  [bench]="python3 python3-yaml python3-numpy python3-scipy python3-meshio python3-matplotlib python3-dolfinx calculix-ccx
           python3-pandas linux-perf"
)

wanted=()
for name in "$@"; do
  read -r -d '' -a packages <<<"${sets[$name]}" || true
  wanted+=("${packages[@]}")
done

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian, so make sure that you have the likes of: ${wanted[*]}" >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

echo "Installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update --quiet
"${as_root[@]}" apt-get install --quiet --yes --no-install-recommends "${missing[@]}"
