"""The load that breaks a crack over Griffith's, by the crack's length and its angle to the grid."""
import math

from fracture_cases import edge_factor
from workshop import Json, Workshop, spread, table

# In cells: the crack's place across its rows, and what is added to its length; and Poisson's ratio.
VARIANTS = ((0.5, 0, 0.25), (0.5, 0.5, 0), (0, 0.25, 0.45), (0.25, 0.75, 0.35))

# K of a disc of unit radius with a centre crack of half its diameter, pulled all round by a unit
# stress (Tada, Paris and Irwin's handbook).
DISC_FACTOR = 1.384 * math.sqrt(math.pi / 2)


def peak_of(workshop: Workshop, poisson: float, job: Json) -> float:
    material = {"young": 1, "poisson": poisson, "toughness": 1}
    common = {"horizon": {"ratio": 3}, "growth": {"until": "peak", "frames": 1}}
    document = workshop.solve({**job, **common, "material": material})
    return float(document["result"]["growth"]["peak_factor"])


def edge_error(workshop: Workshop, length: int, shift: float, more: float, poisson: float) -> float:
    n = round(length / 0.4)
    a, y = (length + more) / n, 1 + shift / n
    job = {
        "grid": {"cells": [n, 2 * n], "max": [1, 2]},
        "cracks": [{"points": [[0, y], [a, y]]}],
        "boundary": [{"on": ["ymin", "ymax"], "pressure": -1}],
    }
    return peak_of(workshop, poisson, job) * edge_factor(a) - 1


def disc_error(workshop: Workshop, degrees: float, shift: float, poisson: float) -> float:
    x, y = math.cos(math.radians(degrees)) / 2, math.sin(math.radians(degrees)) / 2
    low = -1 - (1 + shift) / 48
    job = {
        "grid": {"cells": [100, 100], "min": [low] * 2, "max": [low + 100 / 48] * 2},
        "domain": "hypot(x, y) <= 1",
        "cracks": [{"points": [[-x, -y], [x, y]]}],
        "boundary": [{"on": "all", "pressure": -1}],
    }
    return peak_of(workshop, poisson, job) * DISC_FACTOR - 1


def make(workshop: Workshop) -> str:
    lengths, angles = (8, 16, 24, 48), (0, 10, 20, 35, 45)
    by_length = [spread([edge_error(workshop, n, *v) for v in VARIANTS]) for n in lengths]
    by_angle = [
        spread([disc_error(workshop, angle, shift, nu) for shift, _, nu in VARIANTS])
        for angle in angles
    ]
    tables = [
        table(["edge crack of", *(f"{n} cells" for n in lengths)], [["error", *by_length]]),
        table(["centre crack of 48 cells at", *(f"{a}°" for a in angles)], [["error", *by_angle]]),
    ]
    return "\n\n".join(tables)
