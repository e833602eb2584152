"""A 3D result as a solid, and the frames of a crack as it runs."""
import base64
import re

import numpy as np
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from support.daemon import Daemon, make_job
from support.downloads import field
from support.series import breaking_job, history_of, moving_job

PIXELS = """
    const { width, height } = arguments[0];
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context.drawImage(arguments[0], 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    return [height, width, btoa(Array.from(data, (byte) => String.fromCharCode(byte)).join(""))];
"""
# Notes the frame's number and the bright pixels of each picture that is shown.
WATCH = """
    const screen = document.querySelector(".screen"), canvas = screen.querySelector("canvas");
    window.seen = [];
    new MutationObserver(() => {
      if (screen.ariaBusy === "true") return;
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const bright = data.filter((byte, i) => i % 4 === 1 && byte > 150).length;
      window.seen.push([document.querySelector(".player input").valueAsNumber, bright]);
    }).observe(screen, { attributeFilter: ["aria-busy"] });
"""
# Notes how many curves the energies have after each change. With none, the chart flickers.
COUNT_CURVES = """
    const card = document.querySelector('[aria-label="Energies"]');
    window.curves = [];
    new MutationObserver(() => curves.push(card.querySelectorAll(".drawing polyline").length))
      .observe(card, { childList: true, subtree: true });
"""


def show(page, server, job):
    document = server.solve(job)
    page.open(server, f"jobs/{document['id']}")
    return document


def canvas(page):
    return page.find(".screen[aria-busy=false] > :not([aria-busy=true]) canvas")


def pixels(page):
    height, width, data = page.script(PIXELS, canvas(page))
    return np.frombuffer(base64.b64decode(data), np.uint8).reshape(height, width, 4).astype(int)


def reading(page, right=0, up=0):
    ActionChains(page.driver).move_to_element_with_offset(canvas(page), right, -up).perform()
    value, point = re.search(r": (.+) at \((.+)\)", page.find(".readout").text).groups()
    return float(value), np.array(point.split(","), float)


def test_a_solid_stays_in_view_when_the_window_narrows(page, server):
    show(page, server, make_job(grid={"cells": [24, 4, 4], "max": [6, 1, 1]}))
    wide = pixels(page).shape[1]
    page.emulate(width=390)
    page.until(lambda: canvas(page).get_property("width") < wide, "a narrower picture")
    covered = pixels(page)[..., 3].any(axis=0)
    assert covered.mean() > 0.8 and not covered[0] and not covered[-1]


def test_a_hollow_ball_opens_cut_and_turns_and_deforms(page, server):
    radius = "sqrt((x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2)"
    job = make_job((20,) * 3, domain=f"abs({radius} - 0.35) < 0.11", exact=[0, 0, "2 + z"])
    show(page, server, job)
    canvas(page)
    assert page.value("View") == "cut"
    page.choose("Across", "z")
    page.control("Position").send_keys(Keys.HOME, Keys.RIGHT * 10)
    canvas(page).send_keys(Keys.DOWN * 5, "0")
    for right, distance in ((0, 0.24), (60, 0.24), (160, None)):
        value, point = reading(page, right)
        assert value == pytest.approx(2 + point[2], abs=1e-3)
        if distance:
            assert np.linalg.norm(point - 0.5) == pytest.approx(distance, abs=0.1 / 20)
        assert (point[2] == 0.5) == (distance is None)

    page.choose("View", "Solid")
    assert reading(page)[1] == pytest.approx([0.5, 0.5, 0.96], abs=0.1 / 20)
    canvas(page).send_keys(Keys.UP * 6)
    page.control("Deformed").send_keys(Keys.SPACE)
    page.type("Scale", "1")
    canvas(page).send_keys("0")
    height, width = np.ptp(np.argwhere(pixels(page)[..., 3] > 0), axis=0)
    assert height / width == pytest.approx(2, rel=0.02)


def test_a_slice_of_a_bent_plate_opens_at_the_peak(page, server):
    boundary = [{"on": "xmin", "displacement": [0, 0, 0]}, {"on": "xmax", "force": [0, 0, -1]}]
    grid = {"cells": [16, 8, 4], "max": [4, 2, 1]}
    document = show(page, server, make_job(grid=grid, boundary=boundary))
    canvas(page)
    assert page.value("View") == "solid"
    page.choose("View", "Slice")
    page.find(".screen[aria-busy=false] .picture .mark")
    shown = float(page.control("to").get_attribute("placeholder"))
    assert shown == pytest.approx(field(server, document, "von_mises").max(), rel=1e-4)


