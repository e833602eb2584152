"""Walls and layers act with their true thickness, wherever they lie on the grid."""
import math

import numpy as np
import pytest

from support.daemon import make_job
from support.downloads import field
from support.parts import CLAMP, symmetry

STIFF = {"young": 100, "poisson": 0}
SOFT = {"young": 1, "poisson": 0}
TICK = 1 / 4096  # of a cell: surfaces and interfaces are placed to the nearest one


def unit_cells(*cells):
    return {"cells": cells, "max": cells}


@pytest.mark.parametrize("d, ratio", [(2, 1.5), (2, 3), (2, 6), (3, 1.5), (3, 3), (3, 4.5)])
@pytest.mark.parametrize("start, thickness", [(3.5, 2), (3.07, 2.21), (2.9, 2.15), (4, 3.875)])
def test_a_soft_layer_is_a_spring_in_series(server, d, ratio, start, thickness):
    job = make_job(
        grid=unit_cells(*(12, 5, 5)[:d]),
        horizon={"ratio": ratio},
        material=STIFF,
        regions=[{"where": f"x>{start} && x<{start + thickness}", "material": SOFT}],
        boundary=[*symmetry(d), {"on": "xmax", "traction": [1, 0, 0][:d]}],
        probes=[[12, 2, 2][:d]],
    )
    stretch = server.solve(job)["result"]["probes"][0]["displacement"][0]
    assert stretch == pytest.approx(thickness + (12 - thickness) / 100, abs=TICK)


@pytest.mark.parametrize("d, degrees", [(2, 8), (2, 30), (2, 45), (3, 25)])
def test_a_turned_layer_is_a_spring_in_series(server, d, degrees):
    normal = np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), 0])[:d]
    depth = f"({normal[0]}*(x-7)+{normal[1]}*(y-6))"
    job = make_job(
        grid=unit_cells(*(14, 12, 5)[:d]),
        material=STIFF,
        regions=[{"where": f"abs{depth}<1.6", "material": SOFT}],
        boundary=[{"on": "all", "stress": np.outer(normal, normal).tolist()}],
    )
    document = server.solve(job)
    stress = field(server, document, "stress")
    # A tick over a voxel is the error of a face's normal, a five-hundredth at the most.
    np.testing.assert_allclose(stress[..., 0], normal[0] ** 2, atol=5e-3)
    soft = 3.2 * 12 / normal[0]
    if degrees < 45:  # the layer then runs from the lower face to the upper
        energy = (soft + (14 * 12 - soft) / 100) / 2 * (5 if d == 3 else 1)
        assert document["result"]["strain_energy"] == pytest.approx(energy, rel=1e-3)


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("middle", [5, 5.3])
def test_a_wall_bends_as_its_thickness_says(server, d, middle):
    """The scheme's own error in bending is the same for all, so the cube of the depth remains."""

    def compliance(depth):
        job = make_job(
            grid=unit_cells(*(40, 10, 3)[:d]),
            horizon={"ratio": 1.5},
            material=SOFT,
            domain=f"abs(y-{middle})<={depth / 2}",
            boundary=[
                {**CLAMP, "displacement": [0] * d},
                {"on": "xmax", "force": [0, -1, 0][:d]},
            ],
            probes=[[40, 5, 1][:d]],
        )
        deflection = -server.solve(job)["result"]["probes"][0]["displacement"][1]
        return deflection / (4 * (40 / depth) ** 3 + 2.4 * 40 / depth)

    found = [compliance(depth) for depth in (7.45, 7.64, 7.84, 7.97)]
    assert max(found) / min(found) < 1.005


THIN = [
    ({"domain": "x>=8 || abs(y-8)>=0.05"}, "a hole or slot"),
    ({"domain": "x>=8 || abs(y-8.25)>=0.01"}, "a hole or slot"),
    ({"regions": [{"where": "abs(x-8)<=0.03", "material": STIFF}]}, "no node carries it"),
    ({"regions": [{"where": "x<2 || abs(x-5.5)<0.3", "material": STIFF}]}, "no node carries it"),
    ({"regions": [{"where": "x<2 || y>15.97", "material": STIFF}]}, "no node carries it"),
]


@pytest.mark.parametrize("settings, words", THIN)
def test_what_is_too_thin_to_model_gets_a_warning(server, settings, words):
    job = make_job(grid=unit_cells(16, 16), boundary=[CLAMP], **settings)
    warnings = server.solve(job)["result"]["warnings"]
    assert any(words in warning for warning in warnings), warnings


def test_a_region_that_only_touches_a_surface_is_no_thin_layer(server):
    job = make_job(
        grid=unit_cells(32, 32),
        domain="x<=16 || y<=16",
        regions=[{"where": "y>=16", "material": STIFF}],
        boundary=[CLAMP],
    )
    assert server.solve(job)["result"]["warnings"] == []
