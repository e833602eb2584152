"""The jobs that are timed. Each has an exact solution, and a bound on its error a little above the
discretisation's own, so that a looser solve fails the benchmark."""
from bench.timing import Case, Job

RING = "(x-0.5)^2 + (y-0.5)^2 < 0.25 && (x-0.5)^2 + (y-0.5)^2 > 0.04"

# The verification problem's relative error at ratio 3 is just below a (1 + b / cells) / cells².
ERROR_CONSTANTS = {2: (29, 8), 3: (9.3, 6)}


def grid_job(dimension: int, cells: int, poisson: float, ratio: float = 3) -> Job:
    return {
        "grid": {"cells": [cells] * dimension},
        "horizon": {"ratio": ratio},
        "material": {"young": 1, "poisson": poisson},
    }


def size_name(dimension: int, cells: int) -> str:
    return f"{cells}{'²' if dimension == 2 else '³'}"


def box(dimension: int, cells: int) -> Case:
    job = grid_job(dimension, cells, 0.4 if dimension == 2 else 0.3)
    a, b = ERROR_CONSTANTS[dimension]
    return Case(size_name(dimension, cells), job, a * (1 + b / cells) / cells**2)


def quasi_discrete(case: Case) -> Case:
    job = {**case.job, "scheme": "quasi_discrete"}
    return Case(f"{case.name}, quasi-discrete", job, case.error_bound)


def wide_horizon() -> Case:
    return Case("1024², ratio 32", grid_job(2, 1024, 0.4, ratio=32), 2.7e-3)


def ring() -> Case:
    return Case("1024², ring", {**grid_job(2, 1024, 0.4), "domain": RING}, 9.9e-6)


def stiff(cells: int, poisson: float, bound: float) -> Case:
    return Case(f"{cells}², ν = {poisson}", grid_job(2, cells, poisson), bound)


def meshfree(name: str, dimension: int, cells: int, bound: float) -> Case:
    """A quarter or an eighth of a body under pressure around a round hole (Lamé)."""
    names = "xyz"[:dimension]
    squared = "(" + "+".join(f"{name}^2" for name in names) + ")"
    decay = f"0.25^{dimension} / {squared}^{dimension / 2}"
    exact = [f"{name} * {decay} / ({2 * (dimension - 1)} * mu)" for name in names]
    stress = [
        [
            f"{decay} * ({int(a == b)} - {dimension}*{a}*{b}/{squared}) / {dimension - 1}"
            for b in names
        ]
        for a in names
    ]
    boundary = [
        {"on": f"{name}min", "displacement": [0 if other == name else None for other in names]}
        for name in names
    ]
    job = {
        **grid_job(dimension, cells, 0.3),
        "domain": f"{squared} >= 0.0625",
        "boundary": [
            *boundary,
            {"on": "domain", "pressure": 1},
            {"on": [f"{name}max" for name in names], "stress": stress},
        ],
        "exact": exact,
    }
    return Case(f"{size_name(dimension, cells)}, {name}", job, bound)


def plate(cells: int) -> Case:
    return meshfree("plate with a hole", 2, cells, 16 / cells**1.7)


def block(cells: int) -> Case:
    return meshfree("block with a cavity", 3, cells, 25 / cells**1.68)
