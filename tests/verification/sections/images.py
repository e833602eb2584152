"""The pictures in docs/images: a part as the dashboard draws it, and a crack as it runs."""
import importlib
import io
import tempfile
from pathlib import Path

import numpy as np
from fracture_cases import CRACKED
from workshop import Json, Workshop, table

# Neither library has type annotations in Debian.
Figure = importlib.import_module("matplotlib.figure").Figure
Image = importlib.import_module("PIL.Image")

WIDTH, HEIGHT = 660, 550  # of each picture in the README, so that two stand side by side
CRACK_FRAMES = (12, 28)
TOP_STRESS = 5  # MPa; the tips' singular stress would leave the waves dark


def photograph(workshop: Workshop, document: Json, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as downloads:
        browser = importlib.import_module("support.browser").Browser(downloads)
        try:
            browser.emulate(1100, 1100)
            browser.open(workshop.daemon, f"jobs/{document['id']}")
            browser.find(".screen[aria-busy=false] > :not([aria-busy=true]) canvas")
            browser.script("document.documentElement.style.overflow = 'hidden'")
            screen = browser.find(".screen").rect
            page = Image.open(io.BytesIO(browser.driver.get_screenshot_as_png())).convert("RGB")
        finally:
            browser.driver.quit()
    left, top = round(screen["x"] + (screen["width"] - WIDTH) / 2), round(screen["y"])
    page.crop((left, top, left + WIDTH, top + HEIGHT)).save(folder / "bracket.png", optimize=True)
    page.crop((0, 0, page.width, top + HEIGHT + 50)).save(folder / "dashboard.png", optimize=True)


def draw_crack(workshop: Workshop, document: Json, path: Path) -> None:
    figure = Figure((WIDTH / 100, HEIGHT / 100), dpi=100, layout="constrained")
    panels = figure.subplots(len(CRACK_FRAMES))
    for panel, frame in zip(panels, CRACK_FRAMES):
        stress, damage = (
            workshop.field(document, name, frame)[..., 0].T for name in ("von_mises", "damage")
        )
        shown = panel.imshow(stress / 1e6, origin="lower", vmin=0, vmax=TOP_STRESS)
        panel.contourf(damage, [CRACKED, np.inf], colors="white")
        time = document["result"]["frames"][frame]["time"]
        panel.text(0.02, 0.94, f"{time * 1e6:.0f} µs", c="w", va="top", transform=panel.transAxes)
        panel.set_axis_off()
    bar = figure.colorbar(shown, ax=panels, location="bottom", shrink=0.63, aspect=35, extend="max")
    bar.set_label("von Mises stress, MPa")
    png = io.BytesIO()
    figure.savefig(png)
    Image.open(png).convert("RGB").quantize(256, Image.MAXCOVERAGE).save(path, optimize=True)


def make(workshop: Workshop) -> str:
    folder = workshop.pictures.with_name("images")
    folder.mkdir(exist_ok=True)
    bracket, glass = (workshop.solve(workshop.example(name)) for name in ("bracket", "branching"))
    photograph(workshop, bracket, folder)
    draw_crack(workshop, glass, folder / "crack.png")
    frames = " and ".join(map(str, CRACK_FRAMES))
    rows = [
        ("dashboard.png", "bracket", "its page in Chromium"),
        ("bracket.png", "bracket", "a part of that page"),
        ("crack.png", "branching", f"frames {frames}, white where the damage exceeds {CRACKED}"),
    ]
    lines = [(f"[{name}](images/{name})", f"`{example}`", what) for name, example, what in rows]
    return table(["picture", "example", "shows"], lines)
