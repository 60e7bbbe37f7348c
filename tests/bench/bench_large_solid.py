"""An elastic fit of a cube with a million unknowns, beside the same with a tenth of them.

The cube is clamped below, and pulled and sheared on top. Its face is seen by cameras. Both take multigrid.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from harness import MATIDENT, Command, Verdicts, peak_memory, timed, values_of
from shares import sampled

TRUTH = {"E": 1000.0, "nu": 0.35}
JOB = """
model: {solid: {mesh: mesh.msh}, material: isotropic_elastic}
parameters: {E: {start: 2000}, nu: {start: 0.25}}
solver: {linear: multigrid}
experiments:
  - data: {dic: {frames: dic.csv}}
    boundary: [{at: "1", fix: [x, y, z]}, {at: "2", traction: {x: 1, z: 5}}]
    measure: {displacement: dic}
"""


def write_mesh(path: Path, n: int) -> None:
    """A unit cube of n^3 linear hexahedra, with the groups 1 below and 2 on top."""
    number = 1 + np.arange((n + 1) ** 3).reshape(n + 1, n + 1, n + 1)
    corners = np.stack([number[i:n + i, j:n + j] for i, j in [(0, 0), (1, 0), (1, 1), (0, 1)]], axis=-1)
    blocks = [([3, 2, 1, 1], corners[:, :, 0]), ([3, 2, 2, 2], corners[:, :, n]),
              ([5, 2, 3, 1], np.concatenate([corners[:, :, :n], corners[:, :, 1:]], axis=-1))]
    elements = [head + row for head, block in blocks for row in block.reshape(-1, block.shape[-1]).tolist()]
    with path.open("w") as file:
        file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{number.size}\n")
        np.savetxt(file, np.c_[number.ravel(), np.indices(number.shape).reshape(3, -1).T / n], "%.10g")
        file.write(f"$EndNodes\n$Elements\n{len(elements)}\n")
        file.writelines(f"{k} {' '.join(map(str, row))}\n" for k, row in enumerate(elements, 1))
        file.write("$EndElements\n")


def fit(folder: Path, n: int) -> tuple[float, float]:
    folder.mkdir()
    write_mesh(folder / "mesh.msh", n)
    (folder / "job.yaml").write_text(JOB)
    x, z = np.random.default_rng(0).uniform(0.02, 0.98, (2, 5000))
    np.savetxt(folder / "dic.csv", np.c_[x, 0 * x, z, x, x, x], "%.6f", ",", header="x,y,z,u,v,w",
               comments="")
    timed([MATIDENT, "simulate", folder / "job.yaml", "--output", folder / "data", "--noise", "0.002",
           "--set", f"parameters={TRUTH}"])
    command: Command = [MATIDENT, "run", folder / "job.yaml", "--data-dir", folder / "data", "--json"]
    with sampled(command) as under_perf:
        started = time.perf_counter()
        peaks, printed = peak_memory(under_perf)
        seconds = time.perf_counter() - started
    print(f"{3 * (n + 1) ** 2 * n} unknowns: {seconds:.1f} s, {peaks['matident-worker']:.0f} MB, "
          f"{values_of(printed)}", flush=True)
    errors = [abs(value / TRUTH[name] - 1) for name, value in values_of(printed).items()]
    verdicts.at_most("largest error of a parameter, %", 100 * max(errors), 0.5)
    return seconds, peaks["matident-worker"]


verdicts = Verdicts()
with tempfile.TemporaryDirectory() as scratch:
    small, large = fit(Path(scratch, "small"), 31), fit(Path(scratch, "large"), 69)
    verdicts.at_most("times the time", large[0] / small[0], 15)
    verdicts.at_most("times the memory", large[1] / small[1], 12)
verdicts.exit()
