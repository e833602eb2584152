"""Setting up a part by sight: files, the live picture, and clicks on it."""
import json
import math
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from support.daemon import make_job
from support.uploads import box_file

BRACKET = Path(__file__).parents[2] / "api/examples/files/bracket.stl"
DROP = """
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(arguments[0])) {
      dataTransfer.items.add(new File([text], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
"""


def draft(page):
    return json.loads(page.value("Job as JSON"))


def drawn(page):
    page.find(".frame[data-state=current]")
    page.until(lambda: not page.all(".stage[aria-busy=true]"), "the stage")


def click_at(page, *point):
    """Clicks where the picture shows a point, which a probe marks for the purpose."""
    drawn(page)
    page.press("Add a probe", "//fieldset")
    for axis, value in zip("xyz", point):
        page.type(f"Probe 0 {axis}", str(value))
    drawn(page)
    ActionChains(page.driver, 0).move_to_element(page.find(".tag[data-role=probe]")).perform()
    page.script("document.querySelector('[aria-label=\"Remove probe 0\"]').click()")
    ActionChains(page.driver, 0).click().perform()
    clicked = page.find(".click-menu .row .muted").text
    assert math.dist(map(float, clicked[4:-1].split(",")), point) < 1, clicked


def run(page, server):
    page.press("Run")
    document = server.finish(server.get(f"/v1/jobs/{page.opened_id('jobs')}").json)
    assert document["status"] == "succeeded", document
    return document


def test_from_an_empty_editor_to_a_solved_bracket_without_json(page, server):
    page.open(server, "new")
    page.find("header input[type=file]").send_keys(str(BRACKET))
    page.see("bracket.stl is now the shape")
    page.see("Nothing holds or loads the body yet", ".notes")
    page.type("Spacing", "2")
    page.see("72 × 64 × 12 in 36 × 32 × 6 cells")
    click_at(page, 59, 4, 10.5)
    page.press("Add a force")
    page.type("Force y", "-2000")
    page.see("#0 force", ".tag")
    page.find(".stage canvas").send_keys(Keys.RIGHT * 7)
    click_at(page, 0, 10, 6)
    page.press("Hold")
    page.see("#1 held", ".tag")
    document = run(page, server)
    page.see("Succeeded")
    assert page.table("Reactions and loads")[0]["Condition"].startswith("#0 force on the face near")

    by_hand = server.get("/v1/examples/bracket").json
    expected = server.solve({**by_hand, "grid": {"spacing": 2}})["result"]
    result = document["result"]
    assert result["boundary"][1]["force"] == pytest.approx([0, 2000, 0], abs=0.01)
    assert result["strain_energy"] == pytest.approx(expected["strain_energy"], rel=1e-5)


def test_a_new_job_is_a_plain_clamped_part(page, server):
    page.open(server, "new")
    page.see("#0 held", ".tag")
    document = run(page, server)
    assert "exact" not in document["job"] and not any(document["job"]["body_force"])
    assert document["result"]["boundary"][0]["force"] == pytest.approx([0, 100], abs=1e-4)


def test_a_click_takes_one_of_two_circles_and_a_straight_edge(page, server):
    ring = make_job((24, 24), domain="x^2 + y^2 > 0.25 && x^2 + y^2 < 0.81", scheme="meshfree")
    page.open(server, "new")
    page.script(DROP, {"ring.json": json.dumps(ring)})
    page.see("24 × 24 cells")
    for point in [(0, 0.7), (0.7, 0)]:
        click_at(page, *point)
        page.press("Let it slide")
    click_at(page, 0.3, 0.4)
    page.press("Add a pressure")
    page.type("Pressure", "2")
    assert draft(page)["boundary"][:2] == [
        {"on": "xmin", "displacement": [0, None]},
        {"on": "ymin", "displacement": [None, 0]},
    ]
    # A pressure p on a quarter circle of radius a pushes with p a along each axis.
    assert run(page, server)["result"]["boundary"][2]["force"] == pytest.approx([1, 1], rel=0.01)


def test_a_click_on_an_edge_loads_a_strip_along_it(page, server):
    page.open(server, "new")
    page.type("Cells x", "20")
    page.type("Cells y", "8")
    drawn(page)
    page.choose("Dimension", "3D")
    page.see("100 × 40 × 40 in 20 × 8 × 8 cells")
    click_at(page, 99.5, 20, 40)
    page.press("Add a pressure")
    page.type("Pressure", "1")
    condition = draft(page)["boundary"][2]
    width = 100 - float(condition["where"].removeprefix("x > "))
    assert condition["on"] == "zmax" and 2.5 <= width <= 5
    # A load's edge is placed to a 64th of a voxel, which is a quarter of a cell.
    force = run(page, server)["result"]["boundary"][2]["force"]
    assert force[:2] == [0, 0] and force[2] == pytest.approx(-40 * width, abs=40 * 5 / 256)


def test_thin_walls_and_idle_conditions_show_before_the_run(page, server):
    page.open(server, "new")
    page.type("Domain", "x < 50 || abs(y - 20.5) < 0.2")
    page.see("too thin for the grid", ".notes")
    page.see("too thin", ".tag")
    page.type("Domain", "x < 50")
    page.see("condition 1 selects no face", ".notes")
    page.see("#0 held", ".tag")


def test_a_draft_with_faults_is_still_drawn(page, server):
    page.open(server, "new")
    page.choose("Analysis", "Dynamics: steps in time")
    page.type("Upper corner x", "80")
    page.see("80 × 40 in")
    page.see("#1 force", ".tag")
    assert page.control("Duration").get_attribute("aria-invalid") == "true"


def test_a_job_is_dropped_with_its_part_and_names_stay_text(page, server):
    name = "<img src=x onerror=alert(1)>.stl"
    job = make_job((4, 4, 4), domain={"file": f"parts/{name}"})
    page.open(server, "new")
    page.script(DROP, {name: box_file(high=(2, 2, math.e)).decode(), "job.json": json.dumps(job)})
    page.see(f"The job now uses {name}")
    page.see("2 × 2 × 2.718")
    assert server.get(f"/v1/files/{draft(page)['domain']['file']}").json["name"] == name
    assert not page.all("main img")


def test_no_dropped_file_loses_the_draft(page, server):
    page.open(server, "new")
    page.type("Name", "mine")
    mine = draft(page)
    page.script(DROP, {"part.step": "ISO-10303-21;\nHEADER;\n"})
    page.see("part.step was not opened")
    assert draft(page) == mine
    page.script(DROP, {"box.stl": box_file().decode()})
    page.see("box.stl is now the shape")
    page.driver.refresh()
    page.press("Undo")
    assert draft(page) == mine
