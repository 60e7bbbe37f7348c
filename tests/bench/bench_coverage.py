"""How often the 95 % intervals hold the truth over seeded draws of noise.

It prints the table of docs/error-bars.md. ROWS names the rows to run, with commas between them, and DRAWS
their number.
"""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from draws import (Writer, arm_noise, bar_noise, column_noise, creep_plate, fit_draw, is_doubted,
                   simulate_creep_plate, spring_noise, truth_of)
from harness import ROOT, Verdicts, require_shared

DRAWS = int(os.environ.get("DRAWS", "200"))
NEAR = ["--set", "parameters={m: {start: 1.5}, b: {start: 1.5}, k: {start: 1.5}}"]
ELASTIC = ["--set", "model.material=isotropic_elastic",
           "--set", "parameters={E: {start: 2000}, nu: {start: 0.3}}"]


def study(case: str, writer: Writer, flags: list[str], draws: int) -> tuple[float, float, float]:
    """The per cent of intervals that hold, the same by the textbook, and of draws that are doubted."""
    truth = truth_of(case)
    job = ROOT / "examples" / case / "job.yaml"
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda seed: fit_draw(job, writer, flags, seed), range(draws)))
    rows = [row for result in results for row in result["parameters"] if row["name"] in truth]
    # A fit that fails covers nothing.
    share = 100 / (draws * len(truth))
    return (share * sum(row["interval_low"] <= truth[row["name"]] <= (row["interval_high"] or np.inf)
                        for row in rows),
            share * sum(abs(row["value"] - truth[row["name"]]) <= 1.96 * (row["textbook_std_dev"] or np.inf)
                        for row in rows),
            100 * float(np.mean([is_doubted(result) for result in results])))


require_shared()
verdicts = Verdicts()
with tempfile.TemporaryDirectory() as scratch:
    plate = simulate_creep_plate(Path(scratch))
    correlated = creep_plate(plate, 5, 1.5)
    spring, column, arm, bar = spring_noise(), column_noise(), arm_noise(), bar_noise()
    studies: dict[str, tuple[str, Writer, str]] = {
        "least_squares": ("confined-compression", column, "least_squares"),
        "recursive": ("confined-compression", column, "recursive"),
        "adjoint": ("mass-spring-damper", spring, "adjoint"),
        "integral": ("mass-spring-damper", spring, "integral"),
        "mcre": ("viscoplastic-bar", bar, "mcre"),
        "correlated": ("creep-plate", correlated, "least_squares"),
        "manipulator": ("flexible-manipulator", arm, "integral"),
        "manipulator-least-squares": ("flexible-manipulator", arm, "least_squares"),
    }
    print("| case | method | covered | by the textbook | doubted |")
    for key in os.environ.get("ROWS", ",".join([*studies, "elastic"])).split(","):
        if key == "elastic":
            verdicts.at_least("elastic fit of creep-plate, per cent doubted",
                              study("creep-plate", correlated, ELASTIC, DRAWS)[2], 100)
            continue
        example, noise, method = studies[key]
        # The cases' far starts are for the estimators that their papers use.
        near = NEAR if key == "adjoint" else []
        covered, textbook, doubted = study(example, noise, ["--method", method, *near], DRAWS)
        print(f"| `{example}` | `{method}` | {covered:.1f} % | {textbook:.1f} % | {doubted:.1f} % |")
        verdicts.at_least(f"{key}, per cent covered", covered, 92)
        verdicts.at_most(f"{key}, per cent covered", covered, 98)
        verdicts.at_most(f"{key}, per cent doubted", doubted, 5)
verdicts.exit()
