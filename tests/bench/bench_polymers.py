"""The two master curves beside a script of SciPy, which fits one term for each decade by `nnls`."""

from harness import MATIDENT, ROOT, SHARED, Verdicts, median_time, require_shared

SCRIPT = """
import sys
import numpy as np
from scipy.optimize import nnls
x, *moduli = np.loadtxt(sys.argv[1], delimiter=",", skiprows=2).T
times = x if len(moduli) == 1 else 1 / (2 * np.pi * x)
ratio = 10.0**np.arange(np.ceil(np.log10(times.min())), np.log10(times.max())) / times[:, None]
if len(moduli) == 1:
    shapes = np.c_[np.exp(-1 / ratio), np.ones(len(x))]
else:
    shapes = np.r_[np.c_[ratio**2 / (1 + ratio**2), np.ones(len(x))], np.c_[ratio / (1 + ratio**2), 0 * x]]
print(nnls(shapes, np.concatenate(moduli)))
"""

require_shared()
verdicts = Verdicts()
for case, table in [("prony-relaxation", "time_user_master"), ("dma-master-curve", "freq_user_master")]:
    folder = SHARED / "cases" / case
    theirs = median_time(["/usr/bin/python3", "-c", SCRIPT, folder / f"{table}.csv"], 7)[0]
    ours = median_time([MATIDENT, "run", ROOT / f"tests/cases/{case}.yaml", "--data-dir", folder], 7)[0]
    verdicts.at_most(f"{case} ({ours:.2f} s) over the script ({theirs:.2f} s)", ours / theirs, 1)
verdicts.exit()
