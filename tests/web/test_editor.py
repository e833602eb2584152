"""Writing a job: examples, the form, the JSON text, faults and the estimate."""
import json

import pytest
from selenium.webdriver.common.keys import Keys

from support.daemon import make_job

JSON = "Job as JSON"


def edit(page, server, job):
    page.open(server, "new")
    page.type(JSON, job if isinstance(job, str) else json.dumps(job, indent=1))


def fault_beside(page, label):
    box = page.control(label)
    page.until(lambda: box.get_attribute("aria-invalid") == "true", f"a fault at {label}")
    return page.find("#" + box.get_attribute("aria-describedby")).text


def test_an_example_runs_from_the_first_page_by_keyboard(page, server):
    example = next(e for e in server.get("/v1/examples").json["examples"] if e["id"] == "paper")
    estimate = server.post("/v1/estimate", example["job"]).json
    page.open(server)
    page.press(example["name"])
    page.see(f"{estimate['unknowns']:,} unknowns")
    page.control("Name").send_keys(Keys.ENTER)
    document = server.finish(server.get(f"/v1/jobs/{page.opened_id('jobs')}").json)
    assert document["job"] == server.solve(example["job"])["job"]
    page.see("Succeeded")


def test_every_example_passes_through_the_form_unchanged(page, server):
    page.open(server, "new")
    for example in server.get("/v1/examples").json["examples"]:
        page.choose("Example", example["name"])
        if page.all("dialog"):
            page.press("Replace")
        page.until(lambda: json.loads(page.value(JSON)) == example["job"], example["id"])
        page.type("Name", "m")
        assert json.loads(page.value(JSON)) == {**example["job"], "name": "m"}


def test_the_form_changes_only_what_is_edited(page, server):
    job = {
        "Grid": {"cells": [8, 8], "max": [2, 0.1 + 0.2]},
        "horizon": {"ratio": 2},
        "kernel": {"type": "power", "exponent": 0.5},
        "Material": {"Lambda": 1, "mu": "2"},
        "parameters": {"a": 1, "A": 2},
        "solver": {"tolerance": 1e-8, "max_iterations": 77},
        "body_force": ["a", "A*x"],
        "not_known_yet": [None, {}],
    }
    edit(page, server, job)
    page.see("body_force, solver, not_known_yet")
    page.type("Lamé's λ", "1.5e0")
    page.type("A", "3")
    page.type("Tolerance", "")
    page.type("Cells y", "12")
    page.type("Lower corner x", "-1")
    page.choose("Horizon given as", "Length")
    assert page.value("not_known_yet") == "[null,{}]"
    job["Material"]["Lambda"] = 1.5
    job["parameters"]["A"] = 3
    del job["solver"]["tolerance"]
    job["Grid"].update(cells=[8, 12], min=[-1, 0])
    job["horizon"] = {"length": "2*h"}
    assert json.loads(page.value(JSON)) == job


@pytest.mark.parametrize("text", ['{"name": "a", "name": "b"}', '{"time_limit": 1e999}', "[1"])
def test_the_form_is_locked_when_it_would_lose_something(page, server, text):
    edit(page, server, text)
    assert not page.control("Name").is_enabled()
    page.type(JSON, '{"name": "c"}')
    assert page.control("Name").is_enabled()
    assert page.value("Name") == "c"


def test_faults_are_shown_at_their_fields_and_lines(page, server):
    job = make_job(material={"young": 1, "poisson": 0.7}, probes=[[0.5, 0.5], [0.5]])
    details = {e["pointer"]: e["detail"] for e in server.post("/v1/jobs", job).json["errors"]}
    edit(page, server, job)
    assert fault_beside(page, "Poisson's ratio") == details["/material/poisson"]
    page.see(details["/probes/1"], ".faults")
    marked = [line.get_property("textContent") for line in page.all(".lines .marked")]
    assert marked == ['  "poisson": 0.7', "  ["]

    page.press("Run")
    page.until(
        lambda: page.driver.switch_to.active_element == page.control("Poisson's ratio"), "it"
    )
    page.type("Poisson's ratio", "0.25")
    assert fault_beside(page, "Probe 1 y") == details["/probes/1"]
    page.type("Probe 1 y", "0.5")
    page.until(lambda: not page.all("input[aria-invalid=true]"), "the fault to go")


def test_a_syntax_error_leads_to_its_line(page, server):
    edit(page, server, '{\n"grid": {},\n"horizon" 3\n}')
    page.press("Line 3")
    selected = "const a = arguments[0]; return a.value.slice(a.selectionStart, a.selectionEnd)"
    assert page.script(selected, page.control(JSON)) == '"horizon" 3'


def test_a_draft_survives_a_reload_and_is_not_replaced_unasked(page, server):
    page.open(server, "new?example=paper")
    page.type("Name", "half done")
    page.driver.refresh()
    assert page.value("Name") == "half done"
    page.choose("Example", server.get("/v1/examples").json["examples"][0]["name"])
    page.press("Keep it")
    page.until(lambda: page.value("Example") == "", "the menu to go back")
    assert page.value("Name") == "half done"


def test_edit_and_run_again_makes_a_new_job_with_one_change(page, server):
    first = server.solve(make_job(probes=[[0.25, 0.5]], kernel="conical"))
    page.open(server, f"jobs/{first['id']}")
    page.press("Edit and run again")
    page.type("Poisson's ratio", "0.1")
    page.press("Run")
    second = server.get(f"/v1/jobs/{page.opened_id('jobs')}").json
    first["job"]["material"]["poisson"] = 0.1
    assert second["id"] != first["id"]
    assert second["job"] == first["job"]
