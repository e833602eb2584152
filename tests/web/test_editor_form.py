"""The form that follows from the schema, the estimate, sweeps as typed, and the draft's life."""
import json

import pytest

from support.daemon import make_job

JSON = "Job as JSON"
LATER_KEY = """
    const plainFetch = fetch;
    window.fetch = async (path, options) => {
      const response = await plainFetch(path, options);
      if (path !== "v1/openapi.json") return response;
      const whole = await response.json();
      const { properties } = whole.components.schemas.Job;
      properties.material.properties.viscosity = { type: "number", description: "It creeps." };
      properties.contact = { type: "object", properties: { friction: { type: "boolean" } } };
      return Response.json(whole);
    };
"""
PASTE = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"


def draft(page):
    return json.loads(page.value(JSON))


def paste(page, job):
    page.script(PASTE, page.control(JSON), json.dumps(job))


def unfold(page, title):
    summary = page.visible(f'//summary[b="{title}"]')
    page.script("arguments[0].parentElement.open = true", summary)


def with_every_key(schema, helps):
    """A value in which every key stands, each in its last form. Gathers their lines of help."""
    helps.add(schema.get("description", ""))
    if "anyOf" in schema:
        return with_every_key(schema["anyOf"][-1], helps)
    if "properties" in schema:
        return {key: with_every_key(each, helps) for key, each in schema["properties"].items()}
    if "additionalProperties" in schema:
        return {"a": with_every_key(schema["additionalProperties"], helps)}
    return [with_every_key(schema["items"], helps)] * 2 if "items" in schema else 1


def test_every_key_has_a_place_with_its_help(page, server):
    keys = server.get("/v1/openapi.json").json["components"]["schemas"]["Job"]["properties"]
    page.open(server, "new")
    form = page.find(".workbench fieldset")
    offered = form.get_property("textContent")
    absent = {key for key, each in keys.items() if each["description"] not in offered}
    assert absent == {"dynamics", "growth"}

    helps = set()
    job = {key: with_every_key(each, helps) for key, each in keys.items()}
    paste(page, job)
    shown = form.get_property("textContent")
    assert len(helps) > 60
    assert [text for text in helps if text.rstrip(".") not in shown] == []
    assert "no key of a job" not in shown


def test_a_key_that_is_added_to_the_schema_appears_by_itself(page, server):
    command = page.driver.execute_cdp_cmd
    script = command("Page.addScriptToEvaluateOnNewDocument", {"source": LATER_KEY})
    try:
        page.open(server, "new")
    finally:
        command("Page.removeScriptToEvaluateOnNewDocument", script)
    page.see("It creeps.")
    page.type("Viscosity", "5")
    unfold(page, "More")
    page.choose("Friction", "Yes")
    assert (draft(page)["material"]["viscosity"], draft(page)["contact"]) == (5, {"friction": True})


def test_a_job_that_breaks_is_written_in_the_form_alone(page, server):
    page.open(server, "new")
    page.see("100 × 40 cells")
    page.choose("Grid given as", "Spacing")
    assert page.value("Spacing") == "1"
    page.choose("Elastic constants", "K and G")
    assert float(page.value("Bulk modulus")) == pytest.approx(210e3 / (3 - 6 * 0.3))
    page.press("Add a crack")
    page.press("Add a region")
    page.type("Ratio δ / h", "2")
    page.choose("Analysis", "Growth: slow loading until it breaks")
    assert draft(page)["horizon"] == {"ratio": 3}
    page.type("Fracture energy", "0.1")
    page.choose("Until", "Peak")
    unfold(page, "More")
    page.choose("Kernel", "Power")
    page.type("Exponent", "0.5")
    page.see("unknowns", ".verdict[aria-busy=false]")
    job = draft(page)
    assert server.post("/v1/estimate", job).status == 200
    assert (job["growth"], job["kernel"]) == ({"until": "peak"}, {"type": "power", "exponent": 0.5})
    assert (len(job["cracks"]), job["regions"][0]["where"]) == (1, "x > 50")

    page.choose("Kernel", "Conical")
    page.choose("Analysis", "Static")
    page.choose("Dimension", "3D")
    page.see("100 × 40 × 8 cells")
    assert server.post("/v1/estimate", draft(page)).status == 200


def test_an_estimate_that_does_not_fit_shows_before_the_run(page, server):
    job = make_job((3000, 3000, 3000))
    page.open(server, "new")
    paste(page, job)
    page.see(server.post("/v1/estimate", job).json["reason"], ".verdict .fault")
    page.see("fewer than the job's", ".notes")


@pytest.mark.parametrize("typed", ["0.2 0.3 0.4", "0.2; 0.3, 0.4"])
def test_a_sweep_is_checked_as_it_is_typed(page, server, typed):
    page.open(server, "new?vary")
    page.type("Values", typed)
    page.see("3 values: 0.2 | 0.3 | 0.4")
    page.see("3 jobs", ".verdict")
    page.type("Values", typed + "e1")
    vary = {"/material/poisson": [0.2, 0.3, 4]}
    refusal = server.post("/v1/sweeps", {"job": draft(page), "vary": vary}).json
    page.see(refusal["errors"][0]["detail"], ".variation .fault")


def test_a_draft_outlives_a_refusal_a_link_and_its_tab(page, server):
    page.open(server, "new")
    page.type("Poisson's ratio", "0.7")
    mine = draft(page)
    page.press("Run")
    page.find(".verdict .fault")
    page.open(server, "new?example=paper")
    page.see("replaced the job that you were editing")
    page.press("Undo")
    assert draft(page) == mine
    page.script("sessionStorage.clear()")
    page.open(server, "new")
    assert draft(page) == mine
