"""The cards of rubber, tissue and temperature, put into each solver's published formulas."""

import math
import re
import unittest
from xml.etree import ElementTree

import numpy as np
import test_cards
from lab import EXAMPLES
from test_cards import TIME, CardTest, febio_values, numbers_after
from test_metal_cards import dyna_fields

STRETCH = 1 + np.interp(TIME, [0, 0.4, 0.6, 1], [0, 1.2, 0.3, 1.5])
STRAINS = np.c_[STRETCH - 1]
YEOH = {"c10": 0.3, "c20": -0.01, "c30": 0.002}
# The formulas in time are integrated on these.
FINE = np.linspace(0, 1, 20001)
FINE_STRETCH = np.interp(FINE, TIME, STRETCH)


def yeoh(constants, stretch):
    """The energy and the true stress of an incompressible bar."""
    excess = stretch**2 + 2 / stretch - 3
    slope = sum(n * c * excess**(n - 1) for n, c in enumerate(constants, 1))
    return sum(c * excess**n for n, c in enumerate(constants, 1)), 2 * slope * (stretch**2 - 1 / stretch)


def hereditary(constants, fractions, times, pace=1.0):
    """Simo's integral over the deviatoric second Piola-Kirchhoff stress, along and across the bar."""
    squares = np.c_[FINE_STRETCH**2, 1 / FINE_STRETCH]
    instant = yeoh(constants, FINE_STRETCH)[1][:, None] * [2 / 3, -1 / 3] / squares
    stress, steps = instant.copy(), np.diff(FINE) * pace
    for fraction, time in zip(fractions, times):
        lag = np.zeros(2)
        for k, step in enumerate(steps, 1):
            lag += (1 - math.exp(-step / time)) * ((instant[k] + instant[k - 1]) / 2 - lag)
            stress[k] -= fraction * lag
    return ((stress * squares) @ [1, -1])[::100]


def network(stress_of, rate_of):
    """The stress of a spring whose dashpot stretches at `rate_of(stress, chain stretch)`, by midpoints."""
    def slope(creep, stretch):
        stress = stress_of(stretch / math.exp(creep))
        chain = math.sqrt((math.exp(2 * creep) + 2 * math.exp(-creep)) / 3)
        return math.copysign(rate_of(abs(stress), chain), stress)

    creeps, step = [0.0], FINE[1]
    for before, after in zip(FINE_STRETCH, FINE_STRETCH[1:]):
        middle = creeps[-1] + step / 2 * slope(creeps[-1], before)
        creeps.append(creeps[-1] + step * slope(middle, (before + after) / 2))
    return stress_of(FINE_STRETCH / np.exp(creeps))[::100]


def principal_stress(energy, stretches):
    """The true stress along x, by differences."""
    shift = np.array([[1e-6], [0], [0]])
    slope = (energy(*(stretches * (1 + shift))) - energy(*(stretches * (1 - shift)))) / 2e-6
    return slope / np.prod(stretches, axis=0)


class PolymerCardTest(CardTest):
    def assert_ours(self, theirs, ours):
        np.testing.assert_allclose(theirs, ours, rtol=0, atol=1e-3 * abs(ours).max())


