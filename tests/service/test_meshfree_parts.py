"""Parts with known answers: the examples, cracks, pressure vessels and free bodies."""
import math

import numpy as np
import pytest

from support.daemon import make_job
from support.downloads import field
from support.parts import CLAMP, forces, symmetry
from verification.engineering_cases import CASES, OWN_JOBS


@pytest.mark.parametrize("example", sorted({case.example for case in CASES}))
def test_an_example_gives_its_known_values(server, example):
    job = OWN_JOBS.get(example) or server.get(f"/v1/examples/{example}").json
    result = server.solve(job)["result"]
    assert result["warnings"] == [] or example == "nafems-le10"  # a line carries its whole load
    for case in (case for case in CASES if case.example == example):
        assert case.read(result) == pytest.approx(case.expected, rel=case.tolerance), case.quantity


def wide_plate(degrees, boundary, half=0.1):
    """A centre crack, by default a tenth of the width and 24 cells long."""
    dx, dy = half * math.cos(math.radians(degrees)), half * math.sin(math.radians(degrees))
    return make_job(
        grid={"cells": [240, 240], "min": [-1, -1], "max": [1, 1]},
        cracks=[{"points": [[-dx, -dy], [dx, dy]]}],
        boundary=boundary,
    )


@pytest.mark.parametrize("degrees", [30, 45, -60])
def test_an_inclined_crack_has_the_closed_form_factors(server, degrees):
    job = wide_plate(degrees, [{"on": "all", "stress": [[0, 0], [0, 1]]}])
    tips = server.solve(job)["result"]["cracks"][0]["tips"]
    assert [tip["at"] for tip in tips] == job["cracks"][0]["points"]
    angle, k = math.radians(degrees), math.sqrt(math.pi * 0.1)
    for tip in tips:
        assert tip["k1"] == pytest.approx(k * math.cos(angle) ** 2, rel=0.04)
        assert tip["k2"] == pytest.approx(k * math.sin(angle) * math.cos(angle), rel=0.04)
        assert tip["j"] == pytest.approx(0.91 * (k * math.cos(angle)) ** 2, rel=0.08)


@pytest.mark.parametrize("degrees", [0, 37])
def test_pressure_in_a_crack_acts_like_tension_far_away(server, degrees):
    job = wide_plate(degrees, [{"on": "cracks", "pressure": 1}])
    for tip in server.solve(job)["result"]["cracks"][0]["tips"]:
        assert tip["k1"] == pytest.approx(math.sqrt(math.pi * 0.1), rel=0.03)
        assert abs(tip["k2"]) < 0.01 * tip["k1"]


@pytest.mark.parametrize("degrees", [0, 37, 90])
def test_a_probe_however_near_a_crack_reads_its_own_face(server, degrees):
    normal = np.array([-math.sin(math.radians(degrees)), math.cos(math.radians(degrees))])
    job = wide_plate(degrees, [{"on": "cracks", "pressure": 1}])
    job["probes"] = [list(gap * normal) for gap in (1e-10, -1e-10, 0)]
    probes = server.solve(job)["result"]["probes"]
    above, below, on = (probe["displacement"] @ normal for probe in probes)
    assert above - below == pytest.approx(4 * 0.91 * 0.1, rel=0.05)
    assert on == pytest.approx(above if degrees == 90 else below, rel=1e-3)


def test_a_body_force_enters_the_factors(server):
    """With no Poisson effect this force makes the stress 1 - y², which is 1 on the crack."""
    loads = [{"body_force": [0, "2*y"]}, {"boundary": [{"on": "cracks", "pressure": 1}]}]
    job = {**wide_plate(0, [], half=0.3), "material": {"young": 1, "poisson": 0}}
    spun, inflated = (server.solve({**job, **load})["result"]["cracks"][0] for load in loads)
    assert spun["tips"][0]["k1"] == pytest.approx(inflated["tips"][0]["k1"], rel=0.003)


def test_ends_on_surfaces_and_on_other_cracks_are_no_tips(server):
    lines = [[[0.5, 0], [0.5, 0.2]], [[0.5, 0.85], [0.5, 0.65]], [[0.5, 0.1], [0.75, 0.1]]]
    job = make_job(
        (48, 48),
        domain="(x-0.5)^2+(y-0.5)^2>0.15^2",
        cracks=[{"points": points} for points in lines],
        boundary=[CLAMP, {"on": "xmax", "traction": [1, 0]}],
    )
    document = server.solve(job)
    tips = [[tip["at"] for tip in crack["tips"]] for crack in document["result"]["cracks"]]
    assert tips == [[[0.5, 0.2]], [[0.5, 0.85]], [[0.75, 0.1]]]
    damage = field(server, document, "damage")[..., 0]
    assert damage[24, 36] > 0.25 and np.nanmax(damage) < 1
    assert np.nanmax(damage[:20]) == 0


