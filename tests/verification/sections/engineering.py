"""The engineering examples against known values, and the pictures that the tutorial shows."""
import base64

from workshop import Workshop, Json, cells, table
from engineering_cases import CASES

SCALES = (0.5, 1, 2)
VIRIDIS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
WIDTH, HEIGHT = 480, 240


def scaled(job: Json, scale: float) -> Json:
    return {**job, "grid": {**job["grid"], "cells": [int(n * scale) for n in job["grid"]["cells"]]}}


def draw(workshop: Workshop, example: str, document: Json) -> None:
    """The server's picture of von Mises stress, framed with a colour bar."""
    result = document["result"]
    grid = result["grid"]
    peak = result["peak"]["von_mises"] * (0.5 if result.get("cracks") else 1)
    cut = "&slice=z:0" if len(grid["cells"]) == 3 else ""
    png = workshop.download(
        f"/v1/jobs/{document['id']}/fields/von_mises.png?min=0&max={peak:f}{cut}"
    )
    sizes = [high - low for low, high in zip(grid["min"], grid["max"])]
    zoom = min(WIDTH / sizes[0], HEIGHT / sizes[1])
    width, height = round(zoom * sizes[0]), round(zoom * sizes[1])
    top = f"{peak / 1e6:.3g} MPa" if peak > 1e3 else f"{peak:.3g}"
    stops = "".join(f'<stop offset="{i / 4}" stop-color="{c}"/>' for i, c in enumerate(VIRIDIS))
    (workshop.pictures / f"{example}.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width + 20}" height="{height + 60}" '
        f'font-family="sans-serif" font-size="12">\n'
        f'<linearGradient id="scale">{stops}</linearGradient>\n'
        f'<rect width="100%" height="100%" fill="white"/>\n'
        f'<image x="10" y="10" width="{width}" height="{height}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{base64.b64encode(png).decode()}"/>\n'
        f'<g transform="translate(10 {height + 22})">\n'
        f'<rect width="{width}" height="10" fill="url(#scale)"/><text y="26">0</text>\n'
        f'<text x="{width / 2}" y="26" text-anchor="middle">von Mises</text>\n'
        f'<text x="{width}" y="26" text-anchor="end">{top}</text></g></svg>\n',
        encoding="utf-8",
    )


def make(workshop: Workshop) -> str:
    documents = {
        name: [workshop.solve(scaled(workshop.example(name), scale)) for scale in SCALES]
        for name in dict.fromkeys(case.example for case in CASES)
    }
    for name, levels in documents.items():
        draw(workshop, name, levels[1])
    rows = []
    for case in CASES:
        results = [document["result"] for document in documents[case.example]]
        found = [case.read(result) for result in results]
        rows.append(
            [
                f"`{case.example}`, {cells(results[1]['grid'])}",
                case.quantity,
                f"{case.expected:.4g} ({case.source})",
                *(f"{value:.4g} ({value / case.expected - 1:+.1%})" for value in found),
            ]
        )
    headings = ["example", "quantity", "known value", "half the cells", "as shipped", "twice"]
    return table(headings, rows)
