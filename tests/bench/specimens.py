"""Homogeneous tests whose records NumPy makes from closed forms, so that a mistake can act on the specimen.

Each has an area of 20 mm² and a gauge length of 50 mm.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from draws import Array

AREA, LENGTH = 20.0, 50.0


@dataclass
class Specimen:
    law: str
    truth: dict[str, float]
    times: Array
    load: Array
    # The response to a load at the times. The specimen has settled under its first value.
    respond: Callable[[Array, Array], Array]
    force_driven: bool = False

    def job(self) -> dict[str, Any]:
        """It starts at 1.7 times the truth."""
        travel, force = {"displacement": "m.travel"}, {"force": "m.force"}
        return {
            "model": {"point": {"test": "uniaxial", "incompressible": True, "area": AREA,
                                "gauge_length": LENGTH}, "material": self.law},
            "parameters": {name: {"start": 1.7 * value} for name, value in self.truth.items()},
            "experiments": [{"data": {"m": "data.csv"}, "load": force if self.force_driven else travel,
                             "measure": travel if self.force_driven else force}],
        }


def rubber(c10: float, c01: float) -> Callable[[Array, Array], Array]:
    def respond(_: Array, travel: Array) -> Array:
        # P = 2 (c10 + c01 / λ) (λ - 1 / λ²)
        stretch = 1 + travel / LENGTH
        return AREA * 2 * (c10 + c01 / stretch) * (stretch - stretch**-2)

    return respond


def fading(times: Array, values: Array, tau: float) -> Array:
    """∫ exp(-(t - s) / τ) d values(s), exact for values that are linear between the times."""
    memory = np.zeros_like(values)
    for k, step in enumerate(np.diff(times) / tau):
        memory[k + 1] = np.exp(-step) * memory[k] - np.expm1(-step) / step * (values[k + 1] - values[k])
    return memory


def relaxing(lasting: float, passing: float, tau: float) -> Callable[[Array, Array], Array]:
    return lambda times, travel: AREA / LENGTH * (lasting * travel + passing * fading(times, travel, tau))


def creeping(lasting: float, passing: float, tau: float) -> Callable[[Array, Array], Array]:
    # J(t) = 1 / E_inf - (1 / E_inf - 1 / E_0) exp(-t E_inf / (τ E_0)), with E_0 = E_inf + E1
    instant = lasting + passing
    return lambda times, force: LENGTH / AREA * (
        force / lasting - (1 / lasting - 1 / instant) * fading(times, force, tau * instant / lasting))


def yielding(modulus: float, limit: float, hardening: float) -> Callable[[Array, Array], Array]:
    def respond(_: Array, travel: Array) -> Array:
        # σ = min(E ε, E (σ_y + h ε) / (E + h)), as long as the strain grows
        strain = travel / LENGTH
        return AREA * modulus * np.minimum(strain, (limit + hardening * strain) / (modulus + hardening))

    return respond


def specimens() -> dict[str, Specimen]:
    times = np.linspace(0, 60, 241)

    def path(*corners: tuple[float, float]) -> Array:
        points = np.array([(0, 0), *corners], dtype=np.float64)
        return np.interp(times, points[:, 0], points[:, 1])

    return {
        "rubber in tension": Specimen("mooney_rivlin", {"c10": 0.3, "c01": 0.1}, times, path((60, 75)),
                                      rubber(0.3, 0.1)),
        "gel in compression": Specimen("neo_hooke", {"c10": 0.02}, times, path((60, -20)), rubber(0.02, 0)),
        "rubber in a cycle": Specimen("neo_hooke", {"c10": 0.45}, times, path((35, 40), (60, 15)),
                                      rubber(0.45, 0)),
        "polymer in relaxation": Specimen("linear_viscoelastic", {"E_inf": 800, "E1": 500, "tau1": 9}, times,
                                          path((8, 0.5), (60, 0.5)), relaxing(800, 500, 9)),
        "polymer in cycles": Specimen("linear_viscoelastic", {"E_inf": 60, "E1": 90, "tau1": 3}, times,
                                      path((10, 1), (20, 0.6), (30, 1.5), (45, 1.5), (60, 1.9)),
                                      relaxing(60, 90, 3)),
        "metal in tension": Specimen("von_mises", {"E": 70000, "sigma_y": 220, "h": 2500}, times,
                                     path((60, 0.8)), yielding(70000, 220, 2500)),
        "polymer in creep": Specimen("linear_viscoelastic", {"E_inf": 1500, "E1": 900, "tau1": 6}, times,
                                     path((6, 300), (40, 300), (46, 100), (60, 100)), creeping(1500, 900, 6),
                                     force_driven=True),
    }
