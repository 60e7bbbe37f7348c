"""The rubber cross beside CalculiX, whose ramp on the fine mesh takes minutes."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from harness import (MATIDENT, ROOT, SHARED, Command, Verdicts, baseline, require_shared, run_case, timed,
                     values_of)
from shares import print_shares


def calculix(mesh: str) -> float:
    _, report = timed(baseline("cruciform_calculix.py", f"cruciform-rubber/{mesh}", "--bulk", "5706.81"))
    # Its own figure, which leaves out the script around it.
    seconds = float(report.split("CPU seconds:")[1].split()[0])
    print(f"CalculiX, one ramp on {mesh}: {seconds:.1f} s", flush=True)
    return seconds


def prepare_ramp(folder: Path) -> Command:
    shutil.copy(SHARED / "cases/cruciform-rubber/mesh-fine.msh", folder / "mesh.msh")
    rows = "".join(f"{step},{1.6 * step},{0.4 * step},,\n" for step in range(11))
    (folder / "ramp.csv").write_text("time,clamp_x,clamp_y,force_x,force_y\n" + rows)
    return [MATIDENT, "simulate", ROOT / "tests/bench/cruciform_ramp.yaml", "--data-dir", folder]


def on_one_and_two_ranks(what: str, command: Callable[[], Command], repeats: int,
                         answer: Callable[[str], object]) -> float:
    """The time on one rank. The two take turns, since a machine's speed drifts."""
    def run(ranks: str, first: bool) -> float:
        seconds, printed = timed([*command(), "--ranks", ranks])
        if first:
            print(f"matident, {what} with --ranks {ranks}: {answer(printed)}", flush=True)
        return seconds

    pairs = [[run(ranks, turn == 0) for ranks in "12"] for turn in range(repeats)]
    print(f"matident, {what}:", ", ".join(f"{one:.2f} and {two:.2f} s" for one, two in pairs), flush=True)
    verdicts.at_least(f"{what} on two ranks, times as fast", median(one / two for one, two in pairs), 1.6)
    return median(one for one, _ in pairs)


require_shared()
verdicts = Verdicts()
fit = run_case("cruciform-rubber")
with tempfile.TemporaryDirectory() as scratch:
    simulate = prepare_ramp(Path(scratch))

    output = Path(scratch, "output")

    def ramp() -> Command:
        shutil.rmtree(output, ignore_errors=True)
        return [*simulate, "--output", output]

    fine = on_one_and_two_ranks("the fine ramp", ramp, 15,
                                lambda _: (output / "ramp.csv").read_text().splitlines()[-1])
    print_shares(ramp())
exact = on_one_and_two_ranks("the whole fit", lambda: fit, 3, values_of)
print_shares(fit)
verdicts.at_most("the fit over one ramp", exact / calculix("mesh.msh"), 1)
differences, printed = timed([*fit, "--set", "solver.sensitivities=finite_differences"])
print(f"matident, by finite differences: {differences:.1f} s, {values_of(printed)}", flush=True)
verdicts.at_least("exact sensitivities, times as fast", differences / exact, 3.4)
verdicts.at_least("the fine ramp, times as fast", calculix("mesh-fine.msh") / fine, 20)
verdicts.exit()
