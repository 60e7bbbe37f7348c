#!/usr/bin/env bash
# Fuzzes each parser, or the named ones, under the address and undefined-behaviour sanitizers.
# SECONDS_EACH is 600 by default. An input that breaks a parser is left in build/address.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/packages.sh client server tests fuzz
cmake --preset address --log-level=WARNING >/dev/null
cmake --build build/address --target fuzzer
(($# > 0)) || set -- mesh inp table tdms job formula words stream
cd build/address
# shellcheck disable=SC2016 # The inner shell expands these.
printf '%s\n' "$@" | xargs --max-procs "$(nproc)" --max-args 1 bash -c '
  mkdir -p "corpus/$0"
  FUZZ_TARGET=$0 FUZZ_CORPUS=corpus/$0 bin/fuzzer "corpus/$0" -max_total_time="${SECONDS_EACH:-600}" -max_len=8192 \
    -timeout=10 -artifact_prefix="$0-" >"$0.log" 2>&1 || { tail -40 "$0.log"; exit 1; }
  echo "$0: $(tail -1 "$0.log")"'
