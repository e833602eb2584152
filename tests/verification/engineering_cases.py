"""The engineering parts, each with a figure that is known from elsewhere."""
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

Json = dict[str, Any]

# The parts that are not among the daemon's examples.
OWN_JOBS: dict[str, Json] = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in (Path(__file__).parent / "jobs").glob("*.json")
}


@dataclass
class Case:
    example: str
    quantity: str
    source: str
    expected: float
    tolerance: float  # that the tests hold the example to
    read: Callable[[Json], float]


def displacement(probe: int, axis: int, unit: float = 1) -> Callable[[Json], float]:
    return lambda result: float(result["probes"][probe]["displacement"][axis]) / unit


def stress(probe: int, axis: int) -> Callable[[Json], float]:
    return lambda result: float(result["probes"][probe]["stress"][axis][axis]) / 1e6


def intensity(result: Json) -> float:
    return float(result["cracks"][0]["tips"][0]["k1"]) / 1e6


def beam_deflection() -> float:
    """P L³ / 3 E I + 6 P L / 5 G A, in millimetres."""
    load, depth, young, shear = -1e5, 0.1, 210e9, 210e9 / 2.6
    return 1e3 * (4 * load / (young * depth**3) + 1.2 * load / (shear * depth))


def strip_concentration(ratio: float) -> float:
    """Heywood's fit for a hole of this share of the width, on the gross stress."""
    return (2 + (1 - ratio) ** 3) / (1 - ratio)


def inclusion_stress() -> float:
    """Along the load, in a circular inclusion under unit tension in plane strain."""
    matrix, fibre = 3.5 / 2.7, 72 / 2.44
    kappa, fibre_kappa = 3 - 4 * 0.35, 3 - 4 * 0.22
    mean = fibre * (kappa + 1) / (2 * fibre + matrix * (fibre_kappa - 1))
    deviator = fibre * (kappa + 1) / (matrix + kappa * fibre)
    return (mean + deviator) / 2


def sphere_displacement() -> float:
    """Of the inner surface, in micrometres."""
    pressure, inner, young, poisson = 100e6, 0.5, 210e9, 0.3
    shape = (1 - 2 * poisson) * inner**3 + (1 + poisson) / 2
    return 1e6 * pressure * inner * shape / (young * (1 - inner**3))


EDGE_CRACK = 2.83 * 50 * math.sqrt(math.pi * 0.05)

# fmt: off
CASES = [
    Case("cantilever", "end deflection, mm", "Timoshenko's beam", beam_deflection(), 0.01,
         displacement(0, 1, 1e-3)),
    Case("cantilever", "stress at mid-span, MPa", "M c / I", 30, 0.015, stress(1, 0)),
    Case("plate-with-hole", "stress at the hole, MPa", "Heywood's fit", strip_concentration(0.3),
         0.03, stress(0, 0)),
    Case("cook", "deflection of the loaded edge", "the accepted value", 23.97, 0.007,
         displacement(0, 1)),
    Case("nafems-le1", "stress at point D, MPa", "NAFEMS", 92.7, 0.025, stress(0, 1)),
    Case("edge-crack", "K_I, MPa √m", "2.83 σ √(πa)", EDGE_CRACK, 0.03, intensity),
    Case("inclusion", "stress in the fibre, MPa", "closed form, endless matrix",
         inclusion_stress(), 0.03, stress(0, 0)),
    Case("pressure-vessel", "inner displacement, µm", "Lamé", sphere_displacement(), 0.02,
         displacement(0, 0, 1e-6)),
    Case("pressure-vessel", "outer hoop stress, MPa", "Lamé", 150 / 7, 0.05, stress(1, 1)),
    Case("nafems-le10", "stress at point D, MPa", "NAFEMS", -5.38, 0.03, stress(0, 1)),
    Case("lug", "deflection of the tip, mm", "CalculiX", -0.0506, 0.01, displacement(0, 1)),
]
# fmt: on
