"""The cost with its gradient by the adjoint, over a forward run."""

import math
import tempfile
from pathlib import Path

from harness import MATIDENT, ROOT, Verdicts, timed

BAR = ROOT / "examples/graded-bar/job.yaml"


def ratio(what: str, job: Path, *settings: str) -> float:
    _, printed = timed([Path(MATIDENT).with_name("adjoint_cost"), job, "method=adjoint", *settings])
    unknowns, steps, taken, forward, both = map(float, printed.split())
    print(f"{what}: {unknowns:.0f} unknowns, {steps:.0f} steps in {taken / max(steps, 1):.2f} passes, "
          f"forward {forward:.3f} s, with the gradient {both:.3f} s, ratio {both / forward:.2f}", flush=True)
    return both / forward


def bar(unknowns: int, *settings: str) -> float:
    fields = [f"parameters.{name}.field={unknowns // 2}" for name in "EG"]
    return ratio("bar", BAR, "parameters.G.start=2500", *fields, *settings)


verdicts = Verdicts()
for count in (10, 100, 10000):
    verdicts.at_most(f"the bar with {count} unknowns", bar(count), 2.5)
    rows = 2 if count == 10 else int(math.sqrt(count))
    plate = ratio("plate", ROOT / "examples/soft-inclusion/job.yaml", "parameters.nu=0.35",
                  f"parameters.E.field=[{count // rows}, {rows}]")
    verdicts.at_most(f"the elastic plate with {count} unknowns", plate, 2.5)

# The budget holds the record's 8191 steps, but not ten times as many.
budget = ["solver.memory=0.1", "model.bar.elements=110", "model.bar.time_step=2.6e-7"]
verdicts.at_most("the bar in 100 MB", bar(100, *budget), 2.5)
with tempfile.TemporaryDirectory() as folder:
    header, *rows_read = (BAR.parent / "data.csv").read_text().splitlines()
    cells = [row.split(",", 1)[1] for row in rows_read] * 10
    longer = Path(folder) / "data.csv"
    longer.write_text(header + "\n" + "".join(f"{2.5e-7 * i:.9g},{row}\n" for i, row in enumerate(cells)))
    verdicts.at_most("ten times the steps in 100 MB",
                     bar(100, *budget, f"experiments.0.data.record={longer}"), 4)

# These have no target.
ratio("creeping plate", ROOT / "examples/creep-plate/job.yaml", "parameters.E1.field=mesh")
ratio("plastic plate", ROOT / "examples/plastic-plate/job.yaml",
      "parameters.sigma_y={start: 280, field: mesh}")
verdicts.exit()
