"""Seeded draws of noise on the examples' exact records, and the fit of one."""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from harness import ENVIRONMENT, MATIDENT, ROOT, SHARED, timed

Array = npt.NDArray[np.float64]
Result = dict[str, Any]
Writer = Callable[[Path, np.random.Generator], None]
CASES = SHARED / "cases"


def read(path: Path) -> tuple[str, Array]:
    return path.read_text().split("\n")[0], np.genfromtxt(path, delimiter=",", skip_header=1)


def write(path: Path, header: str, table: Array) -> None:
    np.savetxt(path, table, fmt="%.10g", delimiter=",", header=header, comments="")


def truth_of(case: str) -> dict[str, float]:
    wanted = json.loads((CASES / case / "expected.json").read_text())["parameters"]
    return {name: entry["value"] for name, entry in wanted.items()}


def table_noise(case: str, exact: str, deviations: Callable[[Array], list[float]],
                count: float = 0) -> Writer:
    """White noise on the columns after the time. Encoders round the later ones to a `count`."""
    header, table = read(CASES / case / "exact" / exact)

    def draw(folder: Path, random: np.random.Generator) -> None:
        noisy = table.copy()
        for column, deviation in enumerate(deviations(table), 1):
            noisy[:, column] += deviation * random.standard_normal(len(table))
        if count > 0:
            zero = random.uniform(0, count, 2)
            noisy[:, 2:4] = count * np.round((noisy[:, 2:4] + zero) / count) - zero
        write(folder / "data.csv", header, noisy)
        for name in ("load.csv", "validation.csv"):
            if (CASES / case / name).exists():
                shutil.copyfile(CASES / case / name, folder / name)

    return draw


def creep_plate(exact: Path, spacings: float, force_noise: float, shift: float = 0.02) -> Writer:
    """DIC noise of 1 µm with the correlation exp(-(distance / length)²), and a rigid shift in each frame."""
    header, machine = read(exact / "machine.csv")
    frames = {path.name: read(path) for path in sorted((exact / "dic").glob("frame_*.csv"))}
    points = next(iter(frames.values()))[1][:, :2]
    root = np.identity(len(points))
    if spacings > 0:
        length = spacings * np.sqrt(np.ptp(points, axis=0).prod() / len(points))
        squares = ((points[:, None] - points[None]) ** 2).sum(axis=2)
        root = np.linalg.cholesky(np.exp(-squares / length**2) + 1e-8 * root)

    def draw(folder: Path, random: np.random.Generator) -> None:
        (folder / "dic").mkdir()
        for name in ("mesh.msh", "dic/times.csv"):
            shutil.copyfile(exact / name, folder / name)
        write(folder / "machine.csv", header,
              machine + [0, force_noise] * random.standard_normal(machine.shape))
        for name, (names, frame) in frames.items():
            noisy = frame.copy()
            noisy[:, 2:4] += 1e-3 * root @ random.standard_normal((len(points), 2))
            noisy[:, 2:4] += shift * random.standard_normal(2)
            write(folder / "dic" / name, names, noisy)

    return draw


def simulate_creep_plate(folder: Path) -> Path:
    """The case has no field without noise, so the model makes one, under the exact load."""
    shutil.copytree(ROOT / "examples/creep-plate", folder / "job")
    header, machine = read(folder / "job/machine.csv")
    machine[:, 1] = np.interp(machine[:, 0], [0, 5, 40, 45], [0, 300, 300, 0])
    write(folder / "job/machine.csv", header, machine)
    timed([MATIDENT, "simulate", folder / "job/job.yaml", "--output", folder / "exact", "--set",
           "solver.time_tolerance=1e-6", "--set", f"parameters={json.dumps(truth_of('creep-plate'))}"])
    return folder / "exact"


def fit(job: Path, folder: Path, flags: list[str]) -> Result:
    """The result of a job on the data in `folder`. It has no parameters after a refusal or 4 minutes."""
    command: list[str | Path] = ["timeout", "--signal=INT", "240", MATIDENT, "run", job, "--data-dir", folder]
    run = subprocess.run([*command, "--json", *flags], capture_output=True, text=True, env=ENVIRONMENT)
    result: Result = json.loads(run.stdout or '{"parameters": [], "converged": false, "verdict": {}}')
    return result


def fit_draw(job: Path, writer: Writer, flags: list[str], seed: int) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        writer(Path(folder), np.random.default_rng(seed))
        return fit(job, Path(folder), flags)


def is_doubted(result: Result) -> bool:
    """Whether it has a suspect, or a grade below "noise"."""
    return result["verdict"].get("grade") != "noise" or bool(result["verdict"]["suspects"])


def spring_noise() -> Writer:
    return table_noise("mass-spring-damper", "response.csv", lambda _: [1e-3, 1e-3])


def column_noise() -> Writer:
    return table_noise("confined-compression", "data.csv",
                       lambda table: [0, *(0.01 * abs(table[:, 2:]).max(axis=0))])


def arm_noise() -> Writer:
    return table_noise("flexible-manipulator", "data.csv", lambda _: [0.2], 2 * np.pi / 20000)


def bar_noise() -> Writer:
    return table_noise("viscoplastic-bar", "boundary.csv",
                       lambda table: list(0.1 * np.sqrt(np.mean(table[:, 1:] ** 2, axis=0))))
