"""The page's pictures, as SVG: a field with its colour bar, and a curve."""
import base64
from typing import Sequence

from workshop import Json, Workshop

VIRIDIS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
WIDTH, HEIGHT = 480, 240
MARGIN = 60


def save(workshop: Workshop, name: str, width: int, height: int, content: str) -> str:
    """Returns the picture's Markdown."""
    (workshop.pictures / f"{name}.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'font-family="sans-serif" font-size="12">\n'
        f'<rect width="100%" height="100%" fill="white"/>\n{content}</svg>\n',
        encoding="utf-8",
    )
    return f"![{name}]({workshop.pictures.name}/{name}.svg)"


def draw_field(
    workshop: Workshop, name: str, document: Json, query: str, label: str, top: str
) -> str:
    """The server's picture for `query`, of a plane across z, on a scale from 0 to `top`."""
    grid = document["result"]["grid"]
    png = workshop.download(f"/v1/jobs/{document['id']}/fields/{query}")
    sizes = [high - low for low, high in zip(grid["min"], grid["max"])]
    zoom = min(WIDTH / sizes[0], HEIGHT / sizes[1])
    width, height = round(zoom * sizes[0]), round(zoom * sizes[1])
    stops = "".join(f'<stop offset="{i / 4}" stop-color="{c}"/>' for i, c in enumerate(VIRIDIS))
    content = (
        f'<linearGradient id="scale">{stops}</linearGradient>\n'
        f'<image x="10" y="10" width="{width}" height="{height}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{base64.b64encode(png).decode()}"/>\n'
        f'<g transform="translate(10 {height + 22})">\n'
        f'<rect width="{width}" height="10" fill="url(#scale)"/><text y="26">0</text>\n'
        f'<text x="{width / 2}" y="26" text-anchor="middle">{label}</text>\n'
        f'<text x="{width}" y="26" text-anchor="end">{top}</text></g>\n'
    )
    return save(workshop, name, width + 20, height + 60, content)


def draw_curve(
    workshop: Workshop,
    name: str,
    xs: Sequence[float],
    ys: Sequence[float],
    labels: tuple[str, str],
    level: tuple[float, str],
) -> str:
    """A curve from the origin, with a dashed line at a known level."""
    right, top = max(xs), 1.15 * max(*ys, level[0])
    points = " ".join(
        f"{WIDTH * x / right:.1f},{HEIGHT * (1 - y / top):.1f}" for x, y in zip(xs, ys)
    )
    known = f"{HEIGHT * (1 - level[0] / top):.1f}"
    content = (
        f'<g transform="translate({MARGIN} 24)">\n'
        f'<path d="M0 0V{HEIGHT}H{WIDTH}" fill="none" stroke="black"/>\n'
        f'<path d="M0 {known}H{WIDTH}" stroke="gray" stroke-dasharray="4"/>\n'
        f'<polyline points="{points}" fill="none" stroke="{VIRIDIS[1]}"/>\n'
        f'<text x="-6" y="{known}" dy="4" text-anchor="end">{level[0]:.3g}</text>\n'
        f'<text x="{WIDTH}" y="{known}" dy="-4" text-anchor="end">{level[1]}</text>\n'
        f'<text y="-8" text-anchor="middle">{labels[1]}</text>\n'
        f'<g transform="translate(0 {HEIGHT + 18})"><text text-anchor="middle">0</text>\n'
        f'<text x="{WIDTH / 2}" text-anchor="middle">{labels[0]}</text>\n'
        f'<text x="{WIDTH}" text-anchor="end">{right:.3g}</text></g></g>\n'
    )
    return save(workshop, name, WIDTH + MARGIN + 10, HEIGHT + 52, content)
