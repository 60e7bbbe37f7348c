"""Exported cards against our own stresses: in CalculiX itself, and by the formulas of the other solvers."""

import csv
import json
import re
import shutil
import subprocess
import unittest
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree import ElementTree

import numpy as np
from lab import EXAMPLES, LabTest
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = dict[str, float]

TIME = np.linspace(0, 1, 201)
# The strains along x and y are not in proportion, and turn back.
PATH = np.c_[np.interp(TIME, [0, 0.5, 0.6, 1], [0, 1, 1, -0.3]), np.interp(TIME, [0, 0.5, 1], [0, -0.2, 0.4])]
STEEL = {"E": 2e5, "nu": 0.3, "sigma_y": 280}
OGDEN = {"G1": 0.4, "alpha1": 1.3, "G2": 0.003, "alpha2": 5, "G3": 0.01, "alpha3": -2}
WOOD = {"E1": 11000, "E2": 900, "E3": 500, "nu12": 0.4, "nu13": 0.5, "nu23": 0.45, "G12": 700, "G13": 600,
        "G23": 40}
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def numbers_after(card: str, start: str) -> list[float]:
    """Those on the data lines that follow a keyword of Abaqus or a table of Ansys."""
    found = re.search(rf"^{re.escape(start)}.*\n((?:(?:TBDATA|[-\d]).*\n)+)", card, re.M)
    assert found is not None, f"{start} is not in\n{card}"
    return [float(word) for word in re.split(r"[,\s]+", re.sub(r"TBDATA,\d+,", "", found[1]).strip())]


def febio_values(card: str) -> Values:
    return {node.tag: float(node.text or "") for node in ElementTree.fromstring(card).iter() if not len(node)}


class CardTest(LabTest):
    def setUp(self) -> None:
        super().setUp()
        self.start_daemon()

    def fit(self, law: str, values: Values, strains: Array, name: str = "", **specimen: Any) -> Array:
        """Simulates a homogeneous test, and finds its first value again as the job `self.job`.

        Returns the true stresses, with a column for each of `strains`.
        """
        axes = "xy"[:strains.shape[1]]
        folder = self.folder / f"case-{len(list(self.folder.glob('case-*')))}"
        folder.mkdir()
        np.savetxt(folder / "r.csv", np.c_[TIME, strains], delimiter=",", comments="",
                   header=",".join(["time", *(f"e{axis}" for axis in axes)]))
        places = [{"component": axis} if len(axes) > 1 else {} for axis in axes]
        (folder / "job.yaml").write_text(json.dumps({
            "name": name, "parameters": values,
            "model": {"point": {"test": "biaxial" if len(axes) > 1 else "uniaxial", **specimen},
                      "material": law},
            "solver": {"time_tolerance": 1e-5},
            "experiments": {
                "data": {"r": "r.csv"},
                "load": [{"strain": f"r.e{axis}", **place} for axis, place in zip(axes, places)],
                "measure": [{"true_stress": f"r.s{axis}", **place} for axis, place in zip(axes, places)]}}))
        self.ask("simulate", folder / "job.yaml", "--output", folder / "data")
        first, truth = next(iter(values.items()))
        self.job = self.ask("submit", folder / "job.yaml", "--data-dir", folder / "data",
                            "--set", f"parameters.{first}={{start: {1.1 * truth}}}")
        self.ask("wait", self.job)
        return np.loadtxt(folder / "data/r.csv", delimiter=",", skiprows=1)[:, -len(axes):]

    def card(self, solver: str, *flags: str) -> str:
        return self.ask("export", self.job, "--format", solver, *flags) + "\n"

    def assert_refused(self, solver: str, message: str, *flags: str) -> None:
        run = self.run_client("export", self.job, "--format", solver, *flags)
        self.assertEqual((run.returncode, run.stdout), (2, ""))
        self.assertIn(message, run.stderr)


