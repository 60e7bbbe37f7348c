"""Where a command's processor time goes, by the functions that perf finds it in."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness import Command, on_one_core, timed

# The first that matches a library or a function counts.
KINDS = {
    "solves": r"Substitute|cholmod\w*_[a-z]*solve|[dg]gemv|trsv|MatMult|MatSOR"
              r"|Vec[A-Z]|axpy|dot_|Reduce|Recover",
    # Multigrid is here too, since PETSc's functions have no names.
    "factorisation": r"FrontalSolver|SchurSolver|cholmod|blas|lapack|mumps|petsc|metis|scotch|libc?amd"
                     r"|gebp|gemm_pack|Products::",
    "assembly": r"Assembler|BatchLaw|Interpolate|Project|CellTangent|Condens|Material|ceres::|Overstress"
                r"|libm\.so",
}


@contextmanager
def sampled(command: Command) -> Iterator[Command]:
    """The command under perf. Once it has run, its shares are printed."""
    perf: Command = ["perf", "record", "-q", "-e", "cpu-clock", "-F", "200", "-o"]
    with tempfile.TemporaryDirectory() as folder:
        record = Path(folder, "samples")
        trial = subprocess.run([*perf, record, "true"], capture_output=True, text=True)
        if trial.returncode != 0:
            print("no shares, since perf has failed:", trial.stderr.strip()[-200:])
            yield command
            return
        yield [*perf, record, "--no-buildid", "--", *on_one_core(command)]
        lines = subprocess.run(["perf", "script", "-i", record, "-F", "ip,sym,dso"], capture_output=True,
                               text=True, check=True).stdout.splitlines()
    kinds = [next((kind for kind, names in KINDS.items() if re.search(names, line)), "the rest")
             for line in lines]
    print(", ".join(f"{kind} {100 * kinds.count(kind) / len(kinds):.0f} %" for kind in [*KINDS, "the rest"]),
          flush=True)


def print_shares(command: Command) -> None:
    with sampled(command) as under_perf:
        timed(under_perf)