class Rubber(PolymerCardTest):
    def test_a_prony_series_on_an_energy(self):
        terms = {"g1": 0.2, "tau1": 0.5, "g2": 0.35, "tau2": 0.04}
        ours = self.fit("yeoh", {**YEOH, **terms}, STRAINS, incompressible=True)[:, 0]
        card = self.card("abaqus")
        series = numbers_after(card, "*VISCOELASTIC, TIME=PRONY")
        self.assertEqual(series[1::3], [0, 0])
        energy = numbers_after(card, "*HYPERELASTIC, YEOH, MODULI=INSTANTANEOUS")[:3]
        self.assert_ours(hereditary(energy, series[0::3], series[2::3]), ours)
        card = self.card("ansys")
        series = numbers_after(card, "TB,PRONY,MATID,,2,SHEAR")
        self.assert_ours(hereditary(numbers_after(card, "TB,HYPER")[:3], series[0::2], series[1::2]), ours)
        card = self.card("febio", "--assume", "K=500")
        f = febio_values(card)
        energy = [f["c1"], f["c2"] / 2, f["c3"] / 3]
        self.assert_ours(hereditary(energy, [f["g1"], f["g2"]], [f["t1"], f["t2"]]), ours)
        self.assertAlmostEqual(f["g0"], 0.45)
        self.assertEqual(ElementTree.fromstring(card).findtext("k"), "500")
        self.assert_refused("lsdyna", "The nearest laws are yeoh without that")

    def test_softening(self):
        softening = {"r": 1.9, "m": 0.2, "beta": 0.25}
        ours = self.fit("yeoh", {**YEOH, **softening}, STRAINS, incompressible=True)[:, 0]
        for solver, law, table in [("abaqus", "*HYPERELASTIC, YEOH", "*MULLINS EFFECT"),
                                   ("ansys", "TB,HYPER", "TB,CDM,MATID,,3,PSE2")]:
            card = self.card(solver)
            energy, stress = yeoh(numbers_after(card, law)[:3], STRETCH)
            (r, m, beta), largest = numbers_after(card, table), np.maximum.accumulate(energy)
            damage = np.vectorize(math.erf)((largest - energy) / (m + beta * largest)) / r
            self.assert_ours(stress * (1 - damage), ours)
        self.assert_refused("febio", "The nearest law is", "--assume", "K=500")

    def test_networks(self):
        flow = {"gb1": 0.6, "taub1": 0.3, "mb1": 2.5, "cb1": -0.5, "xib1": 0.02}
        ours = self.fit("yeoh", {**YEOH, **flow}, STRAINS, incompressible=True)[:, 0]
        card = self.card("abaqus")
        energy = numbers_after(card, "*HYPERELASTIC, YEOH, MODULI=INSTANTANEOUS")[:3]
        ratio = float(re.findall(r"SRATIO=(.*), LAW=BERGSTROM-BOYCE", card)[0])
        a, m, c, e = numbers_after(card, "*VISCOELASTIC, NONLINEAR")
        viscous = network(lambda stretch: ratio * yeoh(energy, stretch)[1],
                          lambda stress, chain: a * (chain - 1 + e)**c * stress**m)
        self.assert_ours((1 - ratio) * yeoh(energy, STRETCH)[1] + viscous, ours)
        self.assert_refused("ansys", "neo_hooke with one network")

        ours = self.fit("neo_hooke", {"c10": 0.3, **flow}, STRAINS, incompressible=True)[:, 0]
        card = self.card("ansys", "--assume", "K=500")
        lasting, _, fading, _, rate, c, m, e = numbers_after(card, "TB,BB,MATID,,,ISO")
        # Both its stress and its rate are the norms of deviators.
        root = math.sqrt(2 / 3)
        viscous = network(lambda stretch: fading * (stretch**2 - 1 / stretch),
                          lambda stress, chain: root * rate * (chain - 1 + e)**c * (root * stress)**m)
        self.assert_ours(lasting * (STRETCH**2 - 1 / STRETCH) + viscous, ours)

    def test_the_polynomial(self):
        terms = {"c10": 0.3, "c01": 0.05, "c11": 0.004, "c02": 0.003, "c30": 0.002}
        ours = self.fit("polynomial", terms, STRAINS, incompressible=True)[:, 0]
        powers = [(order - j, j) for order in (1, 2, 3) for j in range(order + 1)]

        def stress(constants):
            def energy(x, *_):
                return sum(c * (x**2 + 2 / x - 3)**i * (2 * x + x**-2 - 3)**j
                           for c, (i, j) in zip(constants, powers))
            return principal_stress(energy, np.array([STRETCH, STRETCH**-0.5, STRETCH**-0.5]))

        self.assert_ours(stress(numbers_after(self.card("abaqus"), "*HYPERELASTIC, POLYNOMIAL, N=3")), ours)
        self.assert_ours(stress(numbers_after(self.card("ansys"), "TB,HYPER,MATID,,3,POLY")), ours)
        dyna = dyna_fields(self.card("lsdyna"))
        self.assert_ours(stress([dyna.get(f"C{i}{j}", 0) for i, j in powers]), ours)
        self.assert_refused("febio", "The nearest law that it has is ogden")

    def test_a_card_is_refused_before_the_fit(self):
        run = self.run_client("run", EXAMPLES / "filled-rubber/job.yaml", "--export",
                              f"lsdyna={self.folder}/card.k")
        self.assertEqual(run.returncode, 2)
        self.assertIn("The nearest laws are", run.stderr)
        self.assertEqual(self.ask_json("list")["jobs"], [])