class Calculix(CardTest):
    def solve(self, card: str, moves: dict[tuple[int, int], Array], finite: bool, angle: float = 0) -> Array:
        """The stresses of a unit cube after each step. `moves` holds du_i/dx_j by (i, j).

        A normal strain that is not given is free, unless there is a shear.
        """
        sheared = any(i != j for i, j in moves)
        lines = ["*NODE", *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in enumerate(CORNERS, 1)),
                 "*ELEMENT, TYPE=C3D8, ELSET=CUBE", "1, 1, 2, 3, 4, 5, 6, 7, 8", card.strip()]
        section = "*SOLID SECTION, ELSET=CUBE, MATERIAL=" + re.findall(r"\*MATERIAL, NAME=(\w+)", card)[0]
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        lines += ["*ORIENTATION, NAME=AXES", f"{cos:.12f}, {sin:.12f}, 0, {-sin:.12f}, {cos:.12f}, 0",
                  section + ", ORIENTATION=AXES"] if angle else [section]
        held, moved = ["*BOUNDARY"], []
        for (i, j), values in moves.items():
            lines += [f"*AMPLITUDE, NAME=A{i}", *(f"{t:.6f}, {value:.10g}" for t, value in zip(TIME, values))]
            moved += [f"*BOUNDARY, AMPLITUDE=A{i}",
                      *(f"{n}, {i + 1}, {i + 1}, {corner[j]}" for n, corner in enumerate(CORNERS, 1))]
        for i in set(range(3)) - {i for i, _ in moves}:
            held += [f"{n}, {i + 1}" for n, corner in enumerate(CORNERS, 1) if sheared or corner[i] == 0]
        # Its plasticity is of first order in the step.
        parts = 10 if "*PLASTIC" in card else 1
        lines += [*held, f"*STEP, INC=9999, NLGEOM={'YES' if finite else 'NO'}",
                  "*CONTROLS, PARAMETERS=FIELD", "1e-7, 1e-5", "*STATIC, DIRECT", f"{TIME[1] / parts}, 1",
                  *moved, f"*EL PRINT, ELSET=CUBE, GLOBAL=YES, FREQUENCY={parts}", "S", "*END STEP"]
        (self.folder / "cube.inp").write_text("\n".join(lines) + "\n")
        log = subprocess.run(["ccx", "cube"], cwd=self.folder, capture_output=True, text=True).stdout
        self.assertEqual(re.findall(r"\*(?:ERROR|WARNING(?!: no degrees of freedom)).*\n.*", log), [])
        rows = re.findall(r"^ +1 +1((?: +\S+E\S+){6})", (self.folder / "cube.dat").read_text(), re.M)
        return np.array([row.split() for row in rows], float)

    def assert_near(self, theirs: Array, ours: Array, what: str) -> None:
        """Within 0.5 % of each step's stress, or of a tenth of the peak where the stress passes zero."""
        sizes = np.maximum(abs(ours).max(axis=1), 0.1 * abs(ours).max())
        self.assertEqual(theirs.shape, ours.shape)
        error = (abs(theirs - ours).max(axis=1) / sizes).max()
        print(f"{what}: {100 * error:.2g} %")
        self.assertLess(error, 0.005, what)

    def check(self, law: str, values: Values, size: float, finite: bool) -> Array:
        ours = self.fit(law, values, size * PATH)
        moves = {(0, 0): size * PATH[:, 0], (1, 1): size * PATH[:, 1]}
        theirs = self.solve(self.card("calculix"), moves, finite)[:, :2]
        # A linear analysis has one step.
        self.assert_near(theirs, ours[1:] if finite or "sigma_y" in values else ours[-1:],
                         f"{law} with {', '.join(values)}")
        return ours

    def test_elastic(self) -> None:
        self.check("isotropic_elastic", {"E": 7e4, "nu": 0.33}, 0.002, False)
        self.check("st_venant_kirchhoff", {"E": 10, "nu": 0.3}, 0.2, True)
        self.check("transversely_isotropic", {"E_radial": 8, "E_axial": 3, "nu_radial": 0.3, "nu_axial": 0.2,
                                              "G_axial": 2}, 0.2, True)
        self.check("orthotropic_elastic", WOOD, 0.002, False)
        shear = 0.002 * PATH[:, :1]
        for pair, column, name in [((0, 2), 4, "G13"), ((1, 2), 5, "G23")]:
            theirs = self.solve(self.card("calculix"), {pair: shear[:, 0]}, False)[:, [column]]
            self.assert_near(theirs, WOOD[name] * shear[-1:], name)
        ours = self.fit("orthotropic_elastic", {**WOOD, "angle": 30}, shear, test="simple_shear")
        theirs = self.solve(self.card("calculix"), {(0, 1): shear[:, 0]}, False, 30)[:, [3]]
        self.assert_near(theirs, ours[-1:], "orthotropic_elastic at 30 degrees")

    def test_hyperelastic(self) -> None:
        # So soft in bulk that the energy of the volume shows.
        laws: list[tuple[str, Values]] = [
            ("neo_hooke", {"c10": 0.3}), ("mooney_rivlin", {"c10": 0.3, "c01": 0.05}),
            ("yeoh", {"c10": 0.3, "c20": -0.01, "c30": 0.002}), ("arruda_boyce", {"mu": 0.5, "lambda_m": 2}),
            ("ogden", {"G1": 0.4, "alpha1": 2.6}), ("ogden", OGDEN)]
        for law, values in laws:
            with self.subTest(law):
                self.check(law, {**values, "K": 6}, 1, True)

    def test_plastic(self) -> None:
        parts: list[Values] = [{}, {"h": 2000}, {"Q": 180, "b": 40}, {"eps0": 0.002, "n": 0.25}]
        for hardening in parts:
            with self.subTest(list(hardening)):
                ours = self.check("von_mises", {**STEEL, **hardening}, 0.008, False)
                self.assertLess(abs(ours).max(), 0.4 * 0.008 * STEEL["E"], "it has not yielded")


