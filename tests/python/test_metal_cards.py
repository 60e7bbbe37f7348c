"""LS-DYNA's cards by the formulas of its manual, and the cards of metals at finite strain."""

import re
import subprocess
import unittest

import meshio
import numpy as np
from lab import EXAMPLES
from test_cards import OGDEN, STEEL, TIME, WOOD, CardTest, numbers_after

STRAINS = np.c_[0.05 * TIME]
SHARED = EXAMPLES.parents[1] / "shared"


def dyna_fields(deck):
    """The values under each name. A line of names stands above each line of ten columns for each field."""
    fields = {}
    for names, values in re.findall(r"^\$((?: +[A-Z][A-Z\d]*)+) *\n((?: {1,}[-\d].*))", deck, re.M):
        for start in range(0, len(values), 10):
            if name := f" {names}"[start:start + 10].strip():
                fields.setdefault(name, []).append(float(values[start:start + 10]))
    return {name: values[0] if len(values) == 1 else np.array(values) for name, values in fields.items()}


def dyna_curve(deck):
    return np.array(deck.split("true stress\n")[-1].split("*")[0].split(), float).reshape(-1, 2).T


class Dyna(CardTest):
    def test_prony_terms_are_moduli_and_rates(self):
        values = {"E_inf": 1200, "E1": 800, "tau1": 0.4, "nu": 0.38}
        self.fit("linear_viscoelastic", values, np.c_[0.01 * TIME])
        card = dyna_fields(self.card("lsdyna"))
        np.testing.assert_allclose(card["BETAI"], [0, 2.5])
        np.testing.assert_allclose(9 / (3 / card["GI"] + 1 / card["KI"]), [1200, 800], 1e-4)

    def test_ogden_and_the_minor_poisson_ratios(self):
        stretch = 1 + 3 * TIME
        ours = self.fit("ogden", OGDEN, np.c_[stretch - 1], incompressible=True)[:, 0]
        card = dyna_fields(self.card("lsdyna"))
        terms = [(card[f"MU{i}"], card[f"ALPHA{i}"]) for i in "123"]
        theirs = sum(mu * (stretch**alpha - stretch**(-alpha / 2)) for mu, alpha in terms)
        np.testing.assert_allclose(theirs, ours, rtol=1e-5, atol=1e-9)
        self.fit("orthotropic_elastic", WOOD, np.c_[0.01 * TIME])
        card = dyna_fields(self.card("lsdyna"))
        self.assertAlmostEqual(card["PRCA"] / card["EC"] * card["EA"], WOOD["nu13"], 4)

    def test_a_curve_with_a_rate(self):
        ours = self.fit("von_mises", {**STEEL, "Q": 100, "b": 30, "D": 40, "q": 5}, STRAINS)[-1, 0]
        deck = self.card("lsdyna")
        card, static = dyna_fields(deck), np.interp(0.05 - ours / STEEL["E"], *dyna_curve(deck))
        self.assertEqual((card["VP"], card["SIGY"]), (1, 0))
        self.assertAlmostEqual(static * (1 + (0.05 / card["C"])**(1 / card["P"])) / ours, 1, delta=2e-3)
        self.assertEqual(numbers_after(self.card("abaqus"), "*RATE DEPENDENT, TYPE=POWER LAW"), [40, 5])
        self.assertEqual(numbers_after(self.card("ansys"), "TB,RATE,MATID,,2,PERZYNA"), [0.2, 40])
        self.assertIn("EXTRAPOLATED", deck)

    def test_johnson_cook_has_another_order_in_each_solver(self):
        law = {"A": 300, "B": 600, "n": 0.5, "C": 0.02, "m": 1.2, "T_melt": 1500, "T_ref": 300, "rate0": 1e-3}
        self.fit("johnson_cook", {"E": 2e5, "nu": 0.3, "T": 400, **law}, STRAINS)
        self.assertIn("       300       600       0.5      0.02       1.2      1500       300     0.001\n",
                      self.card("lsdyna"))
        abaqus = self.card("abaqus")
        self.assertEqual(numbers_after(abaqus, "*PLASTIC, HARDENING=JOHNSON COOK"),
                         [300, 600, 0.5, 1.2, 1500, 300])
        self.assertEqual(numbers_after(abaqus, "*RATE DEPENDENT, TYPE=JOHNSON COOK"), [0.02, 1e-3])

    def test_sheets(self):
        self.fit("hill", {**STEEL, "h": 900, "r0": 1.8, "r45": 1.2, "r90": 2.3}, STRAINS)
        card = dyna_fields(self.card("lsdyna"))
        self.assertEqual([card[name] for name in ("HR", "R00", "R45", "R90")], [3, 1.8, 1.2, 2.3])
        alphas = {f"alpha{i}": 0.96 + i / 100 for i in range(1, 9)}
        self.fit("yld2000", {**STEEL, "h": 900, "a": 8, **alphas}, STRAINS)
        card = dyna_fields(self.card("lsdyna"))
        np.testing.assert_allclose([card[name.upper()] for name in alphas], list(alphas.values()))
        self.assertEqual((card["A"], card["HARD"]), (8, -card["LCID"]))
        self.assert_refused("abaqus", "has no law that equals")


