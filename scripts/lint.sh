#!/usr/bin/env bash
# Checks the layout of all code, and runs the linters and the type checker.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/packages.sh lint
scripts/build.sh --tests
files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.cc' '*.h' | xargs -0 clang-format --dry-run --Werror
files '*.sh' .ci/run | xargs -0 shellcheck
# Only Debian's own Node.js looks there by itself.
files '*.js' | NODE_PATH=/usr/share/nodejs xargs -0 /usr/bin/eslint --format unix --max-warnings 0
files '*.py' | xargs -0 /usr/bin/python3 -m flake8 --max-line-length 110
mkdir -p build/stubs
protoc -Iproto --pyi_out=build/stubs proto/matident/v1/*.proto
files '*.py' ':!tests/python' | MYPYPATH=build/stubs xargs -0 /usr/bin/python3 -m mypy --strict --ignore-missing-imports --cache-dir build/mypy
# The build's batches include each source, so the heavy headers are parsed once for a batch. Generated code is left out.
run-clang-tidy -p build -j "$(nproc)" -quiet -extra-arg=-Wno-unknown-warning-option \
  -extra-arg=-Wno-unused-command-line-argument \
  '^(?!.*(\.pb\.cc|matident_services))' >build/clang-tidy.log 2>&1 || {
  grep -E -A3 'error:|warning:' build/clang-tidy.log
  exit 1
}
echo "The linters found nothing."
