"""The constant of the stability proof, by horizon and Poisson's ratio."""
import json

from workshop import Workshop, table

POISSON_RATIOS = (0.1, 0.4, 0.48, 0.49, 0.495, 0.4999)
HORIZON_RATIOS = (0, 0.5, 1, 2, 3, 8)


def constant(workshop: Workshop, ratio: float, poisson: float) -> str:
    job = {
        "grid": {"cells": [32, 64]},
        "horizon": {"ratio": ratio},
        "material": {"young": 1, "poisson": poisson},
    }
    answer = json.loads(workshop.download("/v1/symbol", {"job": job}))
    return f"{answer['stability']['constant']:#.3g}"


def make(workshop: Workshop) -> str:
    rows = [
        [ratio, *(constant(workshop, ratio, poisson) for poisson in POISSON_RATIOS)]
        for ratio in HORIZON_RATIOS
    ]
    return table(["δ/h", *(f"ν = {poisson}" for poisson in POISSON_RATIOS)], rows)
