#!/usr/bin/env bash
# Builds the Debian package of the build folder $1, unpacks it, and runs its example from another folder.
set -euo pipefail
scratch=$(mktemp --directory)
trap 'rm -rf "$scratch"' EXIT

(cd "$1" && cpack -B "$scratch" >/dev/null)
package=$(echo "$scratch"/matident_*.deb)
dpkg-deb --field "$package" Depends | grep --quiet libpetsc
dpkg-deb --extract "$package" "$scratch/root"
cd /
env -u MATIDENT_SERVER "$scratch/root/usr/bin/matident" run "$scratch/root/usr/share/matident/examples/creep-plate/job.yaml" >"$scratch/out"
grep -E 'E_inf +1(199|200)\.' "$scratch/out"

if ldd "$scratch/root/usr/bin/matident" "$scratch/root/usr/bin/matidentd" | grep -E 'petsc|libmpi'; then
  echo "The client and the daemon must not link PETSc or MPI." >&2
  exit 1
fi
