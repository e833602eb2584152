"""Stress at surfaces and interfaces, against closed forms on shifted and turned shapes."""
import math

import numpy as np
import pytest

from support.daemon import make_job
from support.downloads import field
from support.inclusion import Inclusion
from support.parts import CLAMP, symmetry

TOLERANCE = {10: 0.05, 16: 0.03}  # of the peak, by the cells to the radius


def shifted(seed, d, cells, **material):
    rng = np.random.default_rng(seed)
    return Inclusion(rng.uniform(-0.5, 0.5, d) / cells, rng.normal(size=d), **material)


def regular_peak(server, job):
    result = server.solve(job)["result"]
    assert result["peak"]["singular"] is False and "regular" not in result["peak"]
    assert not any("radius" in text for text in result["warnings"])
    return result["peak"]


@pytest.mark.parametrize("cells", TOLERANCE)
@pytest.mark.parametrize("ratio", [1.5, 3, 6])
@pytest.mark.parametrize("young", [0, 0.1, 10])
def test_the_peak_at_a_hole_or_an_inclusion(server, cells, ratio, young):
    case = shifted([cells, int(2 * ratio), int(10 * young)], 2, cells, young=young)
    peak = regular_peak(server, case.job(cells, ratio))
    assert peak["von_mises"] == pytest.approx(case.peak(), rel=TOLERANCE[cells])
    if young < 1:
        assert np.linalg.norm(peak["at"] - case.centre) == pytest.approx(1, abs=0.1 / cells)


def test_the_closed_form_has_the_factors_of_kirsch_and_goodier():
    assert Inclusion([0, 0], [1, 0]).stress([[0, 1]])[0, 0, 0] == pytest.approx(3)
    cavity = Inclusion([0, 0, 0], [1, 0, 0]).stress([[0, 1, 0]])
    assert cavity[0, 0, 0] == pytest.approx((27 - 15 * 0.3) / (14 - 10 * 0.3))


@pytest.mark.parametrize("poisson, plane", [(0.4999, "strain"), (-0.5, "strain"), (0.45, "stress")])
def test_the_peak_at_any_poissons_ratio(server, poisson, plane):
    case = shifted(1, 2, 10, poisson=poisson, plane=plane)
    peak = regular_peak(server, case.job(10))
    assert peak["von_mises"] == pytest.approx(case.peak(), rel=TOLERANCE[10])


@pytest.mark.parametrize("ratio", [1.5, 3])
@pytest.mark.parametrize("shift", [(0.013, 0.037), (0.05, 0.021)])
def test_the_peak_at_a_clamped_hole_under_a_torque(server, ratio, shift):
    """The body turns by r - 1/r, so the shear stress at the hole is 2μ."""
    turn = "(1 - 1/(x^2 + y^2))"
    job = {
        "grid": {"cells": [60, 60], "min": [s - 3 for s in shift], "max": [s + 3 for s in shift]},
        "horizon": {"ratio": ratio},
        "material": {"young": 2.6, "poisson": 0.3},
        "domain": "hypot(x, y) >= 1",
        "boundary": [
            {"on": "domain", "displacement": [0, 0]},
            {"on": ["xmin", "xmax", "ymin", "ymax"], "displacement": [f"-y*{turn}", f"x*{turn}"]},
        ],
    }
    peak = regular_peak(server, job)
    assert peak["von_mises"] == pytest.approx(2 * math.sqrt(3), rel=TOLERANCE[10])


def test_the_peak_on_long_cells(server):
    case = shifted(2, 2, 10)
    peak = regular_peak(server, case.job([10, 22]))
    assert peak["von_mises"] == pytest.approx(case.peak(), rel=TOLERANCE[10])


@pytest.mark.parametrize("d, young", [(2, 0), (2, 0.1), (3, 0), (3, 0.1), (3, 10)])
def test_the_peak_on_a_plane_of_symmetry(server, d, young):
    case = Inclusion([0] * d, np.eye(d)[0], young=young)
    peak = regular_peak(server, case.job(10.3, ratio=2, reach=1.7, mirrored=True))
    assert peak["von_mises"] == pytest.approx(case.peak(), rel=TOLERANCE[10])


def test_the_peak_where_a_hole_meets_a_free_face(server):
    """With no Poisson effect, Kirsch's stress holds through the thickness."""
    case = shifted(3, 2, 10, poisson=0)
    flat = case.job(10, ratio=2, reach=1.8)
    grid, sides = flat["grid"], flat["boundary"][0]
    job = {
        **flat,
        "grid": {k: [*grid[k], z] for k, z in {"cells": 6, "min": 0, "max": 0.6}.items()},
        "material": {"young": 1, "poisson": 0},
        "boundary": [{**sides, "displacement": [*sides["displacement"], 0]}],
    }
    assert regular_peak(server, job)["von_mises"] == pytest.approx(3, rel=TOLERANCE[10])


