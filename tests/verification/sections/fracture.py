"""The examples that break, with their pictures."""
import csv
import io

from fracture_cases import compact_tension_load, count_branches, kalthoff_angle, sneddon_load
from pictures import draw_curve, draw_field
from workshop import Json, Workshop, cells, table


def solve(workshop: Workshop, name: str, counts: list[int], **settings: Json) -> Json:
    job = workshop.example(name)
    return workshop.solve({**job, "grid": {**job["grid"], "cells": counts}, **settings})


def draw_damage(workshop: Workshop, name: str, document: Json, cut: str = "") -> str:
    query = f"damage.png?min=0&max=0.5{cut and '&slice=' + cut}"
    return draw_field(workshop, name, document, query, "damage", "0.5")


def draw_load_curve(workshop: Workshop, document: Json) -> str:
    text = workshop.download(f"/v1/jobs/{document['id']}/history.csv").decode()
    rows = list(csv.DictReader(io.StringIO(text)))
    openings = [
        1e3 * (float(row["probes.0.displacement.1"]) - float(row["probes.1.displacement.1"]))
        for row in rows
    ]
    shown = next((i for i, opening in enumerate(openings) if opening > 1), len(rows))
    loads = [float(row["factor"]) / 1e3 for row in rows]
    labels = ("opening at the load line, mm", "load, N/mm")
    level = (compact_tension_load() / 1e3, "ASTM E399")
    name = "compact-tension-curve"
    return draw_curve(workshop, name, openings[:shown], loads[:shown], labels, level)


def peak_over(document: Json, known: float) -> str:
    return f"{document['result']['growth']['peak_factor'] / known:.3f}"


def make(workshop: Workshop) -> str:
    names = ("kalthoff-winkler", "branching", "compact-tension", "crack-from-hole", "twisted-crack")
    impact, glass, compact, hole, twisted = (workshop.solve(workshop.example(n)) for n in names)
    penny = workshop.solve(workshop.example("penny-crack"))
    to_peak = {"until": "peak", "frames": 1}
    rows = []

    def add(name: str, quantity: str, documents: list[Json], values: list[object]) -> None:
        grids = (cells(document["result"]["grid"]) for document in documents)
        rows.append([f"`{name}`", quantity, *(f"{v} ({g})" for v, g in zip(values, grids))])

    series = [solve(workshop, names[0], [150] * 2), impact, solve(workshop, names[0], [300] * 2)]
    angles: list[object] = [f"{kalthoff_angle(workshop.field(d, 'damage')):.0f}°" for d in series]
    add(names[0], "the crack's angle; 68 to 70° in the experiment", series, angles)
    series = [solve(workshop, names[1], [200, 81]), glass, solve(workshop, names[1], [400, 161])]
    branches: list[object] = [count_branches(workshop.field(d, "damage"), 0.85) for d in series]
    add(names[1], "cracks at x = 85 mm", series, branches)
    coarse, fine = (solve(workshop, names[2], n, growth=to_peak) for n in ([51, 48], [201, 192]))
    series = [coarse, compact, fine]
    loads: list[object] = [peak_over(d, compact_tension_load()) for d in series]
    add(names[2], "peak load over ASTM's", series, loads)
    coarse, fine = (solve(workshop, "penny-crack", [n, n, 2 * n + 1]) for n in (12, 30))
    series = [coarse, penny, fine]
    loads = [peak_over(d, sneddon_load()) for d in series]
    add("penny-crack", "peak load over Sneddon's", series, loads)
    pictures = [
        draw_damage(workshop, names[0], impact),
        draw_damage(workshop, names[1], glass),
        draw_damage(workshop, names[2], compact),
        draw_load_curve(workshop, compact),
        draw_damage(workshop, names[3], hole),
        draw_damage(workshop, names[4], twisted, "z:15"),
        draw_damage(workshop, "penny-crack", penny, "z:21"),
    ]
    headings = ["example", "quantity", "coarser", "as shipped", "finer"]
    return "\n\n".join([table(headings, rows), "\n".join(pictures)])
