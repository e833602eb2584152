"""Starting a sweep, following it, and reading its table and plot."""
import json

import pytest

from support.browser import slow_study
from support.daemon import Daemon, make_job

# Under u = (a x, 0) the stress is uniform, so every row has a closed form.
STRETCH = make_job(
    (8, 8),
    name="stretch",
    material={"young": 1, "poisson": 0},
    parameters={"a": 1},
    exact=["a*x", 0],
    probes=[[0.5, 0.5]],
)


def vary(page, pointer, values):
    page.press("Vary a value")
    page.driver.switch_to.active_element.send_keys(f"{pointer}\t{values}")


def markers(page, title):
    """What the markers of the plot say, once it has this title."""
    plot = page.find(f'svg[aria-label="{title}"]')
    script = "return [...arguments[0].querySelectorAll('title')].map((t) => t.textContent)"
    return page.script(script, plot)


def test_a_sweep_is_started_tabulated_plotted_and_edited(page, server):
    page.open(server, "new")
    page.type("Job as JSON", json.dumps(STRETCH))
    vary(page, "/parameters/a", "4, 1, 2")
    vary(page, "/grid/cells", "[4, 4], [8, 8]")
    page.press("Run a sweep of 6")
    path = f"/v1/sweeps/{page.opened_id('sweeps')}"
    page.see("6 of 6 succeeded")
    varied = {"/parameters/a": [4, 1, 2], "/grid/cells": [[4, 4], [8, 8]]}
    assert server.get(path).json["vary"] == varied
    assert [row["Probe 0 ux"] for row in page.table("Table")] == ["2", "2", "0.5", "0.5", "1", "1"]
    assert page.download("table.csv", "table.csv") == server.get(f"{path}/table.csv").body

    page.choose("Result", "Probe 0 σxx")
    assert markers(page, "Probe 0 σxx against parameters/a") == [
        f"grid/cells = {cells}: {a} at {a}" for cells in ("[4,4]", "[8,8]") for a in (1, 2, 4)
    ]
    page.choose("Against", "grid/cells")
    assert markers(page, "Probe 0 σxx against grid/cells")[1] == "parameters/a = 4: 4 at [8,8]"

    page.press("Edit and run again")
    page.press("Run a sweep of 6")
    again = server.get(f"/v1/sweeps/{page.opened_id('sweeps')}").json
    assert (again["vary"], again["name"]) == (varied, "stretch")


@pytest.mark.parametrize(
    "pointer, values", [("/material/poisson", [0.3, 0.9]), ("/kernel", ["conical", "max(1, 2)"])]
)
def test_a_wrong_value_is_reported_at_its_row(page, server, pointer, values):
    refusal = server.post("/v1/sweeps", {"job": STRETCH, "vary": {pointer: values}}).json
    page.open(server, "new")
    page.type("Job as JSON", json.dumps(STRETCH))
    vary(page, pointer, ", ".join(map(str, values)))
    page.press("Run a sweep of 2")
    page.see(refusal["errors"][0]["detail"], ".variation .fault")


def test_a_sweep_is_followed_cancelled_and_deleted(page, tmp_path):
    job = slow_study()
    with Daemon(tmp_path, "--workers", 1, "--threads", 1) as server:
        server.post("/v1/sweeps", {"name": "long", "job": job, "vary": {"/study/levels": [2, 9]}})
        page.open(server, "sweeps")
        page.press("long")
        page.see("1 of 2 succeeded · 1 running")
        page.press("Cancel")
        page.see("1 cancelled")
        assert [row["Status"].split()[0] for row in page.table("Table")] == [
            "Succeeded",
            "Cancelled",
        ]
        page.press("Delete")
        page.press("Delete", "//dialog")
        page.see("No sweeps yet")
        assert server.get("/v1/jobs").json["jobs"] == []


def test_a_singular_peak_is_marked_and_large_values_have_exponents(page, server):
    boundary = [{"on": "ymin", "traction": [0, -1]}, {"on": "ymax", "traction": [0, 1]}]
    job = make_job(boundary=boundary, cracks=[{"points": [[0, 0.5], [0.5, 0.5]]}])
    vary = {"/material/young": [7.0123456789e10, 2.1e11]}
    page.open(server, f"sweeps/{server.post('/v1/sweeps', {'job': job, 'vary': vary}).json['id']}")
    page.see("2 of 2 succeeded")
    rows = page.table("Table")
    assert [row["material/young"] for row in rows] == ["70123456789", "2.1e11"]
    assert all(row["Peak von Mises"].startswith("singular ") for row in rows)
    page.see("Crack 0 KI", ".drawing")
    page.choose("Result", "Peak von Mises")
    page.see("Peak von Mises (singular)", ".drawing")


def test_a_point_load_has_a_singular_displacement_and_a_moment(page, server):
    boundary = [{"on": "xmin", "displacement": [0, 0]}, {"at": [1, 1], "force": [0, 1]}]
    body = {"job": make_job((16, 16), boundary=boundary), "vary": {"/boundary/1/force/1": [2, 3]}}
    page.open(server, f"sweeps/{server.post('/v1/sweeps', body).json['id']}")
    page.see("2 of 2 succeeded")
    assert all(row["Largest displacement"].startswith("singular ") for row in page.table("Table"))
    page.choose("Result", "Condition 1 Mz")
    shown = markers(page, "Condition 1 Mz against boundary/1/force/1")
    assert [text.split(": ")[-1] for text in shown] == ["2 at 2", "3 at 3"]
