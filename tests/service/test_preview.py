"""The surface that /v1/preview draws, against the areas and volumes of known shapes."""
import math

import numpy as np
import pytest

from support.daemon import make_job
from support.uploads import box_file


def preview(server, cells, **settings):
    answer = server.post("/v1/preview", make_job(cells, **{"scheme": "meshfree", **settings}))
    assert answer.status == 200, answer.body
    return answer.json


def measure(answer, takes=lambda group: True):
    """The size of some groups of tiles, and their part of the volume, ∫ p·n dA / d."""
    low, high, cells = (np.array(answer["drawn"][key]) for key in ("min", "max", "cells"))
    size = volume = 0
    for tile in (tile for group in answer["surface"] if takes(group) for tile in group["tiles"]):
        corners = low + np.reshape(tile, (-1, len(cells))) * (high - low) / cells
        if len(cells) == 2:
            area = (corners[1] - corners[0]) @ [[0, -1], [1, 0]]
        else:
            area = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0) / 2
        size += np.linalg.norm(area)
        volume += area @ corners.mean(axis=0) / len(cells)
    return size, volume


def under(condition):
    return lambda group: condition in group["conditions"]


def test_a_plate_with_a_hole_has_its_outline_and_its_conditions(server):
    boundary = [
        {"on": "xmin", "displacement": [0, 0]},
        {"on": "domain", "pressure": 1},
        {"on": "ymax", "where": "x > 0.75", "force": [1, 0]},
    ]
    answer = preview(server, (32, 32), domain="(x-0.47)^2 + (y-0.52)^2 > 0.04", boundary=boundary)
    assert (answer["errors"], answer["warnings"], answer["coarsened"]) == ([], [], False)
    hole = (0.4 * math.pi, 0.04 * math.pi)
    assert measure(answer) == pytest.approx((4 + hole[0], 1 - hole[1]), rel=0.005)
    sizes = [measure(answer, under(index))[0] for index in range(3)]
    assert sizes == pytest.approx([1, hole[0], 0.25], rel=0.005)


def test_a_ball_is_closed_and_takes_few_tiles_to_a_cell(server):
    answer = preview(server, (16, 16, 16), domain="(x-0.49)^2 + (y-0.5)^2 + (z-0.52)^2 < 0.16")
    area = 4 * math.pi * 0.16
    assert measure(answer) == pytest.approx((area, area * 0.4 / 3), rel=0.02)
    assert sum(len(group["tiles"]) for group in answer["surface"]) < 3 * area * 16**2


def test_near_picks_one_face_of_an_upload(server):
    job = {
        "domain": {"file": server.upload(box_file((0, 0, 0), (3, 2, 1)))["id"]},
        "boundary": [{"on": {"near": [1, 1, 1]}, "displacement": [0, 0, 0]}],
    }
    answer = preview(server, (12, 8, 4), **job)
    assert measure(answer) == pytest.approx((22, 6))
    assert measure(answer, under(0))[0] == pytest.approx(6)


def test_cracks_have_two_faces_and_equal_materials_stay_regions(server):
    region = {"where": "y < 0.3", "material": make_job()["material"]}
    cracks = [{"points": [[0, 0.55], [0.5, 0.55]]}]
    answer = preview(server, (8, 8), cracks=cracks, regions=[region])
    assert measure(answer, lambda group: group["on"] == ["cracks"])[0] == pytest.approx(1, abs=0.25)
    assert answer["regions"] == [0, 0, 0, -1, -1, -1, -1, -1, -1] * 9


def test_a_condition_that_selects_nothing_leaves_the_surface(server):
    answer = preview(server, (8, 8), boundary=[{"on": "xmax", "where": "y > 2", "pressure": 1}])
    assert [fault["pointer"] for fault in answer["errors"]] == ["/boundary/0"]
    assert measure(answer) == pytest.approx((4, 1))


def test_it_warns_of_a_thin_wall_as_the_run_does(server):
    job = {
        "domain": "x < 0.5 || abs(y-0.53) < 0.012",
        "boundary": [{"on": "xmin", "displacement": [0, 0]}],
    }
    (warning,) = preview(server, (16, 16), **job)["warnings"]
    assert "too thin" in warning["detail"]
    assert warning["detail"] in server.solve(make_job(**job))["result"]["warnings"]


def test_a_huge_grid_is_coarsened_and_its_faults_are_only_warnings(server):
    boundary = [{"on": "xmax", "where": "y > 2", "pressure": 1}]
    answer = preview(server, (20000, 10000), boundary=boundary)
    assert answer["coarsened"] and answer["grid"]["cells"] == [20000, 10000]
    assert 1e5 < math.prod(answer["drawn"]["cells"]) < 250e3
    assert (answer["errors"], len(answer["warnings"])) == ([], 1)
    assert measure(answer) == pytest.approx((4, 1))


def test_the_verification_problem_is_named_and_an_empty_body_is_a_fault(server):
    assert preview(server, (8, 8), scheme="collocation")["verification"]
    empty = preview(server, (8, 8), domain="x > 2")
    assert (empty["surface"], empty["errors"][0]["pointer"]) == ([], "/domain")
    assert server.post("/v1/preview", make_job((0, 8))).status == 422


def test_a_sweep_is_checked_without_being_stored(server):
    sizes = [[8, 8], [64, 64]]
    each = [server.post("/v1/estimate", make_job(cells)).json for cells in sizes]
    total = server.post("/v1/estimate/sweep", {"job": make_job(), "vary": {"/grid/cells": sizes}})
    assert total.json == {
        "jobs": 2,
        "memory_bytes": each[1]["memory_bytes"],
        "seconds": pytest.approx(each[0]["seconds"] + each[1]["seconds"]),
    }
    wrong = {"job": make_job(), "vary": {"/material/poisson": [0.3, 0.9]}}
    refusal = server.post("/v1/estimate/sweep", wrong)
    assert refusal.status == 422
    assert refusal.json["errors"] == server.post("/v1/sweeps", wrong).json["errors"]
    assert server.get("/v1/sweeps").json["sweeps"] == []
