"""The colour map, held against displacements that the solver reproduces exactly."""
import base64
import re

import numpy as np
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.keys import Keys

from support.daemon import make_job

LOWEST, HIGHEST = [0x44, 0x01, 0x54, 255], [0xFD, 0xE7, 0x25, 255]
PIXELS = """
    const canvas = arguments[0], { width, height } = canvas;
    const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
    return [height, width, btoa(Array.from(data, (byte) => String.fromCharCode(byte)).join(""))];
"""


def show(page, server, job):
    page.open(server, f"jobs/{server.solve(job)['id']}")


def canvas(page):
    page.find(".screen[aria-busy=false] .picture .tick")
    return page.find("canvas")


def pixels(page):
    """RGBA by [row, column], with row 0 at the bottom."""
    height, width, data = page.script(PIXELS, canvas(page))
    return np.frombuffer(base64.b64decode(data), np.uint8).reshape(height, width, 4)[::-1]


def reading(page):
    value, point = re.search(r": (.+) at \((.+)\)", page.find(".readout").text).groups()
    return float(value), [float(x) for x in point.split(",")]


def field_requests(page):
    entries = page.script("return performance.getEntriesByType('resource').map((e) => e.toJSON())")
    return [entry for entry in entries if "/fields/displacement" in entry["name"]]


def linear_job(cells=(20, 10)):
    grid = {"cells": list(cells), "min": [1, 0], "max": [3, 1]}
    return make_job(grid=grid, exact=["x + 10*y", "0"])


def test_the_map_is_upright_in_true_aspect_and_labelled(page, server):
    show(page, server, linear_job())
    page.choose("Component", "x")
    image = pixels(page)
    assert image.shape[1] / image.shape[0] == pytest.approx(2, rel=0.01)
    assert (image[..., 3] == 255).all()
    assert (list(image[0, 0]), list(image[-1, -1])) == (LOWEST, HIGHEST)
    assert image[-1, 0, 1] > image[0, -1, 1]  # green rises along the map, and 11 > 3
    labels = [text.text for text in page.all(".colour-bar text")]
    assert labels == ["2", "4", "6", "8", "10", "12", "Displacement, x"]

    page.type("to", "3")
    assert list(pixels(page)[0, -1]) == HIGHEST


