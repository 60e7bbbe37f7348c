"""The fit of the gel over that of the bulge test, and the closed forms beside SciPy scripts for them."""

import sys

from harness import MATIDENT, ROOT, SHARED, Verdicts, median_time, require_shared, run_case

SNEDDON = """
import sys, numpy as np
from scipy.optimize import least_squares
_, height, force = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
tip, ball = height + force / 11.561, 18.64
a = np.linspace(0, 0.9, 500)[1:]
log = np.log((1 + a) / (1 - a))
depths, forces = ball * a / 2 * log, ball**2 * ((1 + a * a) / 2 * log - a) / 0.75
misfit = lambda p: p[0] * np.interp(p[1] - tip, depths, forces, left=0) + p[2] - force
print(least_squares(misfit, [0.1, tip.min() + 5, force[0]]).x)
"""
LEE_RADOK = """
import sys, numpy as np
from scipy.optimize import least_squares
time, z, _, force = np.genfromtxt(sys.argv[1], skip_header=28, invalid_raise=False, encoding="latin1").T
elastic = np.diff(4 / 3 * np.sqrt(0.15) * np.maximum(z - z[0], 0) ** 1.5 / 0.75, prepend=0)
def misfit(logs):
    moduli, times, memory, model = np.exp(logs[:4]), np.exp(logs[4:]), np.zeros(3), []
    for fade, change in zip(np.exp(-np.diff(time, prepend=0)[:, None] / times), elastic):
        memory = fade * memory + change
        model.append(memory)
    return moduli[0] * np.cumsum(elastic) + np.array(model) @ moduli[1:] - 9.80665e-3 * force
print(np.exp(least_squares(misfit, np.log([0.05, 0.01, 0.01, 0.01, 1, 10, 100])).x))
"""

require_shared()
verdicts = Verdicts()
gel, _ = median_time(run_case("gel-indentation"), 3)
bulge, _ = median_time(run_case("bulge-compression", "--method", "least_squares"), 3)
verdicts.at_most(f"the gel ({gel:.1f} s) over the bulge test ({bulge:.1f} s)", gel / bulge, 5)
for case, script, file in [("afm-tissue", SNEDDON, "approach.csv"),
                           ("mach1-indentation", LEE_RADOK, "ramp-1.txt")]:
    folder = SHARED / "cases" / case
    ours, _ = median_time([MATIDENT, "run", ROOT / f"tests/cases/{case}.yaml", "--data-dir", folder], 5)
    theirs, printed = median_time([sys.executable, "-c", script, folder / file], 5)
    print(f"SciPy finds {printed.strip()}")
    verdicts.at_most(f"{case} ({ours:.2f} s) over SciPy ({theirs:.2f} s)", ours / theirs, 1)
verdicts.exit()
