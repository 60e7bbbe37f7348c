"""What the recursive methods cost on the bulge test, and how that grows with the record."""

import math
import shutil
import statistics
import tempfile
from pathlib import Path

from harness import MATIDENT, ROOT, Command, Verdicts, peak_memory, timed

EXAMPLE = ROOT / "examples/bulge-compression"
JOB = EXAMPLE / "job.yaml"
TRUTH = "parameters={E: 1, nu: 0.4, K0: 1, n0: 0.8}"
verdicts = Verdicts()


def simulate_record(folder: Path, length: int) -> Path:
    """The example's load, kept up for `length` units of time, with 100 samples in each."""
    plan = folder / f"plan-{length}"
    plan.mkdir()
    shutil.copy(EXAMPLE / "mesh.msh", plan)
    rows = (f"{i / 2000},{0.05 * (1 - math.cos(4 * math.pi * i / 2000))}" for i in range(2000 * length + 1))
    (plan / "load.csv").write_text("\n".join(["time,force", *rows]))
    timed([MATIDENT, "simulate", JOB, "--data-dir", plan, "--output", folder / f"record-{length}",
           "--set", TRUTH, "--noise", "0.001", "--samples", str(100 * length)])
    return folder / f"record-{length}"


with tempfile.TemporaryDirectory() as name:
    # In turns, so that a change of the machine's speed hits all alike.
    samples: dict[str, list[float]] = {}
    for turn in range(5):
        commands: dict[str, Command] = {
            "least squares": [MATIDENT, "run", JOB, "--method", "least_squares"],
            "filter": [MATIDENT, "run", JOB],
            "thesis": [MATIDENT, "run", EXAMPLE / "thesis.yaml"],
            "forward": [MATIDENT, "simulate", JOB, "--set", TRUTH, "--output", Path(name, str(turn))],
        }
        for label, command in commands.items():
            samples.setdefault(label, []).append(timed(command)[0])
    seconds = {label: statistics.median(times) for label, times in samples.items()}
    print(", ".join(f"{label} {time:.2f} s" for label, time in seconds.items()))
    verdicts.at_most("the filter over least squares", seconds["filter"] / seconds["least squares"], 1 / 3)
    verdicts.at_most("Op den Camp's recursion over a forward run",
                     seconds["thesis"] / seconds["forward"], 1.5)

    runs: list[Command] = [[MATIDENT, "run", JOB, "--data-dir", simulate_record(Path(name), length)]
                           for length in (1, 10)]
    turns = [[timed(run)[0] for run in runs] for _ in range(3)]
    short, long = (statistics.median(times) for times in zip(*turns))
    small, large = (peak_memory(run)[0]["matident-worker"] for run in runs)
    print(f"one length: {short:.2f} s and {small:.1f} MB; ten lengths: {long:.2f} s and {large:.1f} MB")
    verdicts.at_most("time for ten times the record", long / short, 12)
    # The worker keeps the record itself, for replays. Keeping a state for each update would add 100 MB.
    verdicts.at_most("the worker's memory for ten times the record", large / small, 1.05)
verdicts.exit()
