"""Parts and arrays from files, against closed forms and against the same parts from formulas."""
import io

import numpy as np
import pytest

from support.daemon import make_job
from support.parts import symmetry
from support.shapes import TURN, UPRIGHT, block, inp, npy, stl, tube


def part(server, content, spacing, **settings):
    domain = {"file": server.upload(content)["id"], **settings.pop("placed", {})}
    grid = {"spacing": spacing, **settings.pop("box", {})}
    return make_job(**{"grid": grid, "domain": domain, "horizon": {"ratio": 2}, **settings})


def field(server, document, name):
    answer = server.get(f"/v1/jobs/{document['id']}/fields/{name}.npy")
    assert answer.status == 200, answer.body
    return np.load(io.BytesIO(answer.body))


@pytest.mark.parametrize("turn", [UPRIGHT, TURN], ids=["upright", "turned"])
def test_a_tube_is_the_same_from_a_formula_a_surface_and_a_mesh(server, turn):
    nodes = tube(1, 2, 1, 180) @ turn.T
    on_bore = turn @ [1, 0, 0]
    surface = part(
        server,
        stl(nodes, (0, 1, 4, 5)),
        0.1,
        boundary=[{"on": {"near": on_bore.tolist()}, "pressure": 1}],
    )
    mesh = part(server, inp(nodes, bore=0), 0.1, boundary=[{"on": {"set": "bore"}, "pressure": 1}])
    quickly = {"solver": {"tolerance": 1e-5, "check": False}}
    results = [server.solve(job | quickly)["result"] for job in (surface, mesh)]

    u, v, w = (f"({a!r}*x + {b!r}*y + {c!r}*z)" for a, b, c in turn.T.tolist())
    radius = f"hypot({u}, {v})"
    formula = {
        **mesh,
        "grid": {key: results[1]["grid"][key] for key in ("cells", "min", "max")},
        "domain": f"{radius} >= 1 && {radius} <= 2 && abs({w}) <= 0.5",
        "boundary": [
            {
                "on": "domain",
                "where": f"{radius} - 1 < 0.5 - abs({w}) && {radius} < 1.5",
                "pressure": 1,
            }
        ],
    }
    results.append(server.solve(formula | quickly)["result"])

    energies = [result["strain_energy"] for result in results]
    assert energies == pytest.approx([energies[2]] * 3, rel=0.01)
    assert energies[0] == pytest.approx(np.pi * (5 / 3 + 0.3), rel=0.02)  # Lamé, with free ends
    assert [result["volume"] for result in results] == pytest.approx([3 * np.pi] * 3, rel=0.01)


def test_uniform_stress_is_exact_in_a_turned_part(server):
    stress = np.array([[1, 0.2, -0.3], [0.2, 2, 0.5], [-0.3, 0.5, -1]])
    content = stl(tube(1, 2, 1, 12) @ TURN.T, (0, 1, 4, 5))
    job = part(server, content, 0.2, boundary=[{"on": "all", "stress": stress.tolist()}])
    values = field(server, server.solve(job), "stress").reshape(-1, 6)
    inside = values[~np.isnan(values[:, 0])]
    assert len(inside) > 500 and np.abs(inside - [1, 2, -1, 0.2, 0.5, -0.3]).max() < 1e-6


def test_a_crack_in_a_part_has_the_k_of_the_handbook(server):
    deck = b"*NODE\n1,0,0\n2,100,0\n3,100,300\n4,0,300\n*ELEMENT,TYPE=CPS4\n1,1,2,3,4\n"
    job = part(
        server,
        deck,
        0.1 / 60,
        placed={"scale": 0.001, "shift": [0.2, -0.15]},
        box={"min": [0.19, -0.16], "max": [0.31, 0.16]},
        horizon={"ratio": 3},
        cracks=[{"points": [[0.2, 0.0004], [0.25, 0.0004]]}],
        boundary=[{"on": {"near": [0.25, 0.15 * side]}, "traction": [0, side]} for side in (-1, 1)],
    )
    (tip,) = server.solve(job)["result"]["cracks"][0]["tips"]
    assert tip["k1"] == pytest.approx(2.83 * np.sqrt(np.pi * 0.05), rel=0.03)


