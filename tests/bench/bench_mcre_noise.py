"""mCRE and least squares on 20 draws of noise at each level. It prints the table of docs/mcre.md."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import sparse
from scipy.sparse.linalg import spsolve

from harness import ENVIRONMENT, SHARED, Verdicts, require_shared, run_case

Array = npt.NDArray[np.float64]
DRAWS = 20
# The median errors that must hold at 40 % noise, and the cut-offs that the cases' READMEs set for
# harmonic noise.
CASES = {"corrupted-elastic-bar": (1.2, 8e3), "viscoplastic-spring": (None, 2e3),
         "viscoplastic-bar": (5.0, 15e3)}
# Least squares gets a small mesh and an early stop, since its error is far above its error bars.
LEAST_SQUARES = ["--method", "least_squares",
                 "--set", "solver={max_iterations: 30, tolerance: 0.5, continuation: false}",
                 "--set", "model.bar.order=2", "--set", "model.bar.elements=6"]


def fit(case: str, file: Path, *flags: str) -> dict[str, Any]:
    command = run_case(case, "--set", f"experiments.0.data.record={file}", *flags)
    run = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT)
    result: dict[str, Any] = json.loads(run.stdout or "{}")
    return result


def errors(case: str, result: dict[str, Any]) -> list[float]:
    """In per cent, and infinite for a fit that failed."""
    truth = json.loads((SHARED / "cases" / case / "expected.json").read_text())["parameters"]
    found = {row["name"]: row["value"] for row in result.get("parameters", [])}
    return [100 * abs(found.get(name, np.inf) / want["value"] - 1) for name, want in truth.items()]


def filtered(table: Array, cutoff: float) -> Array:
    """Through the filter that mCRE uses."""
    third = sparse.diags([1, -3, 3, -1], [0, -1, -2, -3], (len(table), len(table)))
    weight = (2 * np.pi * cutoff * (table[1, 0] - table[0, 0])) ** -6
    smooth = spsolve((sparse.identity(len(table)) + weight * third.T @ third).tocsc(), table[:, 1:])
    return np.column_stack([table[:, 0], smooth])


def draw(case: str, level: float, seed: int, compare: bool) -> list[list[float]]:
    """The errors of mCRE, the same over their error bars, and those of least squares raw and filtered."""
    source = SHARED / "cases" / case / "exact/boundary.csv"
    header = source.read_text().splitlines()[0]
    table = np.loadtxt(source, delimiter=",", skiprows=1)
    sizes = np.sqrt(np.mean(table[:, 1:] ** 2, axis=0))
    table[:, 1:] += level * sizes * np.random.default_rng(seed).standard_normal(table[:, 1:].shape)
    with tempfile.TemporaryDirectory() as folder:
        raw, smooth = Path(folder) / "raw.csv", Path(folder) / "smooth.csv"
        np.savetxt(raw, table, delimiter=",", header=header, comments="")
        result = fit(case, raw)
        misses = errors(case, result)
        bars = [100 * row["std_dev"] / row["value"] for row in result["parameters"]]
        rows = [misses, [miss / bar for miss, bar in zip(misses, bars)]]
        if compare:
            cutoff = result["reconstructions"][0]["cutoff"]
            np.savetxt(smooth, filtered(table, cutoff), delimiter=",", header=header, comments="")
            flags = LEAST_SQUARES[:4] if "spring" in case else LEAST_SQUARES
            rows += [errors(case, fit(case, file, *flags)) for file in (raw, smooth)]
    return rows


def cell(values: Array) -> str:
    return ", ".join(f"{value:.2g}" if value < 99.5 else f"{value:.0f}" for value in values)


require_shared()
verdicts = Verdicts()
print("| case | noise | mCRE | its rms error in error bars | least squares, raw | filtered |")
for name, (target, harmonic_cutoff) in CASES.items():
    for share in (0.05, 0.1, 0.2, 0.4):
        with ThreadPoolExecutor(2) as pool:
            both = "--alone" not in sys.argv
            draws = np.array(list(pool.map(lambda seed: draw(name, share, seed, both), range(DRAWS))))
        figures = np.median(draws, axis=0)
        figures[1] = np.sqrt(np.mean(draws[:, 1] ** 2, axis=0))
        print(f"| `{name}` | {100 * share:.0f} % | {' | '.join(map(cell, figures))} |", flush=True)
    harmonic = fit(name, SHARED / "cases" / name / "data-sine.csv",
                   "--set", f"solver.cutoff={harmonic_cutoff}")
    print(f"| `{name}` | harmonic | {cell(np.array(errors(name, harmonic)))} |")
    if target is not None:
        verdicts.at_most(f"{name}, median error at 40 % noise in per cent", float(figures[0].max()), target)
verdicts.exit()
