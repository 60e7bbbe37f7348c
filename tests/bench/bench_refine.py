"""Each example with `solver.refine`, over the same without it."""

import subprocess

from harness import MATIDENT, ROOT, SHARED, Command, Verdicts, require_shared, timed

require_shared()
verdicts = Verdicts()
for job in sorted(ROOT.glob("examples/*/job.yaml")):
    name = job.parent.name
    data = SHARED / "cases" / name
    flags: Command = [job, "--data-dir", data if data.is_dir() else job.parent]
    refined: Command = [*flags, "--set", "solver.refine=true"]
    check = subprocess.run([MATIDENT, "check", *refined], capture_output=True, text=True)
    if check.returncode != 0:
        print(f"       {name} takes no refinement: {check.stderr.strip()}")
        continue
    plain, longer = (timed([MATIDENT, "run", *own])[0] for own in (flags, refined))
    verdicts.at_most(f"{name} ({longer:.2f} s over {plain:.2f} s)", longer / plain, 10)
verdicts.exit()