class Conventions(CardTest):
    def test_ogden(self) -> None:
        stretch = 1 + 3 * TIME
        ours = self.fit("ogden", OGDEN, np.c_[stretch - 1], incompressible=True)[:, 0]

        def check(factors: list[float], powers: list[float]) -> None:
            """For an energy that is the sum of factor (l1^power + l2^power + l3^power)."""
            theirs = sum(f * p * (stretch**p - stretch**(-p / 2)) for f, p in zip(factors, powers))
            np.testing.assert_allclose(theirs, ours, rtol=1e-5, atol=1e-9)

        abaqus = numbers_after(self.card("abaqus"), "*HYPERELASTIC, OGDEN, N=3")
        check([2 * mu / alpha**2 for mu, alpha in zip(abaqus[0:6:2], abaqus[1:6:2])], abaqus[1:6:2])
        self.assertEqual(abaqus[6:], [0, 0, 0])
        ansys = numbers_after(self.card("ansys", "--assume", "K=500"), "TB,HYPER,MATID,,3,OGDEN")
        check([mu / alpha for mu, alpha in zip(ansys[0:6:2], ansys[1:6:2])], ansys[1:6:2])
        self.assertEqual(ansys[6:], [2 / 500, 0, 0])
        febio = febio_values(self.card("febio", "--assume", "K=500"))
        check([febio[f"c{i}"] / febio[f"m{i}"]**2 for i in "123"], [febio[f"m{i}"] for i in "123"])
        self.assertEqual((febio["k"], febio["pressure_model"]), (500, 2))
        self.assert_refused("calculix", "--assume K=VALUE")
        self.assert_refused("calculix", "above 0", "--assume", "K=-1")
        self.assert_refused("abaqus", "the fit has G1", "--assume", "G1=1")
        self.assert_refused("abaqus", "no use for it", "--assume", "k=1")
        self.assert_refused("csv", "is for a material card", "--assume", "K=500")

    def test_prony(self) -> None:
        values = {"E_inf": 1200, "E1": 800, "tau1": 0.4, "E2": 300, "tau2": 0.05, "nu": 0.38}
        ours = self.fit("linear_viscoelastic", values, np.c_[0.01 * TIME])[:, 0]

        def check(instantaneous: float, shares: list[float], times: list[float]) -> None:
            lost = sum(g * (TIME - tau * (1 - np.exp(-TIME / tau))) for g, tau in zip(shares, times))
            np.testing.assert_allclose(0.01 * instantaneous * (TIME - lost), ours, rtol=1e-3)

        card = self.card("abaqus")
        terms = numbers_after(card, "*VISCOELASTIC, TIME=PRONY")
        for shares in (terms[0::3], terms[1::3]):
            check(numbers_after(card, "*ELASTIC, MODULI=INSTANTANEOUS")[0], shares, terms[2::3])
        card = self.card("ansys")
        for part in ("SHEAR", "BULK"):
            terms = numbers_after(card, f"TB,PRONY,MATID,,2,{part}")
            check(float(re.findall(r"MP,EX,MATID,(.*)", card)[0]), terms[0::2], terms[1::2])
        febio = febio_values(self.card("febio"))
        self.assertAlmostEqual(febio["g0"] + febio["g1"] + febio["g2"], 1)
        check(febio["E"], [febio["g1"], febio["g2"]], [febio["t1"], febio["t2"]])
        self.assert_refused("calculix", "has no law that equals linear_viscoelastic")

    def test_hill(self) -> None:
        sheet = {**STEEL, "r0": 1.8, "r45": 1.2, "r90": 2.3, "L": 1.2, "M": 2, "angle": 35}
        limit = self.fit("hill", sheet, np.c_[0.05 * TIME])[-1, 0]
        ratios = numbers_after(self.card("abaqus"), "*POTENTIAL")
        a, b, c, shear = (1 / ratio**2 for ratio in ratios[:4])
        cos, sin = np.cos(np.radians(35)), np.sin(np.radians(35))
        square = a * cos**4 + b * sin**4 - (a + b - c) * (cos * sin)**2 + 3 * shear * (cos * sin)**2
        self.assertAlmostEqual(limit * np.sqrt(square) / 280, 1, 4)
        np.testing.assert_allclose([1.5 / ratio**2 for ratio in ratios[4:]], [sheet["M"], sheet["L"]])
        self.assertEqual(numbers_after(self.card("ansys"), "TB,HILL"), [*ratios[:4], ratios[5], ratios[4]])
        self.assert_refused("calculix", "has no law that equals hill")

    def test_assumed_r_values_do_not_make_a_von_mises_fit_anisotropic(self) -> None:
        self.fit("von_mises", STEEL, np.c_[0.05 * TIME])
        assumed = [word for name in ("r0", "r45", "r90", "L", "M") for word in ("--assume", f"{name}=2")]
        for solver in ("abaqus", "calculix", "ansys"):
            self.assert_refused(solver, "no use for it", *assumed)

    def test_overstress_and_back_stresses(self) -> None:
        rate, strains = 0.05, np.c_[0.05 * TIME]
        steady = self.fit("von_mises", {**STEEL, "kv": 2, "nv": 3, "sigma_ref": 100}, strains)[-1, 0]
        factor, power = numbers_after(self.card("abaqus"), "*RATE DEPENDENT, TYPE=POWER LAW")
        self.assertAlmostEqual(factor * (steady / 280 - 1)**power / rate, 1, 3)
        initial, _, _, _, power, factor = numbers_after(self.card("ansys"), "TB,RATE,MATID,,6,EVH")
        self.assertAlmostEqual((initial + factor * rate**power) / steady, 1, 4)
        overstress = {"h": 500, "kv": 2, "nv": 3, "sigma_ref": 100}
        last = self.fit("von_mises", {**STEEL, **overstress}, strains)[-1, 0]
        card = self.card("abaqus")
        rates = re.findall(r"\*PLASTIC, RATE=([^,\n]+)", card)
        tables = [numbers_after(card, f"*PLASTIC, RATE={each}") for each in rates]
        stresses = [np.interp(0.05 - last / STEEL["E"], table[1::2], table[0::2]) for table in tables]
        self.assertAlmostEqual(np.interp(rate, np.array(rates, float), stresses) / last, 1, delta=2e-3)

        hardening = {"eps0": 0.001, "n": 0.3, "C1": 2e4, "gamma1": 200, "C2": 900, "gamma2": 0}
        ours = self.fit("von_mises", {**STEEL, **hardening}, strains)[20:, 0]
        plastic = strains[20:, 0] - ours / STEEL["E"]
        abaqus, ansys = self.card("abaqus"), self.card("ansys")
        _, c1, gamma1, c2, gamma2 = backs = numbers_after(abaqus, "*PLASTIC, HARDENING=COMBINED")
        table = numbers_after(abaqus, "*CYCLIC HARDENING")
        theirs = np.interp(plastic, table[1::2], table[0::2]) + c2 * plastic
        np.testing.assert_allclose(theirs + c1 / gamma1 * (1 - np.exp(-gamma1 * plastic)), ours, rtol=1e-3)
        self.assertEqual(numbers_after(ansys, "TB,CHABOCHE,MATID,,2"), backs)
        points = np.array(re.findall(r"TBPT,DEFI,(.*),(.*)", ansys), float)
        np.testing.assert_allclose(np.interp(table[1::2], *points.T), table[0::2], rtol=1e-8)
        self.assert_refused("calculix", "back stresses")

    def test_yeoh_as_febio_computes_it_and_gent(self) -> None:
        stretch = 1 + 2 * TIME
        excess, shape = stretch**2 + 2 / stretch - 3, stretch**2 - 1 / stretch
        ours = self.fit("yeoh", {"c10": 0.3, "c20": 0.01, "c30": 0.002}, np.c_[stretch - 1],
                        incompressible=True)[:, 0]
        febio = febio_values(self.card("febio", "--assume", "K=500"))
        slope = febio["c1"] + febio["c2"] * excess + febio["c3"] * excess**2
        np.testing.assert_allclose(2 * slope * shape, ours, rtol=1e-5, atol=1e-9)

        ours = self.fit("gent", {"mu": 0.5, "Jm": 20}, np.c_[stretch - 1], incompressible=True)[:, 0]
        febio = febio_values(self.card("febio", "--assume", "K=500"))
        ansys = numbers_after(self.card("ansys"), "TB,HYPER,MATID,,,GENT")
        for modulus, limit in [(febio["G"], febio["Jm"]), (ansys[0], ansys[1])]:
            np.testing.assert_allclose(modulus * shape / (1 - excess / limit), ours, rtol=1e-5, atol=1e-9)

    def test_a_prony_series_has_any_length(self) -> None:
        terms = {name: value for k in range(1, 16) for name, value in [(f"E{k}", 50), (f"tau{k}", 2.0**-k)]}
        self.fit("linear_viscoelastic", {"E_inf": 1200, "nu": 0.3, **terms}, np.c_[0.01 * TIME])
        self.assertEqual(len(numbers_after(self.card("abaqus"), "*VISCOELASTIC, TIME=PRONY")), 45)

    def test_a_table_survives_the_resampling_of_abaqus_explicit(self) -> None:
        self.fit("von_mises", {**STEEL, "h": 3000, "Q": 180, "b": 40}, np.c_[0.04 * TIME])
        card = self.card("abaqus")
        table = numbers_after(card, "*PLASTIC")
        stress, strain = np.array(table[0::2]), np.array(table[1::2])
        allowed = float(re.findall(r"RTOL=(.*)", card)[0]) * np.ptp(stress)
        self.assertLess(allowed, 0.01 * STEEL["sigma_y"])
        # It gives up beyond 50 even intervals for each of the table's own.
        grid = np.linspace(0, strain[-1], 50 * (len(strain) - 1))
        self.assertLess(abs(np.interp(strain, grid, np.interp(grid, strain, stress)) - stress).max(), allowed)

    def test_a_law_for_small_strain_gets_no_card_at_large_strain(self) -> None:
        np.savetxt(self.folder / "r.csv", np.c_[0.4 * TIME, 0.8 * TIME + 1e-3 * np.sin(1e4 * TIME**2)],
                   delimiter=",", comments="", header="strain,stress")
        (self.folder / "job.yaml").write_text(json.dumps({
            "model": {"point": {"test": "uniaxial"}, "material": "isotropic_elastic"},
            "parameters": {"E": {"start": 1}, "nu": 0.3},
            "experiments": {"data": {"r": "r.csv"}, "load": {"strain": "r.strain"},
                            "measure": {"nominal_stress": "r.stress"}}}))
        self.job = self.ask_json("run", self.folder / "job.yaml")["job_id"]
        self.assert_refused("abaqus", "fit true_stress over true_strain")
        self.assertIn("small strain", self.card("abaqus", "--assume", "large_strain=1"))

    def test_moduli_that_differ_by_convention(self) -> None:
        strains = np.c_[0.01 * TIME]
        self.fit("neo_hooke", {"c10": 0.3, "K": 50}, strains)
        ansys = numbers_after(self.card("ansys"), "TB,HYPER,MATID,,,NEO")
        np.testing.assert_allclose(ansys, [0.6, 0.04], 1e-5)
        self.fit("orthotropic_elastic", WOOD, strains)
        febio = febio_values(self.card("febio"))
        self.assertAlmostEqual(febio["v31"] / febio["E3"] / (WOOD["nu13"] / WOOD["E1"]), 1, 5)
        self.assertIn("MP,PRXZ,MATID,0.5\n", self.card("ansys"))
        self.fit("holzapfel_gasser_ogden", {"c10": 0.3, "k1": 2, "k2": 9, "kappa": 0.1, "angle": 30, "K": 50},
                 strains)
        self.assertAlmostEqual(febio_values(self.card("febio"))["c"], 0.6, 5)
        np.testing.assert_allclose(numbers_after(self.card("abaqus"), "*ANISOTROPIC HYPERELASTIC"),
                                   [0.3, 0.04, 2, 9, 0.1], 1e-5)

    def test_a_mixture(self) -> None:
        column = EXAMPLES / "confined-compression/job.yaml"
        self.job = self.ask_json("run", column)["job_id"]
        self.assert_refused("febio", "holmes_mow")
        self.assert_refused("abaqus", "has no mixture")
        changes = ["model.permeability=holmes_mow", "parameters.M=0.5", "parameters.n0=0.8",
                   "method=least_squares", "solver.max_iterations=1"]
        run = self.run_client("run", column, "--json", *(f"--set={change}" for change in changes))
        result = json.loads(run.stdout)
        fitted = {p["name"]: p["value"] for p in result["parameters"]}
        run = self.run_client("export", result["job_id"], "--format", "febio", "--assume", "nu=0.25")
        self.assertEqual(run.returncode, 3, run.stderr)
        self.assertIn("NOT CONVERGED", run.stdout)
        febio = febio_values(run.stdout)
        np.testing.assert_allclose([febio[name] for name in ("phi0", "perm", "M", "alpha", "v")],
                                   [0.2, fitted["K0"], 0.5, 2, 0.25])
        self.assertAlmostEqual(febio["E"] * 0.75 / (1.25 * 0.5), fitted["C"])