@pytest.mark.parametrize(
    "cells, ratio, shift", [(10, 1.5, 0.37), (10, 3, 0), (10, 6, 0.8), (16, 3, 0.6), (16, 6, 0.2)]
)
def test_the_peak_at_a_fillet(server, cells, ratio, shift):
    """Converged quadratic elements of CalculiX 2.20 give 138.5."""
    counts = np.array([14 * cells + 1, 12 * cells + 1])
    low, high = np.full(2, -shift) * 5 / cells, (counts - shift) * 5 / cells
    job = make_job(
        grid={"cells": counts.tolist(), "min": low.tolist(), "max": high.tolist()},
        horizon={"ratio": ratio},
        material={"young": 210e3, "poisson": 0.3},
        domain="x>=0 && y>=0 && y<=60 && hypot(x-55,y-30)>=7 && (x<=10 || hypot(x-55,y-30)<=15"
        " || (abs(y-30)<=15 && x<=55) || (x<=15 && abs(y-30)<=20 && hypot(x-15,abs(y-30)-20)>=5))",
        boundary=[
            {"on": "all", "where": "x<0.001", "displacement": [0, 0]},
            {"on": "domain", "where": "hypot(x-55,y-30)<9", "pressure": "30*max(0,(30-y)/7)"},
        ],
    )
    assert regular_peak(server, job)["von_mises"] == pytest.approx(138.5, rel=TOLERANCE[cells])


def test_probes_and_fields_near_a_hole(server):
    case = shifted(4, 2, 16)
    job = case.job(16)
    rings = np.concatenate([radius * case.sphere(8) for radius in (1.000001, 1.03, 1.1)])
    job["probes"] = (case.centre + rings).tolist()
    document = server.solve(job)
    slack = TOLERANCE[16] * 3
    found = [probe["stress"] for probe in document["result"]["probes"]]
    np.testing.assert_allclose(found, case.stress(job["probes"])[:, :2, :2], rtol=0, atol=slack)
    grid = job["grid"]
    axes = [np.linspace(*ends, n + 1) for *ends, n in zip(grid["min"], grid["max"], grid["cells"])]
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    solid = np.linalg.norm(nodes - case.centre, axis=-1) >= 1
    want = case.stress(nodes[solid])[:, [0, 1, 2, 0], [0, 1, 2, 1]]
    np.testing.assert_allclose(field(server, document, "stress")[solid], want, rtol=0, atol=slack)
    assert document["result"]["peak"]["von_mises"] >= np.nanmax(
        field(server, document, "von_mises")
    )


def test_a_body_force_enters_the_stress_at_a_surface(server):
    """A spinning disc of only 12 cells, whose rim has the hoop stress (1 - ν) / 4."""
    job = make_job(
        grid={"cells": [26, 26], "min": [-1.1, -1.07], "max": [1.07, 1.1]},
        horizon={"ratio": 1.5},
        material={"young": 1, "poisson": 0.3, "plane": "stress"},
        scheme="meshfree",
        domain="x^2+y^2<=1",
        body_force=["x", "y"],
        probes=[[1, 0], [0.6, -0.8]],
    )
    for probe in server.solve(job)["result"]["probes"]:
        assert probe["von_mises"] == pytest.approx(0.7 / 4, rel=TOLERANCE[10])


def test_nafems_le10(server):
    outer = {"on": ["domain", "xmax", "ymax"], "where": "(x/3.25)^2+(y/2.75)^2>0.9"}
    job = make_job(
        grid={"cells": [44, 37, 8], "min": [0, 0, -0.3], "max": [3.25, 2.75, 0.3]},
        horizon={"ratio": 2},
        material={"young": 210e3, "poisson": 0.3},
        domain="(x/2)^2+y^2>=1 && (x/3.25)^2+(y/2.75)^2<=1",
        boundary=[
            *symmetry(3)[:2],
            {**outer, "displacement": [0, 0, None]},
            {**outer, "where": outer["where"] + " && abs(z)<0.04", "displacement": [None, None, 0]},
            {"on": "zmax", "pressure": 1},
        ],
        probes=[[2, 0, 0.3]],
    )
    result = server.solve(job)["result"]
    assert result["probes"][0]["stress"][1][1] == pytest.approx(-5.38, rel=0.03)
    assert result["peak"]["singular"] is True


