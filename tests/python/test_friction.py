"""A rough ball on a thin rubber layer, against CalculiX."""

import re
import subprocess
import unittest

import numpy as np
from lab import LabTest

BALL, DEPTH, C10, BULK = 20, 0.1, 1, 100


def grid(first, xs, ys, place=lambda x, y: (x, y)):
    """Quadratic quadrilaterals between these lines. Returns the deck's lines, and the nodes and elements."""
    xs, ys = (np.interp(np.arange(2 * len(at) - 1) / 2, range(len(at)), at) for at in (xs, ys))
    nodes = first + np.arange(len(xs) * len(ys)).reshape(len(xs), len(ys))
    elements = nodes[1::2, 1::2]
    lines = ["*NODE", *(f"{nodes[i, j]}, {place(x, y)[0]:.10f}, {place(x, y)[1]:.10f}"
                        for i, x in enumerate(xs) for j, y in enumerate(ys) if i % 2 + j % 2 < 2),
             "*ELEMENT, TYPE=CAX8R, ELSET=ALL"]
    around = [(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0)]
    lines += [", ".join(str(n) for n in [middle, *(middle + len(ys) * i + j for i, j in around)])
              for middle in elements.flat]
    return lines, nodes, elements


def calculix_deck(friction):
    radii = np.r_[np.linspace(0, 2.4, 21), 2.4 + 2.6 * np.linspace(0, 1, 11)[1:] ** 1.8]
    layer, layer_nodes, layer_elements = grid(1, radii, 1 - np.linspace(1, 0, 7) ** 1.5)
    ball, ball_nodes, ball_elements = grid(10001, np.linspace(0, 0.15, 27), [BALL, BALL - 0.05],
                                           lambda a, r: (r * np.sin(a), 1 + BALL - r * np.cos(a)))
    moved = sorted(set(ball_nodes.flat) - set(ball_elements.flat))
    return [*layer, *ball, "*NSET, NSET=BASE", *layer_nodes[:, 0], "*NSET, NSET=AXIS", *layer_nodes[0, 1:],
            "*NSET, NSET=BALL", *moved,
            "*SURFACE, NAME=TOP", *(f"{element}, S3" for element in layer_elements[:22, -1]),
            "*SURFACE, NAME=TOOL", *(f"{element}, S1" for element in ball_elements.flat),
            "*MATERIAL, NAME=RUBBER", "*HYPERELASTIC, NEO HOOKE", f"{C10}, {2 / BULK}",
            "*SOLID SECTION, ELSET=ALL, MATERIAL=RUBBER",
            "*CONTACT PAIR, INTERACTION=ROUGH, TYPE=SURFACE TO SURFACE", "TOP, TOOL",
            "*SURFACE INTERACTION, NAME=ROUGH", "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR", "10000",
            "*FRICTION", f"{friction}, 1000", "*BOUNDARY", "BASE, 1, 2", "AXIS, 1", "BALL, 1",
            "*STEP, NLGEOM, INC=999", "*STATIC", "0.05, 1, 1e-4, 0.05", "*BOUNDARY", f"BALL, 2, 2, {-DEPTH}",
            "*NODE PRINT, NSET=BASE, TOTALS=ONLY", "RF", "*END STEP"]


class Friction(LabTest):
    def ours(self, friction):
        (self.folder / "load.csv").write_text(f"time,depth\n0,0\n1,{DEPTH}\n")
        (self.folder / "job.yaml").write_text(f"""
            model: {{solid: {{layer: {{thickness: 1, radius: 5}}}}, material: neo_hooke}}
            parameters: {{c10: {C10}, K: {BULK}}}
            experiments:
              data: {{load: load.csv, out: out.csv}}
              boundary:
                - {{at: bottom, fix: [x, y]}}
                - {{at: top, tool: {{shape: ball, radius: {BALL}, friction: {friction}}}, depth: load.depth}}
              measure: {{force: out.force}}""")
        self.ask("simulate", self.folder / "job.yaml", "--output", self.folder / str(friction))
        return np.loadtxt(self.folder / str(friction) / "out.csv", delimiter=",", skiprows=1)[-1, -1]

    def test_the_force_is_that_of_calculix(self):
        (self.folder / "ball.inp").write_text("\n".join(map(str, calculix_deck(0.1))) + "\n")
        log = subprocess.run(["ccx", "ball"], cwd=self.folder, capture_output=True, text=True).stdout
        self.assertNotIn("*ERROR", log)
        time, force = re.findall(r"time +(\S+)\s+\S+ +(\S+)", (self.folder / "ball.dat").read_text())[-1]
        self.assertEqual(float(time), 1)
        # It reports a wedge of two degrees.
        theirs = 180 * float(force)
        self.assertAlmostEqual(self.ours(0.1) / theirs, 1, delta=0.02)
        self.assertLess(self.ours(0) / theirs, 0.95, "friction hardly matters here")


if __name__ == "__main__":
    unittest.main()