class Files(CardTest):
    def test_a_name_stays_in_the_comments(self) -> None:
        name = "1 --> <a b=\"c\"> $ /PREP7 " + 60 * "x" + " *STEP, " + 90 * "y"
        self.fit("isotropic_elastic", {"E": 7e4, "nu": 0.33}, np.c_[0.01 * TIME], name)
        for solver, comment, commands in [("abaqus", "**", 3), ("ansys", "!", 2)]:
            lines = self.card(solver).splitlines()
            self.assertEqual(sum(not line.startswith(comment) for line in lines), commands, lines)
            self.assertTrue(all(len(line) < 256 and "$" not in line for line in lines))
        self.assertRegex(self.card("abaqus"), r"\n\*MATERIAL, NAME=[A-Za-z]\w{0,79}\n")
        self.assertEqual(list(febio_values(self.card("febio"))), ["E", "v"])

    def test_no_cell_is_a_formula(self) -> None:
        mass, experiment = "=1+2", "@SUM(1)"
        job = (EXAMPLES / "mass-spring-damper/job.yaml").read_text().replace("cart", json.dumps(mass))
        (self.folder / "job.yaml").write_text(job)
        self.ask("run", self.folder / "job.yaml", "--data-dir", EXAMPLES / "mass-spring-damper", "--set",
                 f"experiments.0.name='{experiment}'", "--export", f"csv={self.folder}/tables")
        texts = {cell for path in (self.folder / "tables").iterdir()
                 for row in csv.reader(path.read_text().splitlines()) for cell in row
                 if not re.fullmatch(r"[-+.\de]*", cell)}
        self.assertIn("'" + experiment, texts)
        self.assertTrue(any(mass in text for text in texts), texts)
        self.assertEqual([text for text in texts if text[0] in "=+-@"], [])

    def test_tables_and_grids_hold_the_fit(self) -> None:
        plate = shutil.copytree(EXAMPLES / "creep-plate", self.folder / "plate")
        # The filter sets this point aside, which must not shift the places of the others.
        with open(plate / "dic/frame_0000.csv", "a") as file:
            file.write("20.5,10.5,9,9\n")
        result = self.ask_json("run", plate / "job.yaml", "--method", "recursive",
                               "--set", "experiments.0.measure.0.rigid_motion=none",
                               "--set", "solver.time_tolerance=0.05", "--export", f"csv={self.folder}/tables",
                               "--export", f"paraview={self.folder}/grids")
        self.assertGreater(result["channels"][0]["set_aside"], 0)
        rows = list(csv.DictReader(self.ask("export", result["job_id"], "--format", "csv").splitlines()))
        self.assertEqual([float(row["value"]) for row in rows], [p["value"] for p in result["parameters"]])
        mapped = [row for row in csv.DictReader((self.folder / "tables/dic.csv").read_text().splitlines())
                  if row["channel"] == "dic.ux" and row["time [s]"] == "1.33"]
        frame = np.genfromtxt(EXAMPLES / "creep-plate/dic/frame_0000.csv", delimiter=",", skip_header=1)
        measured = {(x, y): u for x, y, u, _ in frame}
        self.assertGreater(len(mapped), 700)
        for row in mapped:
            self.assertEqual(float(row["measured"]), measured[float(row["x [mm]"]), float(row["y [mm]"])])
        self.assertAlmostEqual(np.sqrt(np.mean([float(row["residual"])**2 for row in mapped])),
                               result["channels"][0]["curve"]["residual"][0])
        first = ElementTree.parse(self.folder / "grids/dic-1-ux.pvd").findall(".//DataSet")[0]
        array = ElementTree.parse(self.folder / "grids" / first.attrib["file"]).find(".//*[@Name='fitted']")
        assert array is not None and array.text is not None
        fitted = [float(row["fitted"]) for row in mapped]
        np.testing.assert_allclose(np.array(array.text.split(), float), fitted, 1e-6)

    def test_a_request_that_cannot_be_met_is_refused_before_the_fit(self) -> None:
        faults: list[tuple[str, str, str | Path, str]] = [
            ("creep-plate", "--export", f"calculix={self.folder}/card", "has no law that equals"),
            ("creep-plate", "--export", "abaqus", "FORMAT=PATH"),
            ("creep-plate", "--export", f"abacus={self.folder}/card", "Did you mean 'abaqus'"),
            ("creep-plate", "--report", self.folder / "no/report.html", "does not exist"),
            ("graded-bar", "--export", f"abaqus={self.folder}/card", "varies in space"),
            ("viscoplastic-bar", "--export", f"ansys={self.folder}/card", "--assume nu=VALUE"),
            ("cruciform-rubber", "--export", f"febio={self.folder}/card", "overstress branches"),
            ("mass-spring-damper", "--export", f"ansys={self.folder}/card", "has no material")]
        for example, flag, value, message in faults:
            run = self.run_client("run", EXAMPLES / example / "job.yaml", flag, value)
            self.assertEqual(run.returncode, 2, run.stderr)
            self.assertIn(message, run.stderr)
        self.assertEqual(self.ask_json("list")["jobs"], [])


if __name__ == "__main__":
    unittest.main()