@pytest.mark.parametrize("cells, young", [(2, 0), (4, 0), (6.5, 0), (5, 0.1)])
def test_a_peak_on_a_tight_radius_is_warned_of(server, cells, young):
    job = shifted(5, 2, cells, young=young).job(cells, reach=16 / cells)
    result = server.solve(job)["result"]
    (warning,) = (text for text in result["warnings"] if "radius of about" in text)
    radius = float(warning.split("radius of about ")[1].split()[0])
    assert radius == pytest.approx(cells, rel=0.15)
    assert result["peak"]["singular"] is False


def bent_bar(**members):
    """Its stress is y, and at most 2."""
    boundary = [symmetry(2)[0], {"on": "xmax", "traction": ["y", 0]}]
    grid = {"cells": [60, 40], "min": [0, -2], "max": [6, 2]}
    return make_job(grid=grid, boundary=boundary, **members)


@pytest.mark.parametrize("radius", [0.15, 0.3])
@pytest.mark.parametrize("height, warns", [(0.9, True), (0.03, False)])
def test_a_small_hole_that_may_hide_the_peak_is_warned_of(server, radius, height, warns):
    """The stress at the hole is about 3 height + 2 radius, but the grid finds less than 2."""
    result = server.solve(bent_bar(domain=f"hypot(x-3.02,y-{height})>={radius}"))["result"]
    assert abs(result["peak"]["at"][1]) == 2
    assert any("may be above the peak" in text for text in result["warnings"]) == warns


def test_a_hole_within_a_wide_horizon_may_hide_the_peak(server):
    job = bent_bar(domain="hypot(x-3.02,y-0.5)>=0.41", horizon={"ratio": 5})
    assert any("may be above the peak" in text for text in server.solve(job)["result"]["warnings"])


def test_a_bore_along_the_load_hides_no_peak(server):
    boundary = [*symmetry(3), {"on": "zmax", "traction": [0, 0, 1]}]
    bore = "hypot(x-0.51,y-0.48)>=0.2"
    job = make_job((16, 16, 16), horizon={"ratio": 2}, boundary=boundary, domain=bore)
    assert server.solve(job)["result"]["warnings"] == []


@pytest.mark.parametrize(
    "boundary",
    [[{"on": "xmin", "displacement": [1, 2, 0]}], [*symmetry(3), {"on": "all", "pressure": 1}]],
)
def test_a_peak_of_mere_rounding_is_not_judged(server, boundary):
    cavity = "(x-0.5)^2+(y-0.52)^2+(z-0.5)^2>0.04"
    result = server.solve(make_job((16, 16, 16), boundary=boundary, domain=cavity))["result"]
    assert result["peak"]["singular"] is False and result["warnings"] == []


def test_the_two_sides_of_a_thin_layer_make_no_radius(server):
    layer = {"where": "abs(y-1.03)<=0.12", "material": {"young": 30, "poisson": 0.3}}
    result = server.solve(bent_bar(regions=[layer]))["result"]
    assert not any("radius" in text for text in result["warnings"])


def turned(degrees):
    """The coordinates in axes that are turned about a point near the middle of the unit square."""
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return f"({c}*(x-0.507)+{s}*(y-0.493))", f"({c}*(y-0.493)-{s}*(x-0.507))"


@pytest.mark.parametrize("ratio", [1.5, 3, 6])
@pytest.mark.parametrize("cells", [0.8, 1.5, 3])
def test_a_peak_at_a_tight_fillet_is_never_left_in_silence(server, cells, ratio):
    a, b = turned(100 * cells * ratio)
    flat = 0.2 - cells / 40
    job = make_job(
        (40, 40),
        horizon={"ratio": ratio},
        domain=f"hypot(max(abs({a})-{flat},0),max(abs({b})-{flat},0))>={cells / 40}",
        boundary=rollers(2),
    )
    result = server.solve(job)["result"]
    assert result["peak"]["singular"] or any("radius of" in text for text in result["warnings"])


def polygon(sides):
    return "&&".join(f"{turned(7 + 360 * i / sides)[0]}<0.25" for i in range(sides))


def rollers(d):
    return [*symmetry(d), {"on": "ymax", "traction": [0, 1, 0][:d]}]


def stiff(where):
    return [{"where": where, "material": {"young": 20, "poisson": 0.1}}]


