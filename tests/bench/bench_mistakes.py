"""What the verdict says of everyday mistakes, of clean records and of far starts, and what it costs.

It prints the figures of docs/verdict.md. PARTS names the parts to run, with commas between them: mistakes,
clean, starts, time. ONLY is a pattern for the examples' names, and SEED moves every draw.
"""

import json
import os
import re
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import yaml

from draws import CASES, Result, fit, fit_draw, is_doubted
from harness import MATIDENT, ROOT, Verdicts, require_shared, timed
from mistakes import Example, Trial, all_trials

Item = TypeVar("Item")
Answer = TypeVar("Answer")
SEED = int(os.environ.get("SEED", "0"))
ONLY = re.compile(os.environ.get("ONLY", ""))
CLEAN_DRAWS = 20
# The examples with a start for each parameter that take under a quarter of a minute.
EXAMPLES = ["bulge-compression", "cartilage", "confined-compression", "corrupted-elastic-bar", "creep-plate",
            "emps", "flexible-manipulator", "mass-spring-damper", "plastic-plate", "steel-plate", "vhb-tape",
            "viscoplastic-bar", "viscoplastic-spring"]
# Ratios and exponents, which nobody guesses wrong by a factor of ten.
UNSCALED = {"nu", "n0", "nv"}


def in_parallel(work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


def deviations_off(result: Result, values: dict[str, float], yardstick: Result) -> float:
    """The most that a parameter is off `values`, in the standard deviations of `yardstick`."""
    deviations = {row["name"]: row["std_dev"] or float("inf") for row in yardstick["parameters"]}
    return max((float(abs(row["value"] - values[row["name"]]) / deviations[row["name"]])
                for row in result["parameters"] if row["name"] in values), default=float("inf"))


def is_visible(trial: Trial, seed: int) -> bool:
    """Whether the mistake raises the chi-square of least squares by 16, which is four standard deviations."""
    flags = [*trial.example.flags, "--method", "least_squares"]
    for name, value in trial.example.truth.items():
        flags += ["--set", f"parameters.{name}={json.dumps({'start': value})}"]
    clean, mistaken = (fit_draw(trial.example.job, writer, flags, seed).get("channels", [])
                       for writer in (trial.example.clean, trial.writer))
    rise = sum(was["used"] * ((now["residual_rms"] / was["residual_rms"]) ** 2 - 1)
               for was, now in zip(clean, mistaken))
    return not mistaken or bool(rise > 16)


def judge(trial: Trial, seed: int) -> tuple[str, str]:
    """One of harmless, invisible, named, misnamed, doubted and silent, and a line that shows why."""
    example = trial.example
    clean, result = (fit_draw(example.job, writer, example.flags, seed)
                     for writer in (example.clean, trial.writer))
    # In the error bars of the clean record, since those of the other may have grown with the mistake.
    off = deviations_off(result, example.truth, clean)
    causes = [suspect["cause"] for suspect in result["verdict"].get("suspects", [])]
    if off <= 4:
        outcome = "harmless"
    elif causes:
        outcome = "named" if causes[0] == trial.cause else "misnamed"
    elif is_doubted(result):
        outcome = "doubted"
    else:
        outcome = "silent" if is_visible(trial, seed) else "invisible"
    grade = result["verdict"].get("grade", "refused")
    return outcome, f"{outcome:9} {example.name}, {trial.what}: {off:.3g} off, {grade}, {causes}"


def study_mistakes(trials: list[Trial], verdicts: Verdicts) -> None:
    chosen = [(trial, SEED + k) for k, trial in enumerate(trials) if ONLY.search(trial.example.name)]
    judged = in_parallel(lambda pair: judge(*pair), chosen)
    print(*(line for outcome, line in judged if outcome not in ("named", "harmless")), sep="\n")
    outcomes = [outcome for outcome, _ in judged]
    counts = {name: outcomes.count(name)
              for name in ("harmless", "invisible", "named", "misnamed", "doubted", "silent")}
    print(f"{len(outcomes)} runs: {counts}")
    verdicts.at_most("runs that are off, and graded noise without a suspect", counts["silent"], 0)
    harmful = len(outcomes) - counts["harmless"] - counts["invisible"]
    verdicts.at_least("per cent whose first suspect is the true one", 100 * counts["named"] / harmful, 85)


def study_clean(examples: list[Example], verdicts: Verdicts) -> None:
    doubted: list[bool] = []
    for example in (example for example in examples if ONLY.search(example.name)):
        first = SEED + 1000 + len(doubted)
        results = in_parallel(lambda seed: fit_draw(example.job, example.clean, example.flags, seed),
                              range(first, first + CLEAN_DRAWS))
        doubted += map(is_doubted, results)
        print(f"{example.name}: {sum(doubted[-CLEAN_DRAWS:])} of {CLEAN_DRAWS} clean draws are doubted")
    verdicts.at_most("per cent of clean draws that are doubted", 100 * sum(doubted) / len(doubted), 5)


def data_of(example: str) -> Path:
    own = ROOT / "examples" / example
    return own if any(own.glob("*.csv")) else CASES / example


def fit_from(example: str, factor: float) -> Result:
    job = ROOT / "examples" / example / "job.yaml"
    flags = []
    for name, role in yaml.safe_load(job.read_text())["parameters"].items():
        if isinstance(role, dict) and name not in UNSCALED:
            flags += ["--set", f"parameters.{name}.start={factor * float(role['start'])}"]
    return fit(job, data_of(example), flags)


def study_starts(verdicts: Verdicts) -> None:
    right = misled = runs = 0
    factors = (1, 10, 0.1, 100, 0.01)
    for example in filter(ONLY.search, EXAMPLES):
        own, *others = in_parallel(lambda factor: fit_from(example, factor), factors)
        values = {row["name"]: row["value"] for row in own["parameters"]}
        for factor, result in zip(factors[1:], others):
            off = deviations_off(result, values, own)
            runs += 1
            if result["converged"] and off <= 1:
                right += 1
                continue
            grade = result["verdict"].get("grade", "refused")
            misled += result["converged"] and grade in ("noise", "close")
            print(f"{example} from {factor:g} times its starts: {off:.3g} off, {grade}, "
                  f"{result.get('stop_reason')}", flush=True)
    verdicts.at_least(f"per cent of {runs} far starts that end right", 100 * right / runs, 95)
    verdicts.at_most("far starts that converge elsewhere with a good grade", misled, 0)


def study_time(verdicts: Verdicts) -> None:
    for example in filter(ONLY.search, EXAMPLES):
        command: list[str | Path] = [MATIDENT, "run", ROOT / "examples" / example / "job.yaml", "--data-dir",
                                     data_of(example), "--json", "--set"]
        times: dict[str, list[float]] = {"true": [], "false": []}
        while len(times["true"]) < 3 or sum(times["true"]) < 4:
            for setting, taken in times.items():
                taken.append(timed([*command, f"solver.suspects={setting}"])[0])
        verdicts.at_most(f"{example}, time with suspects over without",
                         min(times["true"]) / min(times["false"]), 1.25)


def main() -> None:
    require_shared()
    verdicts = Verdicts()
    parts = os.environ.get("PARTS", "mistakes,clean,starts,time").split(",")
    with tempfile.TemporaryDirectory() as scratch:
        examples, trials = all_trials(Path(scratch))
        if "mistakes" in parts:
            study_mistakes(trials, verdicts)
        if "clean" in parts:
            study_clean(examples, verdicts)
    if "starts" in parts:
        study_starts(verdicts)
    if "time" in parts:
        study_time(verdicts)
    verdicts.exit()


if __name__ == "__main__":
    main()
