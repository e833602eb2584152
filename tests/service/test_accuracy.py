"""The check against a grid of half the cells, and the other warnings of an analysis."""
import random
import re

import numpy as np
import pytest

from support.daemon import make_job
from support.downloads import field
from support.known_parts import PARTS_2D, PARTS_3D, beam_of_long_cells, edge_crack

MATERIAL = {"young": 1, "poisson": 0.3, "plane": "stress"}
CLAMP = {"on": "xmin", "displacement": [0, 0]}
ROLLERS = [{"on": "xmin", "displacement": [0, None]}, {"on": "ymin", "displacement": [None, 0]}]
PULLED = {"on": ["xmin", "xmax"], "pressure": -1}


def part(cells, size, boundary, **settings):
    job = {"grid": {"cells": cells, "max": size}, "horizon": {"ratio": 3}, "material": MATERIAL}
    return {**job, "boundary": boundary, **settings}


def cantilever(cells, **settings):
    return part(cells, [6, 1], [CLAMP, {"on": "xmax", "force": [0, -1]}], **settings)


def result_of(server, job):
    return server.solve(job)["result"]


def too_coarse(result):
    return [warning for warning in result["warnings"] if "too coarse" in warning]


@pytest.mark.parametrize("make", PARTS_2D + PARTS_3D, ids=lambda make: make.__name__)
def test_a_large_error_warns_and_a_small_one_does_not(server, make):
    errors = []
    for seed in range(12 if make in PARTS_2D else 4):
        job, error_of = make(random.Random(seed))
        result = result_of(server, job)
        errors.append(error_of(result))
        if errors[-1] > 0.07:
            assert too_coarse(result), seed
        # The grid rounds a crack's length, so there a coarse answer can be right by luck.
        if errors[-1] < 0.01 and make is not edge_crack:
            assert not too_coarse(result), seed
    assert max(errors) > 2 * min(errors)


def test_the_change_is_that_of_a_solve_with_half_the_cells(server):
    fine, coarse = (result_of(server, cantilever(cells)) for cells in ([96, 16], [48, 8]))
    assert fine["accuracy"]["cells"] == [48, 8]
    change = coarse["strain_energy"] / fine["strain_energy"] - 1
    assert fine["accuracy"]["change"] == pytest.approx(change, rel=0.02)


@pytest.mark.parametrize("cells", [[48, 8], [45, 7], [40, 12]])
@pytest.mark.parametrize("is_length", [False, True])
def test_following_the_advice_ends_the_warning(server, cells, is_length):
    horizon = {"length": 3 * max(6 / cells[0], 1 / cells[1])} if is_length else {"ratio": 3}
    (warning,) = too_coarse(result_of(server, cantilever(cells, horizon=horizon)))
    assert re.search("the (strain energy|largest displacement) changes by", warning)
    advised = [int(count) for count in re.search(r"Use \D+(\d+) x (\d+)", warning).groups()]
    if is_length:
        horizon = {"length": float(re.search(r"a horizon of ([\d.]+)", warning)[1])}
    assert result_of(server, cantilever(advised, horizon=horizon))["warnings"] == []


def test_a_beam_that_both_grids_get_equally_wrong_warns(server):
    job, error_of = beam_of_long_cells(random.Random(106))
    result = result_of(server, job)
    assert error_of(result) > 0.3 and result["accuracy"]["change"] < 0.01
    (warning,) = too_coarse(result)
    job["grid"]["cells"] = [int(n) for n in re.search(r"Use \D+(\d+) x (\d+)", warning).groups()]
    assert error_of(result_of(server, job)) < 0.07


@pytest.mark.parametrize("cells", [19, 20, 21, 22, 23])
def test_a_neck_that_bends_is_named(server, cells):
    """It is about four cells thick, and a quarter too soft or more."""
    domain = "abs(x-2.3)>=0.3 || abs(y-1.03)<=0.2"
    job = part([2 * cells, cells], [4, 2], [CLAMP, {"on": "xmax", "force": [0, 1]}], domain=domain)
    (warning,) = too_coarse(result_of(server, job))
    place = [float(x) for x in re.search(r"near \((.+), (.+?)\), as", warning).groups()]
    assert place == pytest.approx([2.3, 1], abs=0.45)


@pytest.mark.parametrize("depth, warns", [(5, True), (16, False)])
def test_a_peak_in_a_thin_wall_warns_though_the_wall_stores_little(server, depth, warns):
    """A short stub in pure bending, beside a long bar in tension."""
    boundary = [
        CLAMP,
        {"on": "xmax", "traction": [1, 0]},
        {"on": "domain", "where": "x>15.999 && y<20", "traction": [f"{3 / depth}*(y-10)", 0]},
    ]
    settings = {
        "domain": f"y>=24 || x<=16 && abs(y-10)<={depth / 2}",
        "material": {"young": 1, "poisson": 0},
    }
    result = result_of(server, part([200, 48], [200, 48], boundary, **settings))
    assert (abs(result["peak"]["von_mises"] / 1.5 - 1) > 0.07) == warns
    assert ["the peak stress" in text for text in result["warnings"]] == [True] * warns