def test_a_penny_shaped_crack_opens_as_sneddon_found(server):
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    job = make_job(
        grid={"cells": [20, 20, 40], "min": [0, 0, -1], "max": [1, 1, 1]},
        horizon={"ratio": 2},
        cracks=[{"points": [[0.35 * math.cos(t), 0.35 * math.sin(t), 0] for t in angles]}],
        boundary=[*symmetry(3)[:2], {"on": "cracks", "pressure": 1}],
        probes=[[0, 0, 1e-3], [0, 0, -1e-3]],
    )
    above, below = (p["displacement"][2] for p in server.solve(job)["result"]["probes"])
    assert above - below == pytest.approx(8 * 0.91 * 0.35 / math.pi, rel=0.05)


@pytest.mark.parametrize("poisson, tolerance", [(0.3, 0.02), (0.485, 0.04), (0.4999, 0.05)])
def test_a_thick_tube_has_lames_stress(server, poisson, tolerance):
    job = make_job(
        (64, 64),
        material={"young": 1, "poisson": poisson},
        domain="x^2+y^2>=0.25 && x^2+y^2<=1",
        boundary=[*symmetry(2), {"on": "domain", "where": "x^2+y^2<0.5", "pressure": 1}],
        probes=[[0.5, 0], [0.3, 0.4], [0.51, 0.52], [0, 1]],
    )
    result = server.solve(job)["result"]
    for probe in result["probes"]:
        x = np.array(probe["at"])
        want = (np.eye(2) + (np.eye(2) - 2 * np.outer(x, x) / (x @ x)) / (x @ x)) / 3
        np.testing.assert_allclose(probe["stress"], want, rtol=0, atol=tolerance * 5 / 3)
    assert any("incompressible" in text for text in result["warnings"]) == (poisson > 0.49)


@pytest.mark.parametrize("d, cells, power", [(2, 32, 2), (2, 32, 1), (3, 12, 2)])
def test_the_domain_keeps_its_surface_where_it_touches_the_box(server, d, cells, power):
    axes = "xyz"[:d]
    job = make_job(
        grid={"cells": [cells] * d, "min": [-1] * d, "max": [1] * d},
        domain="+".join(f"abs({axis})^{power}" for axis in axes) + "<=1",
        boundary=[{"on": "domain", "pressure": 1}],
        exact=[f"-{axis}/({d}*lambda+2*mu)" for axis in axes],
    )
    assert server.solve(job)["result"]["errors"]["relative_l2"] < 1e-7


def test_a_traction_is_per_true_area(server):
    job = make_job(
        (14, 16, 12),
        domain="x^2+y^2+z^2>0.36",
        boundary=[
            {"on": "xmax", "displacement": [0, 0, 0]},
            {"on": "domain", "traction": [0, 0, 1]},
        ],
    )
    held, loaded = forces(server.solve(job)["result"])
    assert loaded == pytest.approx([0, 0, math.pi * 0.36 / 2], rel=0.01)
    assert held == pytest.approx(-loaded, abs=1e-8)


def test_a_beam_on_point_supports(server):
    job = make_job(
        grid={"cells": [256, 32], "max": [8, 1]},
        boundary=[
            {"at": [0, 0], "displacement": [0, 0]},
            {"at": [8, 0], "displacement": [None, 0]},
            {"at": [2, 1], "force": [0, -1]},
        ],
        probes=[[4, 0], [2, 1]],
    )
    result = server.solve(job)["result"]
    np.testing.assert_allclose(forces(result), [[0, 0.75], [0, 0.25], [0, -1]], atol=1e-7)
    assert result["probes"][0]["stress"][0][0] == pytest.approx(6, rel=0.015)
    assert result["strain_energy"] == pytest.approx(-result["probes"][1]["displacement"][1] / 2)


def test_a_spinning_disc_needs_no_support(server):
    job = make_job(
        grid={"cells": [64, 64], "min": [-1, -1], "max": [1, 1]},
        material={"young": 1, "poisson": 0.3, "plane": "stress"},
        scheme="meshfree",
        domain="x^2+y^2<=1",
        body_force=["x", "y"],
        probes=[[0, 0], [1, 0]],
    )
    centre, rim = server.solve(job)["result"]["probes"]
    assert centre["stress"][0][0] == pytest.approx(3.3 / 8, rel=0.005)
    assert centre["displacement"] == pytest.approx([0, 0], abs=1e-9)
    assert rim["displacement"] == pytest.approx([0.7 / 4, 0], abs=2e-3)
