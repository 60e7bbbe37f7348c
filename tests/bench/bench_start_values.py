"""Each example with `fit` in place of every start value, beside its usual result.

ONLY=NAME,NAME runs some of them.
"""

import os

import yaml

from draws import fit
from harness import ROOT, SHARED, Verdicts, require_shared

require_shared()
verdicts = Verdicts()
for job in sorted(ROOT.glob("examples/*/job.yaml")):
    name = job.parent.name
    if name not in os.environ.get("ONLY", name).split(","):
        continue
    has_data = any(job.parent.rglob("*.csv"))
    folder = job.parent if has_data else SHARED / "cases" / name
    given = yaml.safe_load(job.read_text())["parameters"]
    started = [key for key, value in given.items() if isinstance(value, dict) and "start" in value]
    if not started:
        continue
    flags = [flag for key in started for flag in ("--set", f"parameters.{key}.fitted=fit")]
    usual, found = fit(job, folder, []), fit(job, folder, flags)
    values = {row["name"]: row["value"] for row in found["parameters"]}
    misses = [abs(values.get(row["name"], float("inf")) - row["value"]) / row["std_dev"]
              for row in usual["parameters"] if row["std_dev"]]
    for theirs, ours in zip(usual.get("fields", []), found.get("fields", [])):
        misses += [abs(a - b) / band
                   for a, b, band in zip(theirs["value"], ours["value"], theirs["std_dev"]) if band]
    miss = max(misses) if found["converged"] and misses else float("inf")
    verdicts.at_most(f"{name}, the largest change in standard deviations", miss, 1)
verdicts.exit()