def test_a_thin_arm_that_moves_most_warns_though_it_stores_little(server):
    """A stub on a block in tension. The truth is a grid with 13 cells across the stub."""
    boundary = [
        CLAMP,
        {"on": "xmax", "traction": [0, 0.01]},
        {"on": "domain", "where": "abs(x-8)<0.001", "traction": [0.04, 0]},
    ]
    job = part([0, 0], [9, 3], boundary, domain="x<=8 || y>=1.3 && y<=1.75")

    def solve(cells):
        return result_of(server, {**job, "grid": {"cells": [3 * cells, cells], "max": [9, 3]}})

    truth = result_of(
        server, {**job, "grid": {"cells": [270, 90], "max": [9, 3]}, "horizon": {"ratio": 1.5}}
    )
    unseen = 0
    for cells in range(24, 32):
        result = solve(cells)
        if result["max_displacement"]["value"] > 1.07 * truth["max_displacement"]["value"]:
            assert too_coarse(result), cells
            unseen += bool(result["accuracy"]) and result["accuracy"]["change"] < 0.05
    assert unseen


def test_a_peak_that_heat_causes_is_not_taken_for_bending(server):
    boundary = [{"on": ["xmin", "xmax"], "displacement": [0, None]}, ROLLERS[1]]
    job = part([32, 32], [1, 1], boundary, temperature="1e5*exp(6*(y-1))", **HEATED)
    result = result_of(server, job)
    assert result["peak"]["von_mises"] == pytest.approx(1, rel=0.01)
    assert result["warnings"] == []


def test_a_stress_intensity_that_moves_is_named(server):
    crack = {"points": [[2.02, 0.79], [2.02, 1.21]]}
    job = part([64, 32], [4, 2], [PULLED], cracks=[crack])
    assert "K at crack 0" in too_coarse(result_of(server, job))[0]


HEATED = {"material": {**MATERIAL, "expansion": 1e-5}}
PINS = [{"at": [0.5, 0.5], "displacement": [0, 0]}, {"at": [0.9, 0.7], "displacement": [None, 0]}]
EXACT = {
    "no load": part([16, 16], [1, 1], [CLAMP]),
    "translation": part([16, 16], [1, 1], [{"on": "xmin", "displacement": [3, 1]}]),
    "rotation": part([15, 17], [1, 1], [{"on": "xmin", "displacement": ["-y", "x"]}]),
    "a small strain on a long way": part(
        [16, 16],
        [1, 1],
        [{"on": "xmin", "displacement": [1e4, 0]}, {"on": "xmax", "traction": [1, 0]}],
        material={**MATERIAL, "poisson": 0},
    ),
    "pins between coarse nodes": part([10, 10], [1, 1], [*PINS, PULLED], probes=[[1, 1]]),
    "a disc": part(
        [19, 21], [1, 1], [{"on": "all", "pressure": 1}], domain="hypot(x-0.5,y-0.5)<0.45"
    ),
    "a crack along the load": part(
        [32, 32], [1, 1], [PULLED], cracks=[{"points": [[0.3, 0.51], [0.7, 0.51]]}]
    ),
    "free expansion": part([16, 16], [1, 1], ROLLERS, temperature=100, **HEATED),
    "free bending by heat": part([48, 24], [2, 1], [], temperature="100*y", **HEATED),
}


@pytest.mark.parametrize("name", EXACT)
def test_a_figure_that_is_zero_raises_no_alarm(server, name):
    result = result_of(server, EXACT[name])
    assert result["accuracy"]["change"] < 0.05 and not too_coarse(result)


def test_the_displacement_under_a_point_load_is_left_out(server):
    boundary = [{"on": "ymin", "displacement": [0, 0]}, {"at": [0.5, 1], "force": [0, -1]}]
    fine, coarse = (
        result_of(server, part([cells] * 2, [1, 1], boundary, probes=[[0.5, 1]]))
        for cells in (64, 32)
    )
    assert fine["strain_energy"] > 1.05 * coarse["strain_energy"]
    assert fine["warnings"] == []
    assert fine["max_displacement"]["singular"] is True
    spread = [boundary[0], {"on": "ymax", "force": [0, -1]}]
    assert "singular" not in result_of(server, part([16, 16], [1, 1], spread))["max_displacement"]


def test_a_body_that_half_the_cells_cannot_model_says_so(server):
    job = part([16, 16], [1, 1], [CLAMP], domain="y>0.49 && y<0.58", body_force=[1, 0])
    for result in (result_of(server, job), result_of(server, cantilever([6, 1]))):
        assert result["accuracy"] is None
        assert "too coarse to be checked" in too_coarse(result)[0]


def test_a_check_that_passes_clears_a_slender_part(server):
    job = part([32, 4], [8, 1], [*ROLLERS, {"on": "xmax", "traction": [1, 0]}])
    assert result_of(server, job)["warnings"] == []
    unchecked = result_of(server, {**job, "solver": {"check": False}})
    assert unchecked["accuracy"] is None
    assert ["two horizons thick" in warning for warning in unchecked["warnings"]] == [True]


