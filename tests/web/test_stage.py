"""The stage that shows triangle meshes, driven on its own."""
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

# A square of two triangles, far from the origin and seen from above.
SQUARE = """
    const done = arguments[0];
    import("./static/solid/stage.js").then(async ({ openStage }) => {
      const signal = new AbortController().signal;
      const stage = await openStage({ signal, onPick: (hit) => (window.hit = hit) });
      const x = 1e9;
      stage.frame([x, 0, 0], [x + 2, 2, 0]);
      const positions = [x, 0, 0, x + 2, 0, 0, x + 2, 2, 0, x, 2, 0];
      stage.show("square", { positions, indices: [0, 1, 2, 0, 2, 3], colour: "var(--text)" });
      stage.lookFrom([0, 0, 1]);
      document.querySelector("main").replaceChildren(stage.element);
    }).then(done, (error) => done(error.message));
"""
MIDDLE = """
    const canvas = arguments[0], pixel = new Uint8Array(4), gl = canvas.getContext("webgl");
    gl.readPixels(canvas.width / 2, canvas.height / 2, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
    return [...pixel];
"""


def canvas(page):
    return page.find(".stage[aria-busy=false] canvas")


def click(page, right, up):
    ActionChains(page.driver).move_to_element_with_offset(
        canvas(page), right, -up
    ).click().perform()
    return page.script("return window.hit")


def test_the_stage_picks_faces_zooms_and_follows_the_theme(page, server):
    page.open(server)
    assert page.driver.execute_async_script(SQUARE) is None
    hit = click(page, 100, -50)
    assert (hit["layer"], hit["face"], hit["vertex"], hit["normal"]) == ("square", 0, 1, [0, 0, 1])
    assert (hit["point"][0] - 1e9 - 1) / (1 - hit["point"][1]) == pytest.approx(2, rel=0.05)
    assert click(page, -50, 100)["face"] == 1
    assert click(page, 200, 0) is None
    canvas(page).send_keys("+")
    assert click(page, 200, 0)["face"] == 0
    canvas(page).send_keys(Keys.UP * 4)
    assert click(page, 0, 150) is None

    assert max(page.script(MIDDLE, canvas(page))[:3]) < 64
    page.press("Dark theme")
    assert min(page.script(MIDDLE, canvas(page))[:3]) > 128
