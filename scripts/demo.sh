#!/usr/bin/env bash
# Builds matident, and identifies a creeping polymer plate from DIC frames and a force record.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/build.sh
echo
echo "The data was simulated with E_inf = 1200 MPa, E1 = 800 MPa, tau1 = 12 s and nu = 0.38."
echo "\$ build/bin/matident run examples/creep-plate/job.yaml"
echo
exec env -u MATIDENT_SERVER build/bin/matident run examples/creep-plate/job.yaml
