"""Convergence studies, with their table and their plot."""
import csv
import io
import math
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from support.daemon import ROOT, make_job, wait_until
from support.downloads import download, field

SVG = "{http://www.w3.org/2000/svg}"
WAVE = {"exact": ["sin(2*x+y)", "cos(x-2*y)"], "body_force": "manufactured_local"}

# The same problem with no `exact`: for u = (sin 2x sin y, 0), λ = 2 and μ = 1.
BLIND = {
    "material": {"lambda": 2, "mu": 1},
    "horizon": {"ratio": 1.5},
    "constraint": ["sin(2*x)*sin(y)", 0],
    "body_force": ["17*sin(2*x)*sin(y)", "-6*cos(2*x)*cos(y)"],
    "probes": [[0.5, 0.25], [0.75, 0.625]],
}


def study(levels, cells=(8, 8), **settings):
    return make_job(cells, study={"levels": levels}, **settings)


def warned(document, words):
    return any(words in warning for warning in document["result"]["warnings"])


def test_levels_equal_single_solves_and_differences_follow_their_definition(server):
    settings = {"horizon": {"length": "h^0.8"}, "domain": "x+y<1.55", **WAVE}
    document = server.solve(study(3, (6, 10), **settings))
    singles = [server.solve(make_job((6 << i, 10 << i), **settings)) for i in range(3)]
    levels = document["result"]["study"]["levels"]
    for i, (level, single) in enumerate(zip(levels, singles)):
        assert level["cells"] == [6 << i, 10 << i]
        assert level["horizon"] == pytest.approx((6 << i) ** -0.8)
        assert level["errors"] == single["result"]["errors"]
        assert level["unknowns"] == single["result"]["unknowns"]
    assert levels[0]["difference"] is None and levels[0]["order"] is None
    assert levels[2]["order"] == pytest.approx(
        math.log2(levels[1]["errors"]["l2"] / levels[2]["errors"]["l2"])
    )
    coarse, fine = (field(server, single, "displacement") for single in singles[1:])
    x, y = np.meshgrid(np.arange(1, 12) / 12, np.arange(1, 20) / 20, indexing="ij")
    gaps = (fine[::2, ::2] - coarse)[1:-1, 1:-1][x + y < 1.55]
    assert levels[2]["difference"] == pytest.approx(np.sqrt(np.sum(gaps**2) / 240), rel=1e-10)
    assert document["result"]["errors"] == levels[2]["errors"]
    np.testing.assert_array_equal(field(server, document, "displacement"), fine)


def test_without_exact_the_estimate_and_the_extrapolation_are_near_the_truth(server):
    document = server.solve(study(5, **BLIND))
    result = document["result"]
    truth = server.solve(make_job((128, 128), exact=BLIND["constraint"], **BLIND))["result"]
    orders = [level["order"] for level in result["study"]["levels"]]
    assert orders[:2] == [None, None] and orders[4] == pytest.approx(2, abs=0.1)
    assert "errors" not in result and result["warnings"] == []
    assert result["study"]["error_estimate"] == pytest.approx(truth["errors"]["l2"], rel=0.1)
    for finest, limit in zip(result["probes"], result["study"]["extrapolated"]["probes"]):
        x, y = limit["at"]
        want = math.sin(2 * x) * math.sin(y)
        assert abs(limit["displacement"][0] - want) < abs(finest["displacement"][0] - want) / 10
        want = 8 * math.cos(2 * x) * math.sin(y)
        assert abs(limit["stress"][0][0] - want) < abs(finest["stress"][0][0] - want) / 5


def test_a_clamped_collar_is_seen_to_give_first_order(server):
    result = server.solve(study(5, (16, 16), body_force=[1, 0], horizon={"ratio": 2}))["result"]
    assert result["study"]["levels"][4]["order"] == pytest.approx(1, abs=0.15)
    assert result["warnings"] == []


@pytest.mark.parametrize(
    "job, words",
    [
        (study(4, (4, 4), body_force=["sin(45*x)*cos(37*y)", 0]), "asymptotic range"),
        (study(2, **BLIND), "three levels"),
        (study(3, exact=["x+2*y", "y-x"]), "rounding"),
        (study(3, body_force=[0, 0]), "rounding"),
        (study(4, horizon={"length": 0.3}, **WAVE), "errors stall"),
    ],
    ids=["coarse", "short", "linear", "zero", "wrong force"],
)
def test_a_study_that_cannot_be_trusted_says_so(server, job, words):
    assert warned(server.solve(job), words)