def test_a_thin_tube_that_is_right_says_nothing(server):
    """Its wall is 3.3 cells thick, and slanted to the grid nearly everywhere."""
    boundary = [{"on": "zmin", "displacement": [0, 0, 0]}, {"on": "zmax", "moment": [0, 0, 1]}]
    job = make_job(boundary=boundary, domain="hypot(x,y)<=1 && hypot(x,y)>=0.75")
    job["grid"] = {"cells": [28, 28, 8], "min": [-1.03, -1.06, 0], "max": [1.07, 1.04, 0.6]}
    result = result_of(server, job)
    assert result["strain_energy"] == pytest.approx(0.6 * 2.6 / np.pi / (1 - 0.75**4), rel=0.01)
    assert result["warnings"] == []


@pytest.mark.parametrize(
    "job",
    [make_job(), cantilever([12, 4], material={**MATERIAL, "toughness": 1}, growth={})],
    ids=["collocation", "growth"],
)
def test_the_setting_is_refused_where_there_is_no_check(server, job):
    answer = server.post("/v1/estimate", {**job, "solver": {"check": True}})
    assert [error["pointer"] for error in answer.json["errors"]] == ["/solver/check"]


def test_a_study_checks_by_its_own_levels(server):
    result = result_of(server, cantilever([24, 4], study={"levels": 3}))
    single = result_of(server, cantilever([96, 16]))
    assert result["study"]["levels"][0]["accuracy"] is None
    assert result["accuracy"]["cells"] == [48, 8]
    assert result["accuracy"]["change"] == pytest.approx(single["accuracy"]["change"], rel=0.01)
    assert len(too_coarse(result)) == 1


def test_a_study_does_not_extrapolate_a_figure_that_has_not_settled(server):
    """A quarter of a simply supported plate, 2, 4 and 8 cells thick."""
    boundary = [
        {"on": "xmin", "displacement": [0, None, None]},
        {"on": "ymin", "displacement": [None, 0, None]},
        {"on": "xmax", "displacement": [None, 0, 0]},
        {"on": "ymax", "displacement": [0, None, 0]},
        {"on": "zmax", "pressure": 1},
    ]
    settings = {"horizon": {"ratio": 2}, "material": {"young": 1, "poisson": 0.3}}
    job = part([6, 6, 2], [3, 3, 1], boundary, probes=[[0, 0, 0]], study={"levels": 3}, **settings)
    result = result_of(server, job)
    figures = {figure["path"]: figure for figure in result["study"]["figures"]}
    assert not figures["probes/0/stress"]["extrapolated"]
    limit = result["study"]["extrapolated"]
    assert limit is None or limit["probes"][0]["stress"] == result["probes"][0]["stress"]
    assert any(re.search("settled order|asymptotic range", text) for text in result["warnings"])


def test_a_study_follows_k_and_leaves_a_singular_peak_alone(server):
    crack = {"points": [[1.25, 0], [1.25, 0.5]]}
    job = part([40, 16], [2.5, 1], [PULLED], cracks=[crack], study={"levels": 3})
    result = result_of(server, job)
    figures = {figure["path"]: figure for figure in result["study"]["figures"]}
    k = [level["cracks"][0]["tips"][0]["k1"] for level in result["study"]["levels"]]
    order = np.log2(abs((k[1] - k[0]) / (k[2] - k[1])))
    assert figures["cracks/0/tips/0/k1"]["order"] == pytest.approx(order)
    limit = result["study"]["extrapolated"]
    assert limit["cracks"][0]["tips"][0]["k1"] == pytest.approx(2.83 * np.sqrt(np.pi / 2), rel=0.02)
    assert not figures["peak/von_mises"]["extrapolated"]
    assert limit["peak"]["von_mises"] == result["peak"]["von_mises"]


@pytest.mark.parametrize("job", [cantilever([24, 6]), make_job((9, 7), body_force=["y", "-x*x"])])
def test_the_largest_displacement_is_that_of_the_field(server, job):
    document = server.solve(job)
    lengths = np.linalg.norm(field(server, document, "displacement"), axis=-1)
    largest = document["result"]["max_displacement"]
    node = np.rint(np.divide(largest["at"], document["result"]["spacing"])).astype(int)
    assert largest["value"] == pytest.approx(lengths.max())
    assert lengths[tuple(node)] == pytest.approx(lengths.max())


@pytest.mark.parametrize(
    "said, warns",
    [
        ({}, True),
        ({"scheme": "collocation"}, False),
        ({"constraint": [0, 0]}, False),
        ({"exact": [0, 0]}, False),
        ({"boundary": [{"on": "all", "displacement": [0, 0]}]}, False),
    ],
)
def test_a_clamp_that_nobody_asked_for_warns(server, said, warns):
    disc = make_job((12, 12), domain="hypot(x-0.5,y-0.5)<0.45", body_force=["x", "y"], **said)
    first = server.solve(disc)
    for document in (first, server.solve(first["job"])):
        assert any("clamped all round" in text for text in document["result"]["warnings"]) == warns
    if warns:
        moved = server.solve({**first["job"], "constraint": ["x", 0]})
        assert moved["result"]["warnings"] == [] and "clamped_by_default" not in moved["job"]