A, B = turned(20)
SHORT_ROLLER = [symmetry(2)[0], {**symmetry(2)[1], "where": "x>0.3"}, rollers(2)[2]]
LID = [{"on": "ymax", "displacement": [1, 0]}, {"on": "all", "displacement": [0, 0]}]
SINGULAR = {
    "a crack": {"cracks": [{"points": [[0, 0.41], [0.4, 0.52]]}]},
    "a square hole": {"domain": f"abs({A})>=0.2 || abs({B})>=0.2"},
    "an octagonal hole": {"domain": f"!({polygon(8)})"},
    "a sharp notch": {"domain": "abs(y-0.51)>=0.15*(x-0.6)"},
    "a notch on a plane of symmetry": {"domain": "y>=0.4*(x-0.6)"},
    "a roller that ends": {"boundary": SHORT_ROLLER},
    "a clamp": {"boundary": [{"on": "ymin", "displacement": [0, 0]}, rollers(2)[2]]},
    "a point load": {"boundary": [*symmetry(2), {"at": [0.5, 0.6], "force": [0, 1]}]},
    "a jump in displacement": {"boundary": LID},
    "a square inclusion": {"regions": stiff(f"abs({A})<0.2 && abs({B})<0.2")},
    "the end of an interface": {"regions": stiff("y>1.2-0.8*x && y<1.5-0.8*x")},
}
BENDING = {"on": "xmax", "traction": ["y-0.5", 0]}
REGULAR = {
    "a crack along the load": {"cracks": [{"points": [[0.51, 0.3], [0.51, 0.7]]}]},
    "a hole of many facets": {"domain": f"!({polygon(24)})"},
    "a rounded square hole": {
        "domain": f"hypot(max(abs({A})-0.1,0),max(abs({B})-0.1,0))>=0.08",
    },
    "a clamp with no Poisson effect": {
        "material": {"young": 1, "poisson": 0},
        "boundary": [CLAMP, BENDING],
    },
    "a pin that carries nothing": {
        "boundary": [symmetry(2)[0], {"at": [0, 0], "displacement": [None, 0]}, BENDING]
    },
    "uniform stress at corners": {
        "domain": f"abs({A})>=0.2 || abs({B})>=0.2",
        "boundary": [*symmetry(2), {"on": "all", "pressure": 1}],
    },
}


@pytest.mark.parametrize("name", [*SINGULAR, *REGULAR])
def test_a_singular_peak_is_flagged(server, name):
    job = make_job((40, 40), **{"boundary": rollers(2), **{**SINGULAR, **REGULAR}[name]})
    assert server.solve(job)["result"]["peak"]["singular"] is (name in SINGULAR)


@pytest.mark.parametrize(
    "members",
    [
        {"cracks": [{"points": [[0, 0.52, 0], [0.5, 0.52, 0], [0.4, 0.52, 1], [0, 0.52, 1]]}]},
        {"domain": "abs(y-0.51)>=0.7*(x+0.2*z-0.7)"},
    ],
)
def test_a_front_or_an_edge_is_singular_in_3d(server, members):
    job = make_job((16, 16, 16), horizon={"ratio": 2}, boundary=rollers(3), **members)
    assert server.solve(job)["result"]["peak"]["singular"] is True


def test_the_regular_peak_of_a_cantilever_is_its_bending_stress(server):
    job = make_job(
        grid={"cells": [160, 16], "max": [10, 1]},
        material={"young": 1, "poisson": 0.3, "plane": "stress"},
        boundary=[CLAMP, {"on": "xmax", "force": [0, -1]}],
    )
    peak = server.solve(job)["result"]["peak"]
    assert peak["singular"] is True and peak["at"][0] < 0.1
    assert peak["regular"]["von_mises"] == pytest.approx(60, rel=0.05)
    assert peak["regular"]["at"][0] < 0.5


def test_the_regular_peak_is_not_the_flank_of_a_tip(server):
    """The stress some cells from the tips of this crack is still above that at the hole."""
    case = shifted(6, 2, 10)
    job = case.job(10, reach=7)
    aside = 5.5 * np.array([-case.direction[1], case.direction[0]])
    job["cracks"] = [{"points": [(aside + s * case.direction).tolist() for s in (-0.5, 0.5)]}]
    job["boundary"].append({"on": "cracks", "pressure": 12})
    job["probes"] = (case.centre + 1.000001 * case.sphere(300)).tolist()
    result = server.solve(job)["result"]
    peak, highest = result["peak"], max(probe["von_mises"] for probe in result["probes"])
    assert peak["singular"] is True
    assert np.linalg.norm(peak["regular"]["at"] - case.centre) == pytest.approx(1, abs=0.01)
    assert peak["regular"]["von_mises"] == pytest.approx(highest, rel=0.01)


def test_a_force_and_a_moment_on_one_face_both_reach_its_stress(server):
    job = make_job(
        grid={"cells": [32, 32], "min": [0, -0.5], "max": [1, 0.5]},
        material={"young": 1, "poisson": 0},
        boundary=[CLAMP, {"on": "xmax", "force": [2, 0]}, {"on": "xmax", "moment": 1}],
        probes=[[1, -0.25]],
    )
    assert server.solve(job)["result"]["probes"][0]["stress"][0][0] == pytest.approx(5, rel=0.02)
