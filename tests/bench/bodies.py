"""Bodies with free faces: at rest, in motion and breaking. Each has an answer to be checked by."""
import json
import math
from pathlib import Path
from typing import Any

from bench.cases import grid_job, size_name
from bench.timing import Case, Job

LUG = Path(__file__).parents[1] / "verification/jobs/lug.json"

# From CalculiX 2.20, with quadratic elements. The peak is that of a mesh of 14758 nodes.
LUG_DEFLECTION = -0.0506
LUG_PEAK = 154
BLOCK_ENERGY = 0.4853

PULLED = [{"on": "xmin", "displacement": [0, 0, 0]}, {"on": "xmax", "traction": [1, 0, 0]}]

# The free cube's speed is SWELLING (x - 1/2).
SWELLING = 1e-3


def miss(value: float, truth: float) -> float:
    return abs(value / truth - 1)


def clamped_block(cells: int) -> Case:
    job = {**grid_job(3, cells, 0.3), "boundary": PULLED}
    name = f"{cells}³, clamped block"
    return Case(name, job, 0.5 / cells, lambda result: miss(result["strain_energy"], BLOCK_ENERGY))


def gyroid(cells: int) -> Case:
    """A period is 32 cells. No answer is known, so the support must at least bear the load."""
    k = f"{2 * max(1, round(cells / 32))}*pi"
    level = "+".join(f"sin({k}*{a})*cos({k}*{b})" for a, b in zip("xyz", "yzx"))

    def imbalance(result: Any) -> float:
        support, load = (condition["force"][0] for condition in result["boundary"])
        return max(miss(-support, load), miss(result["volume"], 0.5) / 1e5)

    job = {**grid_job(3, cells, 0.3), "domain": f"{level} > 0", "boundary": PULLED}
    return Case(f"{cells}³, gyroid", job, 1e-6, imbalance)


def lug() -> Case:
    """To 1% in the tip's deflection and 5% in the peak stress, at the default tolerance."""

    def error(result: Any) -> float:
        deflection = miss(result["probes"][0]["displacement"][1], LUG_DEFLECTION)
        return max(deflection, miss(result["peak"]["von_mises"], LUG_PEAK) / 5)

    job = {**json.loads(LUG.read_text()), "horizon": {"ratio": 1.5}, "solver": {}}
    return Case("the lug", job, 0.01, error)


def wire(cells: list[int]) -> Case:
    """Steel, a thousand times as long as it is thick, under a pull that stretches it by 1 mm."""
    rest = [0] * (len(cells) - 1)
    plane: Job = {"plane": "stress"} if len(cells) == 2 else {}
    job = {
        "grid": {"cells": cells, "max": [1] + [0.001] * len(rest)},
        "horizon": {"ratio": 3},
        "material": {"young": 200e9, "poisson": 0.3, **plane},
        "boundary": [
            {"on": "xmin", "displacement": [0, *rest]},
            {"on": "xmax", "traction": [200e6, *rest]},
        ],
    }
    name = f"{' x '.join(map(str, cells))}, wire"
    return Case(name, job, 0.01, lambda result: miss(result["max_displacement"]["value"], 1e-3))


def moving_cube(cells: int, steps: int, stretch: float) -> Job:
    """The job of expansion.lammps, for as long as that many of its steps."""
    job = grid_job(3, cells, 0.25)
    job["material"].update(density=1, critical_stretch=stretch)
    velocity = [f"{SWELLING}*(x-0.5)", 0, 0]
    return {
        **job,
        "dynamics": {"duration": steps / cells, "frames": 1, "initial_velocity": velocity},
    }


def energy_drift(result: Any) -> float:
    energy = result["energy"]
    return miss(energy["strain"] + energy["kinetic"] + energy["fracture"], SWELLING**2 / 24)


def swelling_cube(cells: int, steps: int) -> Case:
    return Case(f"{cells}³, free cube", moving_cube(cells, steps, 0.01), 0.5 / cells, energy_drift)


def notched_cube(cells: int, breaks: bool) -> Case:
    """A crack runs from the notch, unless the material is a million times as tough."""
    job = moving_cube(cells, cells, 1)
    x = 0.5 + 0.3 / cells
    job["cracks"] = [{"points": [[x, -1, -1], [x, 0.25, -1], [x, 0.25, 2], [x, -1, 2]]}]
    del job["material"]["critical_stretch"]
    job["material"]["fracture_energy"] = SWELLING**2 * (0.02 if breaks else 2e4)

    def error(result: Any) -> float:
        has_run = result["fracture"]["area"] > 0.2
        return energy_drift(result) if has_run == breaks else math.inf

    return Case(f"{cells}³, notched cube, {'cracking' if breaks else 'intact'}", job, 0.05, error)


def notched_square(cells: int, parts: bool) -> Case:
    """Its edges are gripped and pulled apart."""
    job = grid_job(2, cells, 0.3)
    y = 0.5 + 0.3 / cells
    job["cracks"] = [{"points": [[0, y], [0.5, y]]}]
    job["boundary"] = [
        {"on": "ymin", "displacement": [0, 0]},
        {"on": "ymax", "displacement": [0, 1e-3]},
    ]
    name = f"{size_name(2, cells)}, notched square"
    if not parts:
        return Case(name, job, 1e-6, clapeyron)
    job["material"]["fracture_energy"] = 1e-6
    job["growth"] = {"until": "parted", "frames": 1}
    return Case(f"{name}, parted", job, 0.2, ligament)


def clapeyron(result: Any) -> float:
    """The strain energy is half the work of the grip."""
    return miss(2 * result["strain_energy"], 1e-3 * result["boundary"][1]["force"][1])


def ligament(result: Any) -> float:
    """The new crack is as long as the ligament, and leaves two pieces."""
    fracture = result["fracture"]
    return miss(fracture["area"], 0.5) if fracture["pieces"] >= 2 else math.inf