def test_rounded_faces_count_as_lying_in_the_planes_of_nodes(server):
    """In single precision, each of these faces lies a little inside its plane or outside."""
    low, size = np.array([10.1, -0.7, 0.3]), np.array([1.2, 0.6, 0.4])
    content = stl(block(size) + low)
    boundary = [
        {"on": {"near": (low + size * [0, 0.5, 0.5]).tolist()}, "displacement": [0, 0, 0]},
        {"on": "domain", "where": "x > 11.2999", "traction": [1, 0, 0]},
    ]
    material = {"young": 1, "poisson": 0}
    for box in ({}, {"min": (low - 0.2).tolist(), "max": (low + size + 0.1).tolist()}):
        job = part(server, content, 0.1, box=box, boundary=boundary, material=material)
        document = server.solve({**job, "probes": [(low + size).tolist()]})
        result = document["result"]
        assert result["unknowns"] == 3 * 13 * 7 * 5 and result["warnings"] == []
        assert result["volume"] == pytest.approx(size.prod(), rel=1e-9)
        assert result["probes"][0]["displacement"][0] == pytest.approx(1.2, rel=1e-8)


def test_a_face_in_the_box_belongs_to_both_and_a_cut_to_the_box_alone(server):
    content = inp(block((2, 1, 1)), end=-1)
    held = {"on": "xmin", "displacement": [0, 0, 0]}

    def pull(on, **box):
        job = part(server, content, 0.25, box=box, boundary=[held, {"on": on, "pressure": 1}])
        return server.solve(job)["result"]

    for on in ("xmax", "domain", {"set": "END"}, {"near": [2.1, 0.5, 0.5]}):
        assert pull(on)["boundary"][1]["force"] == pytest.approx([-1, 0, 0], abs=1e-9)
    cut = pull("domain", max=[1, 1, 1])
    assert cut["boundary"][1]["force"] == pytest.approx([0, 0, 0], abs=1e-9)
    assert any("cut off" in warning for warning in cut["warnings"])


def test_a_region_may_have_a_file_of_its_own(server):
    cube = server.upload(stl(block((1, 1, 1))))["id"]
    where = {"file": cube, "scale": [0.7, 1, 1], "shift": [1.3, 0, 0]}
    job = make_job(
        grid={"spacing": 0.125, "max": [2, 1, 1]},
        material={"young": 1, "poisson": 0},
        regions=[{"where": where, "material": {"young": 4, "poisson": 0}}],
        boundary=[*symmetry(3), {"on": "xmax", "traction": [1, 0, 0]}],
        probes=[[2, 0.5, 0.5]],
    )
    (probe,) = server.solve(job)["result"]["probes"]
    assert probe["displacement"][0] == pytest.approx(1.3 + 0.7 / 4, rel=0.01)


@pytest.mark.parametrize("refinement", [1, 3])
def test_a_scan_whose_voxels_end_at_nodes_has_its_exact_volume(server, refinement):
    solid = np.ones((10, 7, 3), bool)
    solid[3:6, 2:5] = solid[7:, :2, :1] = solid[:2, 5:] = False
    job = make_job(
        grid={
            "cells": [count * refinement for count in solid.shape],
            "min": [-0.3, 0.1, 7],
            "max": [0.7, 0.8, 7.3],
        },
        horizon={"ratio": 2},
        arrays={"solid": {"file": server.upload(npy(solid))["id"]}},
        domain="solid > 0",
        boundary=[{"on": "all", "pressure": 1}],
    )
    assert server.solve(job)["result"]["volume"] == pytest.approx(solid.sum() / 1e3, rel=1e-12)