def test_a_mark_that_the_body_hides_says_so(page, server):
    show(page, server, make_job((6, 6, 6), exact=[0, 0, "3 - x + y - z"]))  # largest at the back
    page.find(".mark.behind")
    canvas(page).send_keys(Keys.LEFT * 12)
    page.find(".mark:not(.behind)")


def test_a_crack_is_seen_inside_a_block(page, server):
    def red():
        image = pixels(page)
        return np.mean(image[..., 0] > image[..., 2] + 40) / np.mean(image[..., 3] > 0)

    square = [[x, y, 0.53] for x, y in ((0.27, 0.27), (0.73, 0.27), (0.73, 0.73), (0.27, 0.73))]
    boundary = [{"on": "zmin", "displacement": [0, 0, 0]}, {"on": "zmax", "traction": [0, 0, 1]}]
    show(page, server, make_job((16,) * 3, boundary=boundary, cracks=[{"points": square}]))
    page.choose("Field", "Damage")
    assert 0.04 < red() < 0.3
    page.control("See through").send_keys(Keys.SPACE)
    assert red() == 0


def test_without_three_js_the_page_says_so_and_shows_slices(page, server):
    page.driver.execute_cdp_cmd("Network.enable", {})
    page.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["*/three/*"]})
    try:
        show(page, server, make_job((6, 6, 6)))
        page.see("Install the package libjs-three", ".notice")
        assert (pixels(page)[..., 3] == 255).all() and page.value("View") == "slice"
    finally:
        page.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": []})


def test_a_crack_plays_beside_its_load_curve(page, server):
    document = show(page, server, breaking_job())
    factors = [frame["factor"] for frame in document["result"]["frames"]]
    canvas(page)
    assert page.value("Field") == "damage" and page.value("Frame") == str(len(factors) - 1)
    page.script(WATCH)
    page.press("Play")
    page.until(lambda: len(page.script("return seen")) == len(factors), "every frame")
    frames, bright = zip(*page.script("return seen"))
    assert frames == tuple(range(len(factors)))
    assert list(bright) == sorted(bright) and bright[-1] > 1.8 * bright[0]  # from 0.4 to 1 long
    page.see("Play", ".player button")

    page.control("Frame").send_keys(Keys.HOME, Keys.RIGHT, Keys.RIGHT)
    canvas(page)
    caption = page.find(".player output").text
    assert float(caption.split("factor ")[1]) == pytest.approx(factors[2], rel=1e-4)
    history = history_of(server, document)
    row = list(history["factor"]).index(factors[2])
    for card, count in (("Load curve", 1), ("Energies", 3)):
        curves = page.all(f'[aria-label="{card}"] .drawing polyline')
        rings = page.all(f'[aria-label="{card}"] .rings circle')
        assert len(curves) == len(rings) == count
        points = curves[0].get_attribute("points").split()
        assert len(points) == len(history["factor"])
        assert points[row] == ",".join(rings[0].get_attribute(name) for name in ("cx", "cy"))


def test_frames_are_shown_while_the_job_runs(page, tmp_path):
    def last():
        return int(page.control("Frame").get_attribute("max"))

    with Daemon(tmp_path, "--threads", 1) as server:
        job = server.submit(moving_job(duration=1e5, frames=2000))
        page.open(server, f"jobs/{job['id']}")
        page.see("left", ".progress")
        page.find('[aria-label="Energies"] .drawing polyline')
        page.script(COUNT_CURVES)
        first = last()
        page.until(lambda: int(page.value("Frame")) > first, "the picture to follow")
        page.control("Frame").send_keys(Keys.HOME)
        first = last()
        page.until(lambda: last() > first, "more frames")
        assert page.value("Frame") == "0"
        assert min(page.until(lambda: page.script("return curves"), "new curves")) > 0
        page.press("Cancel")
        page.see("history.csv", ".files")
        assert last() == len(server.reread(job)["result"]["frames"]) - 1