class TrueCurves(CardTest):
    def test_a_tensile_file_gives_a_card_of_true_stresses(self):
        if not SHARED.is_dir():
            self.skipTest("../shared is absent")
        self.job = self.ask_json("run", EXAMPLES.parent / "tests/cases/304l-tension.yaml",
                                 "--data-dir", SHARED / "cases/304l-tension")["job_id"]
        table = numbers_after(self.card("abaqus"), "*PLASTIC")
        self.assertAlmostEqual(np.interp(0.45, table[1::2], table[0::2]) / 909, 1, delta=0.025)

    def test_calculix_gives_the_force_of_the_necking_sheet(self):
        # CalculiX makes a solid of a plane element, which is in plane stress only if it is thin.
        sheet, thin = EXAMPLES / "necking-sheet", 0.05
        self.job = self.ask_json("run", sheet / "job.yaml")["job_id"]
        card, mesh = self.card("calculix"), meshio.read(sheet / "mesh.msh")
        edges = [np.flatnonzero(np.isclose(mesh.points[:, 0], x)) for x in (-14, 14)]
        name = re.findall(r"\*MATERIAL, NAME=(\w+)", card)[0]
        deck = ["*NODE", *(f"{n}, {x:.9f}, {y:.9f}" for n, (x, y, _) in enumerate(mesh.points, 1)),
                "*ELEMENT, TYPE=CPS6, ELSET=SHEET",
                *(", ".join(map(str, [n, *cell + 1]))
                  for n, cell in enumerate(mesh.cells_dict["triangle6"], 1)),
                "*NSET, NSET=RIGHT", *(f"{n + 1}," for n in edges[1]), card.strip(),
                f"*SOLID SECTION, ELSET=SHEET, MATERIAL={name}", str(thin)]
        for path in sorted(sheet.glob("dic/frame_*.csv"))[1:]:
            frame = np.genfromtxt(path, delimiter=",", skip_header=1)
            deck += ["*STEP, NLGEOM, INC=1000", "*STATIC", "1, 1", "*BOUNDARY"]
            for nodes in edges:
                for node, moved in zip(nodes, self.motion_at(mesh.points[nodes], frame)):
                    deck += [f"{node + 1}, {axis}, {axis}, {moved[axis - 1]:.9f}" for axis in (1, 2)]
            deck += ["*NODE PRINT, NSET=RIGHT, TOTALS=ONLY, FREQUENCY=1000", "RF", "*END STEP"]
        (self.folder / "sheet.inp").write_text("\n".join(deck) + "\n")
        subprocess.run(["ccx", "sheet"], cwd=self.folder, check=True, capture_output=True)
        rows = [line.split() for line in (self.folder / "sheet.dat").read_text().splitlines()]
        theirs = np.array([row[0] for row in rows if len(row) == 3], float) * 1.2 / thin
        measured = 1000 * np.loadtxt(sheet / "machine.csv", delimiter=",", skiprows=1)[2::2, 2]
        error = abs(theirs - measured).max() / measured.max()
        print(f"necking-sheet: {100 * error:.2g} %")
        self.assertLess(error, 0.02)

    @staticmethod
    def motion_at(points, frame):
        """By a polynomial through the frame's points within 2 mm of an edge."""
        near = frame[(abs(frame[:, 0] - points[0, 0]) < 2) & np.isfinite(frame).all(axis=1)]

        def terms(places):
            along, across = places[:, 0] - points[0, 0], places[:, 1] / 10
            return np.polynomial.polynomial.polyvander2d(along, across, [1, 4])

        return terms(points) @ np.linalg.lstsq(terms(near), near[:, 2:4], rcond=None)[0]


if __name__ == "__main__":
    unittest.main()
