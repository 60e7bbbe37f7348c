"""The necking sheet beside one forward run of CalculiX, and a tensile file beside a script of SciPy."""

import shutil
import tempfile
from pathlib import Path

from harness import (MATIDENT, ROOT, SHARED, Verdicts, baseline, median_time, require_shared, run_case, timed,
                     values_of)

# What a lab would write: it reads the file, and fits Swift's law to the true curve within a window.
SCRIPT = """
import sys
import numpy as np
from scipy.optimize import curve_fit
lines = [line for line in open(sys.argv[1], encoding="latin-1") if line[0].isdigit() and line[-2] != ";"]
rows = [line.replace(",", ".").split(";")[2:4] for line in lines]
stress, strain = (np.array(rows, float) * [1000 / 120.444, 0.01]).T
within = (strain > 0.015) & (strain < 0.038)
true = stress[within] * (1 + strain[within])
plastic = np.log1p(strain[within]) - true / 2e5
print(curve_fit(lambda p, k, e, n: k * (e + p)**n, plastic, true, [800, 0.01, 0.2])[0])
"""

require_shared()
verdicts = Verdicts()
steel = SHARED / "cases/s355-tension"
theirs = median_time(["/usr/bin/python3", "-c", SCRIPT, steel / "Zx2.csv"], 5)[0]
ours = median_time([MATIDENT, "run", ROOT / "tests/cases/s355-tension.yaml", "--data-dir", steel], 5)[0]
verdicts.at_most(f"s355-tension ({ours:.2f} s) over the script ({theirs:.2f} s)", ours / theirs, 1)

ours, printed = timed(run_case("necking-sheet"))
print(f"matident, the whole fit: {ours:.1f} s, {values_of(printed)}")
# Its own figure, which leaves out the script around it.
theirs = float(timed(baseline("necking_calculix.py", "necking-sheet"))[1].split()[-3])
verdicts.at_least(f"necking-sheet, times as fast as CalculiX ({theirs:.1f} s)", theirs / ours, 4)
with tempfile.TemporaryDirectory() as folder:
    shutil.copytree(SHARED / "cases/necking-sheet", Path(folder, "data"),
                    ignore=shutil.ignore_patterns("*.msh", "*.geo"))
    ours = timed([MATIDENT, "identify", Path(folder, "data"), "--thickness", "1.2", "--margin", "0.4"])[0]
verdicts.at_least(f"identify on its frames ({ours:.1f} s), times as fast", theirs / ours, 1)
verdicts.exit()