def test_one_level_is_a_study_too(server):
    document = server.solve(study(1, **BLIND))
    summary = document["result"]["study"]
    assert len(summary["levels"]) == 1
    assert summary["error_estimate"] is None and summary["extrapolated"] is None
    ElementTree.fromstring(download(server, document, "convergence.svg").body)


def test_a_meshfree_study_runs_through_the_same_code(server):
    boundary = [{"on": "xmin", "displacement": [0, 0]}, {"on": "xmax", "traction": [1, 0]}]
    job = study(3, (16, 16), boundary=boundary, domain="(x-0.5)^2+(y-0.5)^2>0.05")
    levels = server.solve(job)["result"]["study"]["levels"]
    assert 0 < levels[2]["difference"] < levels[1]["difference"]
    for level in levels:
        assert level["boundary"][0]["force"] == pytest.approx([-1, 0], abs=1e-6)


def test_finished_levels_survive_a_later_failure(server):
    # Only the third level has a node at x = 3/16.
    document = server.run(study(4, (4, 4), body_force=["1/(x-3/16)", 0]))
    assert document["status"] == "failed"
    assert "level 2" in document["error"]["detail"]
    assert document["error"]["errors"][0]["pointer"] == "/body_force/0"
    result = document["result"]
    assert [level["cells"] for level in result["study"]["levels"]] == [[4, 4], [8, 8]]
    assert result["fields"] == {} and result["files"] == ["convergence.csv", "convergence.svg"]
    assert download(server, document, "convergence.csv").body.count(b"\n") == 3
    ElementTree.fromstring(download(server, document, "convergence.svg").body)
    assert server.get(f"/v1/jobs/{document['id']}/fields/stress.npy").status == 409


def test_finished_levels_show_while_later_ones_run_and_after_cancelling(server):
    job = study(9, material={"young": 1, "poisson": 0.4999})
    path = "/v1/jobs/" + server.post("/v1/jobs", job).json["id"]

    def shown():
        document = server.get(path).json
        return document if document.get("result") else None

    running = wait_until(shown, "the first level")
    server.post(path + "/cancel")
    ended = server.finish(server.get(path).json)
    assert (running["status"], ended["status"]) == ("running", "cancelled")
    first = running["result"]["study"]["levels"][0]
    assert first["cells"] == [8, 8] and ended["result"]["study"]["levels"][0] == first


def test_the_table_holds_the_documents_numbers(server):
    document = server.solve(study(3, (6, 8), **WAVE))
    rows = list(
        csv.DictReader(io.StringIO(download(server, document, "convergence.csv").body.decode()))
    )
    assert len(rows) == 3
    for index, (row, level) in enumerate(zip(rows, document["result"]["study"]["levels"])):
        x, y = level["cells"]
        want = {**level, **level["errors"], "level": index, "cells_x": x, "cells_y": y}
        assert {key: float(text) if text else None for key, text in row.items()} == {
            key: want[key] for key in row
        }


def test_the_plot_is_log_log_and_keeps_the_name_as_text(server):
    name = "<script>alert('δ & ]]>')</script>\x01\uffff"
    document = server.solve(study(4, name=name, **WAVE))
    plot = ElementTree.fromstring(download(server, document, "convergence.svg").body)
    texts = ["".join(text.itertext()) for text in plot.iter(SVG + "text")]
    assert {name[:-2] + "  ", "grid spacing h", "1/64", "slope 1", "slope 2"} <= set(texts)
    assert not list(plot.iter(SVG + "script"))

    def points(**style):
        paths = [p for p in plot.iter(SVG + "path") if style.items() <= p.attrib.items()]
        line = paths[-1].get("d").split("M")[1]
        return np.array([point.split() for point in line.split("L")], float)

    # Measured against the line of slope 2, the curve's slopes are the orders.
    (run, rise), steps = np.diff(points(stroke="#555"), axis=0)[0], np.diff(
        points(stroke="#0072b2"), axis=0
    )
    orders = [level["order"] for level in document["result"]["study"]["levels"][1:]]
    np.testing.assert_allclose(2 * steps[:, 1] / steps[:, 0] * run / rise, orders, atol=0.02)


def test_the_verification_page_shows_what_the_server_computes(tmp_path):
    def section(page):
        return page.read_text("utf-8").split("<!-- begin paper -->")[1].split("<!-- end")[0]

    page = tmp_path / "verification.md"
    page.write_text("<!-- begin paper -->\n<!-- end paper -->\n")
    script = ROOT / "tests/verification/verify.py"
    subprocess.run([sys.executable, "-B", script, "--page", page, "paper"], check=True)
    assert section(page) == section(ROOT / "docs/verification.md")
    assert len(list((tmp_path / "verification").glob("*.svg"))) == 5
