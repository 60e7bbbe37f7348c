"""Two fits beside the same by the first release, which this builds in build/release."""

import subprocess
from pathlib import Path
from statistics import median

from harness import MATIDENT, ROOT, Verdicts, timed

RELEASE = "e65f61d"
FOLDER = ROOT / "build/release"
OLD = str(FOLDER / "build/bin/matident")

if not Path(OLD).exists():
    FOLDER.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "--extract"], cwd=FOLDER, input=archive, check=True)
    subprocess.run(["scripts/build.sh", "--quick"], cwd=FOLDER, stdout=subprocess.DEVNULL, check=True)

verdicts = Verdicts()
for example, repeats, target in (("mass-spring-damper", 15, 2), ("creep-plate", 3, 4)):
    job = FOLDER / "examples" / example / "job.yaml"
    # They take turns, since a machine's speed drifts.
    pairs = [[timed([program, "run", job, "--method", "least_squares"])[0] for program in (OLD, MATIDENT)]
             for _ in range(repeats)]
    old, new = (median(times) for times in zip(*pairs))
    verdicts.at_least(f"{example} ({new:.3f} s beside {old:.3f} s), times as fast", old / new, target)
verdicts.exit()
