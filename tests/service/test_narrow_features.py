"""Loads and soft layers that are narrow against the grid are integrated, or get a warning."""
import math

import pytest

from support.daemon import make_job

MATERIAL = {"young": 1, "poisson": 0, "plane": "stress"}
CLAMP = {"on": "xmin", "displacement": [0, 0]}
PULLED = [CLAMP, {"on": "xmax", "traction": [1, 0]}]
SQUARE = {"grid": {"cells": [32, 32]}, "horizon": {"ratio": 3}, "material": MATERIAL}


def bar(server, **settings):
    job = {**SQUARE, "boundary": [CLAMP], "probes": [[1, 0.5]], **settings}
    return server.solve(job)["result"]


def says(result, words):
    return any(words in warning for warning in result["warnings"])


def stretch(result):
    return result["probes"][0]["displacement"][0]


@pytest.mark.parametrize(
    "force", ["(hypot(x-0.515,y-0.5)<0.007)/(pi*0.007^2)", "(abs(x-0.5078)<0.0015)/0.003"]
)
def test_a_force_between_the_nodes_has_its_total(server, force):
    assert bar(server, body_force=[force, 0])["body_force"][0] == pytest.approx(1, rel=0.03)


def test_a_hot_strip_between_the_nodes_expands(server):
    material = {**MATERIAL, "expansion": 1}
    held = [{"on": "xmin", "displacement": [0, None]}]
    held.append({"on": ["ymin", "ymax"], "displacement": [None, 0]})
    heat = "1+300*(abs(x-0.5078)<0.0015)"
    result = bar(server, material=material, boundary=held, temperature=heat)
    assert stretch(result) == pytest.approx(1.9, rel=0.03)


def test_a_large_force_does_not_hide_a_small_one(server):
    result = bar(server, body_force=["(abs(x-0.75)<0.0225)+60*(x<0.02)", 0])
    alone = bar(server, body_force=["60*(x<0.02)", 0])
    assert stretch(result) - stretch(alone) == pytest.approx(0.75 * 0.045, rel=0.03)


def test_a_force_that_is_never_found_warns(server):
    assert says(bar(server, body_force=["hypot(x-0.51,y-0.52)<1e-7", 0]), "is zero wherever")


def test_a_narrow_force_passes_the_check(server):
    result = bar(server, body_force=["abs(x-0.515)<0.004", 0])
    assert stretch(result) == pytest.approx(0.515 * 0.008, rel=0.03)
    assert not says(result, "too coarse")


@pytest.mark.parametrize(
    "young, warns",
    [
        ("abs(x-0.51)<0.025?0.01:1", True),
        ("abs(x-0.515)<0.005?0.01:1", True),
        ("1/(1+50*exp(-((x-0.515)/0.005)^2))", True),
        ("abs(x-0.51)<0.05?0.4:1", True),
        ("exp(3*x)", False),
    ],
)
def test_a_soft_layer_in_a_graded_modulus_warns(server, young, warns):
    result = bar(server, material={**MATERIAL, "young": young}, boundary=PULLED)
    assert says(result, "a graded modulus") == warns


@pytest.mark.parametrize(
    "force, warns",
    [
        ("abs(x-0.515)<0.01", True),
        ("abs(x-0.5)<0.005", True),
        ("(abs(x-0.515)<0.01)-(abs(x-0.265)<0.01)", True),
        ("abs(x-0.5)<1.5/32", False),
        ("x>0.5", False),
        ("sin(20*x)*y^2", False),
    ],
)
def test_collocation_warns_if_the_nodes_miss_the_total_force(server, force, warns):
    job = {**SQUARE, "material": {"young": 1, "poisson": 0.3}, "body_force": [force, 0]}
    assert says(server.solve(job)["result"], "jumps between the nodes") == warns


def test_a_layer_that_half_the_cells_lose_is_not_called_an_error(server):
    layer = {"where": "abs(x-0.507)<0.036", "material": {"young": 0.01, "poisson": 0}}
    result = bar(server, regions=[layer], boundary=PULLED)
    assert stretch(result) == pytest.approx(1 + 99 * 0.072, rel=0.03)
    assert result["accuracy"] is None
    assert says(result, "cannot model a thin layer") and not says(result, "changes by")


STRIP = "x>0.52 && x<0.63"


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize(
    "load, total",
    [
        ({"where": STRIP, "pressure": 1}, 0.11),
        ({"pressure": f"{STRIP} ? 1 : 0"}, 0.11),
        ({"where": STRIP, "pressure": "sqrt((x-0.52)*(0.63-x))"}, math.pi * 0.055**2 / 2),
    ],
)
def test_a_strip_of_pressure_has_its_total(server, d, load, total):
    """It is under a cell wide, and its edges lie within voxels."""
    boundary = [{"on": "ymin", "displacement": [0] * d}, {"on": "ymax", **load}]
    job = make_job([8] * d, boundary=boundary, solver={"check": False})
    support, strip = server.solve(job)["result"]["boundary"]
    assert strip["force"][1] == pytest.approx(-total, rel=0.02)
    assert support["force"][1] == pytest.approx(total, rel=0.02)


def test_a_where_with_slack_picks_one_side_of_an_edge(server):
    boundary = [
        {"on": "xmin", "displacement": [0, 0]},
        {"on": "domain", "where": "x>0.897", "traction": [1, 0]},
    ]
    job = make_job((16, 16), boundary=boundary, domain="x<=0.9 && abs(y-0.5)<=0.2")
    assert server.solve(job)["result"]["boundary"][1]["force"][0] == pytest.approx(0.4, rel=1e-3)