class Tissue(PolymerCardTest):
    solve, assert_near = test_cards.Calculix.solve, test_cards.Calculix.assert_near
    check = test_cards.Calculix.check

    def test_calculix_runs_the_foam_and_the_polynomial(self):
        self.check("ogden_foam", {"G1": 0.4, "alpha1": 5, "G2": 0.05, "alpha2": -2, "nu": 0.15}, -0.5, True)
        self.check("polynomial", {"c10": 0.3, "c01": 0.05, "c11": 0.01, "c21": 0.003, "c03": 0.001, "K": 6},
                   1, True)

    def test_foam(self):
        ours = self.fit("ogden_foam", {"G1": 0.4, "alpha1": 5, "nu": 0.2}, np.c_[-0.6 * TIME])[:, 0]
        squeezed = 1 - 0.6 * TIME
        dyna = dyna_fields(self.card("lsdyna"))
        for mu, alpha, n in [numbers_after(self.card("ansys"), "TB,HYPER,MATID,,1,FOAM"),
                             (dyna["C1"], dyna["B1"], dyna["N"])]:
            def energy(x, y, z):
                return mu / alpha * (x**alpha + y**alpha + z**alpha + (x * y * z)**(-n * alpha) / n)
            self.assert_ours(principal_stress(energy, np.array([squeezed, *[squeezed**-0.2] * 2])), ours)

    def test_tissue(self):
        stretch = 1 + 0.3 * TIME
        shape, excess = stretch**2 - 1 / stretch, stretch**2 + 2 / stretch - 3
        skin = {"c1": 0.2, "c2": 3}
        ours = self.fit("veronda_westmann", skin, np.c_[stretch - 1], incompressible=True)[:, 0]
        f = febio_values(self.card("febio", "--assume", "K=500"))
        self.assert_ours(f["c1"] * f["c2"] * (2 * np.exp(f["c2"] * excess) - 1 / stretch) * shape, ours)

        ours = self.fit("fibre_reinforced", {"c10": 0.2, "kf1": 3, "bf1": 2}, np.c_[stretch - 1],
                        incompressible=True)[:, 0]
        f = febio_values(self.card("febio", "--assume", "K=500"))
        c10, _, k1, k2, _ = numbers_after(self.card("abaqus"), "*ANISOTROPIC HYPERELASTIC, HOLZAPFEL")
        for matrix, ksi, alpha, beta in [(f["c1"], f["ksi"], f["alpha"], f["beta"]), (c10, k1, k2, 2)]:
            fibre = ksi * (stretch**2 - 1)**(beta - 1) * np.exp(alpha * (stretch**2 - 1)**beta)
            self.assert_ours(2 * matrix * shape + 2 * fibre * stretch**2, ours)

        ours = self.fit("holmes_mow", {"E": 2, "nu": 0, "b": 0.7}, np.c_[stretch - 1])[:, 0]
        f = febio_values(self.card("febio"))
        growth = np.exp(f["beta"] * (stretch**2 - 1 - 2 * np.log(stretch)))
        self.assert_ours(f["E"] / 2 * (stretch - 1 / stretch) * growth, ours)


class Temperature(PolymerCardTest):
    def sweeps(self, *flags):
        result = self.ask_json("run", EXAMPLES / "dma-sweeps/job.yaml", *flags)
        self.job = result["job_id"]
        return result, *np.array([[row["celsius"], row["log_shift"]] for row in result["shifts"]]).T

    def test_shifts(self):
        result, celsius, ours = self.sweeps()
        abaqus = self.card("abaqus")
        for reference, c1, c2 in [numbers_after(abaqus, "*TRS"),
                                  numbers_after(self.card("ansys"), "TB,SHIFT,MATID,,3,WLF")]:
            warmer = celsius - reference
            np.testing.assert_allclose(-c1 * warmer / (c2 + warmer), ours, atol=1e-6)
        terms, times = numbers_after(abaqus, "*VISCOELASTIC"), np.array(result["moduli"]["time"])
        lost = sum(g * (1 - np.exp(-times / tau)) for g, tau in zip(terms[0::3], terms[2::3]))
        np.testing.assert_allclose(numbers_after(abaqus, "*ELASTIC")[0] * (1 - lost),
                                   result["moduli"]["relaxation"], rtol=1e-3)
        self.assert_refused("lsdyna", "--assume isothermal=1")
        self.assertIn("at 60 °C alone", self.card("lsdyna", "--assume", "isothermal=1"))

        _, celsius, ours = self.sweeps("--set", "model.material.shift=arrhenius")
        reference, energy = numbers_after(self.card("abaqus"), "*TRS, DEFINITION=ARRHENIUS")
        self.assertEqual(numbers_after(self.card("ansys"), "TB,SHIFT,MATID,,2,TN")[0], reference)
        for over_gas_constant in (energy / 8.314462618, numbers_after(self.card("ansys"), "TB,SHIFT")[1]):
            theirs = over_gas_constant * (1 / (celsius + 273.15) - 1 / (reference + 273.15))
            np.testing.assert_allclose(theirs, ours * math.log(10), atol=1e-6)

    def test_a_series_is_as_long_as_the_card_allows(self):
        self.sweeps("--export", f"febio={self.folder}/card.xml", "--assume", "isothermal=1")
        values = febio_values((self.folder / "card.xml").read_text())
        self.assertEqual(("t6" in values, "t7" in values), (True, False))

    def test_expansion(self):
        rows = [f"{t},{0.001 + 8e-5 * t},{20 + t}" for t in range(20)]
        (self.folder / "m.csv").write_text("\n".join(["time,strain,T [°C]", *rows]))
        (self.folder / "job.yaml").write_text("""
model: {point: {test: uniaxial}, material: isotropic_elastic}
parameters: {E: {start: 500}, nu: 0.3, alpha_T: {start: 0}}
experiments: {data: {m: m.csv}, temperature: m.T, load: {nominal_stress: 1}, measure: {strain: m.strain}}""")
        self.job = self.ask_json("run", self.folder / "job.yaml")["job_id"]
        for theirs in (numbers_after(self.card("abaqus"), "*EXPANSION")[0],
                       numbers_after(self.card("calculix"), "*EXPANSION")[0],
                       float(re.findall(r"MP,ALPX,MATID,(.*)", self.card("ansys"))[0]),
                       dyna_fields(self.card("lsdyna"))["MULT"]):
            self.assertAlmostEqual(theirs / 8e-5, 1, 5)
        self.assert_refused("febio", "has no thermal expansion")


if __name__ == "__main__":
    unittest.main()