@pytest.mark.parametrize("cells", [(16, 8), (20, 10), (8, 4, 4), (12, 6, 6)], ids=str)
def test_on_a_scans_surface_an_array_has_the_value_of_the_body(server, cells):
    """A bar of two phases, 4 long and 1/2 wide, with empty voxels on every side of it."""
    d = len(cells)
    phase = np.zeros((2, 4, 4)[:d])
    phase[(slice(None), *[slice(1, 3)] * (d - 1))] = 1
    phase[1] *= 2
    scan = make_job(
        grid={"cells": cells, "max": [4, 1, 1][:d]},
        horizon={"ratio": 2},
        arrays={"phase": {"file": server.upload(npy(phase))["id"]}},
        domain="phase > 0",
    )
    along = [1] + [0] * (d - 1)
    held = {"on": "xmin", "displacement": [0] * d}
    sides = {"on": "domain", "where": "phase == 2", "traction": ["3*phase", *along[1:]]}
    result = server.solve({**scan, "boundary": [held, sides]})["result"]
    assert result["boundary"][1]["force"][0] == pytest.approx(6 * 4, rel=0.02)

    graded = {
        "material": {"young": "min(phase, 1)", "poisson": 0},
        "boundary": [held, {"on": "xmax", "traction": along}],
        "probes": [[4, 0.5, 0.5][:d]],
    }
    (probe,) = server.solve(scan | graded)["result"]["probes"]
    assert probe["displacement"] == pytest.approx(4 * np.array(along), abs=1e-6)


@pytest.mark.parametrize("scheme", ["collocation", "meshfree"])
def test_an_error_against_an_array_outlives_its_file(server, scheme):
    """The array covers the middle of the box, and is clamped beyond it."""
    file = server.upload(npy(np.array([[1.0, 2], [3, 4], [5, 6 + len(scheme)]])))
    array = {"file": file["id"], "at": "nodes", "min": [0.25, 0], "max": [0.75, 1]}
    held = {"constraint": [0, 0], "body_force": [0, 0]}
    if scheme == "meshfree":
        held = {"boundary": [{"on": "all", "displacement": [0, 0]}]}
    document = server.solve(make_job((4, 2), arrays={"a": array}, exact=["a", "x"], **held))
    assert server.delete(file["links"]["self"]).status == 204
    error = field(server, document, "error")
    assert -error[:, 0, 0] == pytest.approx([1, 1, 3, 5, 5])
    assert -error[2, :, 0] == pytest.approx([3, 3.5, 4])
    assert -error[:, 1, 1] == pytest.approx(np.linspace(0, 1, 5))


def test_one_jobs_field_loads_another(server):
    job = make_job((16, 8), boundary=[*symmetry(2), {"on": "xmax", "traction": ["y", 0]}])
    first = server.solve(job)
    route = f"/v1/jobs/{first['id']}/fields/displacement.npy?component="
    arrays = {
        name: {"file": server.upload(server.get(route + axis).body)["id"], "at": "nodes"}
        for name, axis in (("u", "x"), ("v", "y"))
    }
    held = [{"on": "all", "displacement": ["u", "v"]}]
    second = server.solve({**job, "arrays": arrays, "boundary": held})
    energies = [document["result"]["strain_energy"] for document in (first, second)]
    assert energies[1] == pytest.approx(energies[0], rel=0.01)


def test_the_examples_with_files_warn_of_nothing_and_the_strip_bends_as_timoshenko_says(server):
    results = {
        name: server.solve(server.get(f"/v1/examples/{name}").json)["result"]
        for name in ("bracket", "scan", "bimetal")
    }
    assert [result["warnings"] for result in results.values()] == [[], [], []]
    ratio = 2  # of the moduli, in layers of equal thickness
    curvature = 24 * 7e-6 * 100 / (14 + ratio + 1 / ratio)
    tip = results["bimetal"]["probes"][0]["displacement"][1]
    assert tip == pytest.approx(curvature * 12**2 / 2, rel=0.01)
