"""The everyday mistakes, made on purpose. A trial is a job, and its data with and without one of them."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from draws import (Array, Writer, arm_noise, bar_noise, column_noise, creep_plate, read, simulate_creep_plate,
                   spring_noise, truth_of, write)
from harness import ROOT
from specimens import Specimen, specimens

# Shares of a column's peak, of the record's duration for a lag, and of its rows for a rupture.
SIZES = {"offset": (0.02, 0.1), "preload": (0.02, 0.1), "slack": (0.02, 0.1), "compliance": (0.03, 0.15),
         "lag": (0.005, 0.02), "rupture": (0.02, 0.1)}
NOISE = 0.002  # Of a specimen's measured peak.


@dataclass
class Example:
    name: str
    job: Path
    truth: dict[str, float]
    clean: Writer
    flags: list[str] = field(default_factory=list)


@dataclass
class Trial:
    example: Example
    cause: str  # As a suspect names it.
    what: str
    writer: Writer


def specimen_writer(specimen: Specimen, mistake: str = "", size: float = 0) -> Writer:
    times, load = specimen.times, specimen.load
    peak = load[np.argmax(abs(load))]
    response = specimen.respond(times, load)
    if mistake == "preload":
        response = specimen.respond(times, load + size * peak)
        # Motion counts from the preloaded state, and a load cell still shows its force.
        response = response - response[0] if specimen.force_driven else response
    if mistake == "slack" and not specimen.force_driven:
        response = specimen.respond(times, peak * np.maximum(load / peak - size, 0))
    if mistake == "lag":
        response = np.interp(times - size * times[-1], times, response)
    if mistake == "rupture":
        response = np.where(times > (1 - size) * times[-1], 0, response)

    def draw(folder: Path, random: np.random.Generator) -> None:
        noise = NOISE * abs(specimen.respond(times, load)).max()
        measured = response + noise * random.standard_normal(len(times))
        travel, force = (measured, load) if specimen.force_driven else (load, measured)
        exact_force = load if specimen.force_driven else response
        if mistake == "compliance":
            travel = travel + size * abs(travel).max() / abs(exact_force).max() * exact_force
        if mistake == "slack" and specimen.force_driven:
            travel = travel + size * abs(travel).max() * (force > 0)
        if mistake == "offset of travel":
            travel = travel + size * abs(travel).max()
        if mistake == "offset of force":
            force = force - size * exact_force[np.argmax(abs(exact_force))]
        travel = -travel if mistake == "sign of travel" else travel
        force = -force if mistake == "sign of force" else force
        write(folder / "data.csv", "time,travel,force", np.column_stack([times, travel, force]))

    return draw


def specimen_trials(example: Example, specimen: Specimen) -> Iterator[Trial]:
    for mistake in ("offset of force", "offset of travel", "preload", "slack", "compliance", "lag",
                    "rupture"):
        cause = mistake.split()[0]
        if cause == "rupture" and specimen.force_driven:
            continue
        for size in SIZES[cause]:
            yield Trial(example, cause, f"{mistake} {size:g}", specimen_writer(specimen, mistake, size))
    for mistake in ("sign of force", "sign of travel"):
        yield Trial(example, "sign", mistake, specimen_writer(specimen, mistake))


def changed(clean: Writer, files: str, column: int, change: Callable[[Array, Array], Array]) -> Writer:
    """Replaces a column of some files by a function of their first column and of itself."""
    def draw(folder: Path, random: np.random.Generator) -> None:
        clean(folder, random)
        for path in folder.glob(files):
            header, table = read(path)
            table[:, column] = change(table[:, 0], table[:, column])
            write(path, header, table)

    return draw


def shifted(size: float) -> Callable[[Array, Array], Array]:
    return lambda _, values: values - size * float(values[np.argmax(abs(values))])


def delayed(size: float) -> Callable[[Array, Array], Array]:
    return lambda times, values: np.asarray(np.interp(times - size * np.ptp(times), times, values))


def turned(_: Array, values: Array) -> Array:
    return -values


def column_trials(example: Example, file: str, column: int, name: str,
                  lag_scale: float = 0) -> Iterator[Trial]:
    """A record of many swings takes smaller lags, by `lag_scale`. A load takes none."""
    for size in SIZES["offset"]:
        yield Trial(example, "offset", f"offset of {name} {size:g}",
                    changed(example.clean, file, column, shifted(size)))
    for size in SIZES["lag"] if lag_scale > 0 else ():
        yield Trial(example, "lag", f"lag of {name} {size * lag_scale:g}",
                    changed(example.clean, file, column, delayed(size * lag_scale)))
    yield Trial(example, "sign", f"sign of {name}", changed(example.clean, file, column, turned))


def frame_trials(example: Example, exact: Path, measures: list[dict[str, str]]) -> Iterator[Trial]:
    for column, name in ((2, "U"), (3, "V")):
        yield Trial(example, "axis", f"axis of {name}", changed(example.clean, "dic/frame_*", column, turned))
    still = replace(example, clean=creep_plate(exact, 0, 0.5, 0),
                    flags=["--set", f"experiments[0].measure={json.dumps(measures)}"])
    for shift in (0.002, 0.02):
        yield Trial(still, "rigid_motion", f"rigid motion {shift:g} mm", creep_plate(exact, 0, 0.5, shift))


def example_of(case: str, clean: Writer, job: str = "job") -> Example:
    return Example(case if job == "job" else f"{case}/{job}", ROOT / "examples" / case / f"{job}.yaml",
                   truth_of(case), clean)


def all_trials(scratch: Path) -> tuple[list[Example], list[Trial]]:
    examples: list[Example] = []
    trials: list[Trial] = []
    for name, specimen in specimens().items():
        job = scratch / f"{name}.yaml"
        job.write_text(json.dumps(specimen.job()))
        examples.append(Example(name, job, specimen.truth, specimen_writer(specimen)))
        trials += specimen_trials(examples[-1], specimen)

    exact = simulate_creep_plate(scratch)
    spring = example_of("mass-spring-damper", spring_noise())
    column = example_of("confined-compression", column_noise())
    arm = example_of("flexible-manipulator", arm_noise())
    bar = example_of("viscoplastic-bar", bar_noise())
    plate = example_of("creep-plate", creep_plate(exact, 0, 0.5))
    examples += [spring, column, arm, bar, plate]
    trials += [*column_trials(spring, "data.csv", 1, "force"),
               *column_trials(spring, "data.csv", 2, "travel", 1),
               *column_trials(column, "load.csv", 1, "force"),
               *column_trials(column, "data.csv", 2, "travel", 1),
               *column_trials(arm, "data.csv", 1, "torque"),
               *column_trials(arm, "data.csv", 2, "angle", 0.05),
               *column_trials(bar, "data.csv", 3, "force"),
               *column_trials(bar, "data.csv", 2, "travel", 1),
               *column_trials(plate, "machine.csv", 1, "force", 1),
               *frame_trials(plate, exact, [{"displacement": "dic"}])]
    return examples, trials
