"""What the benchmarks share: timing whole commands, and judging a figure against its target."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
MATIDENT = os.environ.get("MATIDENT", str(ROOT / "build/bin/matident"))
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "MATIDENT_SERVER"}
# One core for each side. Threads only slow the baselines' small solves.
ENVIRONMENT |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

Command = list[str | Path]


def require_shared() -> None:
    if not SHARED.is_dir():
        print("skipped: ../shared is absent")
        sys.exit(0)


def on_one_core(command: Command) -> Command:
    """A job takes all cores unless it names its ranks, and the baselines have one."""
    solves = command[0] == MATIDENT and command[1] in ("run", "simulate", "identify")
    return [*command, "--ranks", "1"] if solves and "--ranks" not in command else command


def timed(command: Command, all_cores: bool = False) -> tuple[float, str]:
    """The wall time of a command that must succeed, and its output."""
    started = time.perf_counter()
    run = subprocess.run(command if all_cores else on_one_core(command), capture_output=True, text=True,
                         env=ENVIRONMENT)
    if run.returncode != 0:
        sys.exit(f"{command} exited with {run.returncode}:\n{run.stderr}")
    return time.perf_counter() - started, run.stdout


def median_time(command: Command, repeats: int) -> tuple[float, str]:
    return sorted(timed(command) for _ in range(repeats))[repeats // 2]


def run_case(name: str, *flags: str) -> Command:
    job = ROOT / "examples" / name / "job.yaml"
    return [MATIDENT, "run", job, "--data-dir", SHARED / "cases" / name, "--json", *flags]


def baseline(script: str, case: str, *flags: str) -> Command:
    return ["/usr/bin/python3", SHARED / "baselines" / script, SHARED / "cases" / case, *flags]


def values_of(printed: str) -> dict[str, float]:
    result: dict[str, Any] = json.loads(printed)
    return {row["name"]: row["value"] for row in result["parameters"]}


def peak_memory(command: Command) -> tuple[dict[str, float], str]:
    """The peak resident megabytes of a command and of each program under it, and its output."""
    peaks: dict[str, float] = {}
    process = subprocess.Popen(on_one_core(command), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                               text=True, env=ENVIRONMENT)
    while True:
        pids = [process.pid]
        for pid in pids:
            try:
                for children in Path(f"/proc/{pid}/task").glob("*/children"):
                    pids += [int(child) for child in children.read_text().split()]
                lines = Path(f"/proc/{pid}/status").read_text().splitlines()
                status = {line.split(":")[0]: line.split()[1] for line in lines if len(line.split()) > 1}
                peaks[status["Name"]] = max(peaks.get(status["Name"], 0), int(status["VmHWM"]) * 1024 / 1e6)
            except (OSError, KeyError):
                continue  # It has just ended.
        try:
            printed, _ = process.communicate(timeout=0.02)
        except subprocess.TimeoutExpired:
            continue
        if process.returncode != 0:
            sys.exit(f"{command} exited with {process.returncode}")
        return peaks, printed


class Verdicts:
    def __init__(self) -> None:
        self.missed = 0

    def at_least(self, what: str, figure: float, target: float) -> None:
        self._report(what, figure, f"at least {target:g}", figure >= target)

    def at_most(self, what: str, figure: float, target: float) -> None:
        self._report(what, figure, f"at most {target:g}", figure <= target)

    def _report(self, what: str, figure: float, target: str, holds: bool) -> None:
        print(f"{'ok    ' if holds else 'MISSED'} {what}: {figure:.3g} ({target})", flush=True)
        self.missed += 0 if holds else 1

    def exit(self) -> None:
        sys.exit(1 if self.missed else 0)
