"""The engineering parts against known values, with pictures of those that are examples."""
from engineering_cases import CASES, OWN_JOBS
from pictures import draw_field
from workshop import Json, Workshop, cells, spread, table

SCALES = (0.5, 1, 1.5)

# A few more cells in the same box move every shape against the grid.
EXTRA_CELLS = ((0, 0, 0), (1, 3, 0), (3, 1, 2), (2, 2, 0))


def regridded(job: Json, scale: float, extra: tuple[int, ...]) -> Json:
    counts = [round(n * scale) + more for n, more in zip(job["grid"]["cells"], extra)]
    return {**job, "grid": {**job["grid"], "cells": counts}, "solver": {"check": False}}


def draw(workshop: Workshop, example: str, document: Json) -> str:
    result = document["result"]
    peak = result["peak"]["von_mises"] * (0.5 if result.get("cracks") else 1)
    cut = "&slice=z:0" if len(result["grid"]["cells"]) == 3 else ""
    top = f"{peak / 1e6:.3g} MPa" if peak > 1e3 else f"{peak:.3g}"
    query = f"von_mises.png?min=0&max={peak:f}{cut}"
    return draw_field(workshop, example, document, query, "von Mises", top)


def make(workshop: Workshop) -> str:
    rows, pictures = [], []
    for name in dict.fromkeys(case.example for case in CASES):
        job = OWN_JOBS.get(name) or workshop.example(name)
        documents = [
            [workshop.solve(regridded(job, scale, extra)) for extra in EXTRA_CELLS]
            for scale in SCALES
        ]
        if name not in OWN_JOBS:
            pictures.append(draw(workshop, name, documents[1][0]))
        for case in (case for case in CASES if case.example == name):
            errors = [
                spread([case.read(document["result"]) / case.expected - 1 for document in grids])
                for grids in documents
            ]
            known = f"{case.expected:.4g} ({case.source})"
            rows.append([f"`{name}`, {cells(job['grid'])}", case.quantity, known, *errors])
    headings = ["part", "quantity", "known value", "half the cells", "as given", "1.5 times"]
    return "\n\n".join([table(headings, rows), "\n".join(pictures)])
