"""`matident identify` on a case's data files, beside one fit of the job that it saves.

ONLY=NAME,NAME runs some of the cases.
"""

import os
import shutil
import tempfile
from pathlib import Path

from harness import MATIDENT, SHARED, Verdicts, require_shared, timed

STRIP = ["--area", "8", "--gauge-length", "25"]
PLATE = ["--thickness", "3", "--margin", "0.3"]
CASES: dict[str, list[str]] = {
    "s355-tension": ["--area", "120.444"], "304l-tension": ["--unit", "engineering_stress=ksi"],
    "prony-relaxation": [], "dma-master-curve": [], "filled-rubber": STRIP, "prony-rubber": STRIP,
    "treloar-rubber": [], "brain": [], "vhb-cycles": ["--area", "22", "--gauge-length", "80"],
    "creep-plate": PLATE, "plastic-plate": PLATE,
    "necking-sheet": ["--thickness", "1.2", "--margin", "0.4"]}

require_shared()
verdicts = Verdicts()
for case, flags in CASES.items():
    if case not in os.environ.get("ONLY", case).split(","):
        continue
    with tempfile.TemporaryDirectory() as folder:
        data, job = Path(folder, "data"), Path(folder, "job.yaml")
        shutil.copytree(SHARED / "cases" / case, data,
                        ignore=shutil.ignore_patterns("*.msh", "*.geo", "*.xlsx"))
        whole = timed([MATIDENT, "identify", data, *flags, "--job", job])[0]
        one = timed([MATIDENT, "run", job])[0]
    verdicts.at_most(f"{case} ({whole:.1f} s) over one fit ({one:.2f} s)", whole / one,
                     4 if "--thickness" in flags else 10)
verdicts.exit()