def test_the_wheel_zooms_about_the_pointer_once_the_picture_is_clicked(page, server):
    def ticks():
        return page.find(".picture > svg").get_property("textContent")

    def turn_wheel(pixels):
        ActionChains(page.driver).scroll_from_origin(origin, 0, pixels).perform()

    show(page, server, linear_job((40, 20)))
    size = canvas(page).size
    whole, offset = ticks(), (size["width"] // 4, -size["height"] // 4)
    origin = ScrollOrigin.from_element(canvas(page), *offset)
    turn_wheel(-600)
    ActionChains(page.driver).move_to_element_with_offset(canvas(page), *offset).click().perform()
    assert ticks() == whole and reading(page)[1] == [2.5, 0.75]
    turn_wheel(-600)
    page.until(lambda: ticks() != whole, "the zoom")
    ActionChains(page.driver).move_by_offset(1, 0).perform()
    assert reading(page)[1] == [2.5, 0.75]
    ActionChains(page.driver).move_by_offset(-size["width"] // 2, 0).perform()
    assert reading(page)[1] == [2.25, 0.75]  # a quarter of the way that it was before
    canvas(page).send_keys("0")
    assert ticks() == whole


def test_the_value_is_read_by_pointer_and_by_keyboard(page, server):
    show(page, server, linear_job())
    size = canvas(page).size
    offset = (size["width"] // 4, -size["height"] * 3 // 10)  # from the middle
    ActionChains(page.driver).move_to_element_with_offset(canvas(page), *offset).perform()
    assert reading(page) == (pytest.approx(10.5), [2.5, 0.8])
    canvas(page).send_keys(Keys.LEFT, Keys.DOWN, Keys.DOWN)
    assert reading(page) == (pytest.approx(8.4), [2.4, 0.6])

    canvas(page).send_keys("+++")
    ActionChains(page.driver).move_to_element(canvas(page)).perform()
    assert reading(page)[1] == [2.4, 0.6]
    assert np.ptp(pixels(page)[..., 1]) < 60


def test_the_deformed_shape_follows_its_scale(page, server):
    show(page, server, linear_job())
    page.control("Deformed").send_keys(Keys.SPACE)
    page.type("Scale", "0.1")
    # x moves to 1.1 x + y: from 1.1 to 3.3 at the bottom, and from 2.1 to 4.3 at the top.
    body = pixels(page)[..., 3] > 0
    x = np.linspace(1, 4.3, body.shape[1])
    assert x[body[1]][[0, -1]] == pytest.approx([1.1, 3.3], abs=0.02)
    assert x[body[-2]][[0, -1]] == pytest.approx([2.1, 4.3], abs=0.02)


@pytest.mark.parametrize("axis, point", [("x", [0, 0.5, 1]), ("y", [1, 0, 1]), ("z", [1, 0.5, 0])])
def test_a_solid_is_sliced_across_each_axis(page, server, axis, point):
    grid = {"cells": [8, 6, 4], "max": [2, 1, 2]}
    show(page, server, make_job(grid=grid, exact=["0", "0", "1 + x + 10*y + 100*z"]))
    page.choose("View", "Slice")
    page.choose("Across", axis)
    page.control("Position").send_keys(Keys.HOME)
    canvas(page).send_keys(Keys.RIGHT, Keys.LEFT)
    assert reading(page) == (pytest.approx(1 + np.dot(point, [1, 10, 100])), point)
    assert f"slice={axis}%3A0" in field_requests(page)[-1]["name"]


def test_a_large_field_is_thinned_unless_every_node_is_asked_for(page, server):
    show(page, server, linear_job((1000, 500)))
    canvas(page).send_keys(Keys.RIGHT)
    assert reading(page) == (pytest.approx(7.004), [2.004, 0.5])
    assert [entry["decodedBodySize"] for entry in field_requests(page)] == [501 * 251 * 8]
    page.control("Every node").send_keys(Keys.SPACE)
    canvas(page).send_keys(Keys.RIGHT)
    assert reading(page) == (pytest.approx(7.002), [2.002, 0.5])


def pulled_plate(**settings):
    boundary = [{"on": "ymin", "displacement": [0, 0]}, {"on": "ymax", "traction": [0, 1]}]
    return make_job((48, 48), boundary=boundary, **settings)


@pytest.mark.parametrize("job", [pulled_plate(), make_job((48, 48))], ids=["meshfree", "splines"])
def test_a_hole_is_left_empty_up_to_its_true_outline(page, server, job):
    show(page, server, job | {"domain": "(x-0.6)^2 + (y-0.4)^2 > 0.2^2"})
    empty = pixels(page)[..., 3] == 0
    y, x = np.indices(empty.shape) / (len(empty) - 1)
    outside = np.hypot(x - 0.6, y - 0.4) - 0.2
    assert not empty[outside > 0.1 / 48].any() and empty[outside < -0.1 / 48].all()


def test_the_peak_is_marked_and_called_singular_at_a_tip(page, server):
    document = server.solve(pulled_plate(cracks=[{"points": [[0, 0.31], [0.5, 0.31]]}]))
    result = document["result"]
    page.open(server, f"jobs/{document['id']}")
    frame, mark = canvas(page).rect, page.find(".mark")
    across = (mark.rect["x"] + mark.rect["width"] / 2 - frame["x"]) / frame["width"]
    down = (mark.rect["y"] + mark.rect["height"] / 2 - frame["y"]) / frame["height"]
    assert [across, 1 - down] == pytest.approx([0.5, 0.31], abs=2 / 48)
    value = re.fullmatch("Peak (.+), singular", mark.text)[1]
    assert float(value) == pytest.approx(result["peak"]["von_mises"], rel=1e-4)
    tiles = {t.text.split("\n")[0]: t.text.split("\n")[1] for t in page.all(".tiles > div")}
    assert tiles["Peak von Mises singular"] == value
    largest = result["max_displacement"]["value"]
    assert float(tiles["Largest displacement"]) == pytest.approx(largest, rel=1e-4)
    (change,) = (text for name, text in tiles.items() if name.startswith("Accuracy check"))
    assert float(change[:-1]) == pytest.approx(100 * result["accuracy"]["change"], rel=0.05)


def test_a_singular_peak_leaves_colours_for_the_rest_and_says_so(page, server):
    def middle_green():
        return np.median(pixels(page)[..., 1])

    def is_clipped():
        canvas(page)
        said = "stop short of the singular peak" in page.find('[aria-label="Fields"]').text
        assert said == bool(page.all(".colour-bar .beyond"))
        return said

    boundary = [{"on": "ymin", "displacement": [0, 0]}, {"at": [0.5, 1], "force": [0, 1]}]
    document = server.solve(make_job((48, 48), boundary=boundary))
    page.open(server, f"jobs/{document['id']}")
    assert middle_green() > 40 and is_clipped()
    page.type("to", str(document["result"]["peak"]["von_mises"]))
    assert middle_green() < 20 and not is_clipped()
    page.choose("Field", "Displacement")
    assert not is_clipped()

    show(page, server, pulled_plate(domain="hypot(x - 0.5, y - 0.5) > 0.15"))
    assert not is_clipped()


@pytest.mark.parametrize("place", [{"at": [0.5, 1]}, {"on": "ymax"}], ids=["point", "face"])
def test_the_displacement_under_a_point_load_is_called_singular(page, server, place):
    boundary = [{"on": "ymin", "displacement": [0, 0]}, place | {"force": [0, 1]}]
    show(page, server, make_job(boundary=boundary))
    canvas(page)
    (tile,) = (t.text for t in page.all(".tiles > div") if t.text.startswith("Largest"))
    assert ("singular" in tile) == ("at" in place)


def test_a_crack_opens_in_the_deformed_shape(page, server):
    show(page, server, pulled_plate(cracks=[{"points": [[0, 0.5], [0.5, 0.5]]}]))
    page.control("Deformed").send_keys(Keys.SPACE)
    body = pixels(page)[..., 3] > 0

    def pieces(share):
        return np.count_nonzero(np.diff(body[:, int(share * body.shape[1])], prepend=0) == 1)

    assert [pieces(share) for share in (0.2, 0.35, 0.6, 0.8)] == [2, 2, 1, 1]
