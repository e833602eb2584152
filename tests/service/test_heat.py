"""Heat, graded moduli and moments, against closed forms and against equivalent loads."""
import math

import numpy as np
import pytest

from support.daemon import make_job
from support.downloads import field
from support.parts import symmetry

HOT = {"young": 200, "poisson": 0.3, "expansion": 1e-3}
PLANE = {**HOT, "plane": "stress"}
PEAK = 0.03  # what the manual promises for stress on a radius of 16 cells


@pytest.mark.parametrize("d, material", [(2, HOT), (2, PLANE), (3, HOT)])
def test_a_part_expands_freely_with_no_stress_in_its_plane(server, d, material):
    job = make_job(
        (17, 14, 9)[:d],
        material=material,
        temperature=50,
        domain="hypot(x-0.47, y-0.55)>=0.21 && x+y<=1.7",
        boundary=symmetry(d),
        probes=[[1, 0.3, 0.5][:d]],
    )
    document = server.solve(job)
    confined = d == 2 and material is HOT
    expected = [0, 0, -200 * 0.05 if confined else 0, 0, 0, 0][: 2 * d]
    stress = field(server, document, "stress")
    assert np.nanmax(np.abs(stress - expected)) < 1e-6 * 200 * 0.05
    moved = document["result"]["probes"][0]["displacement"][0]
    assert moved == pytest.approx(0.05 * (1.3 if confined else 1), rel=1e-6)
    across = field(server, document, "strain")[..., 2]
    assert np.nanmax(np.abs(across - (0 if confined else 0.05))) < 1e-7


@pytest.mark.parametrize("shift", [0, 0.37])
def test_a_disc_that_is_hot_inside_is_stretched_at_its_rim(server, shift):
    """With T = 1 - r²: σ_r = Eα (r² - 1)/4 and σ_θ = Eα (3r² - 1)/4 (Timoshenko and Goodier)."""
    low = -1.125 + shift / 32
    job = make_job(
        grid={"cells": [72, 72], "min": [low, low], "max": [low + 2.25, low + 2.25]},
        material=PLANE,
        temperature="1-x^2-y^2",
        domain="x^2+y^2<=1",
        boundary=[],
        probes=[[0, 0], [0.6, 0.8]],
    )
    result = server.solve(job)["result"]
    assert result["probes"][0]["stress"][0][0] == pytest.approx(-0.05, rel=PEAK)
    assert result["probes"][1]["von_mises"] == pytest.approx(0.1, rel=PEAK)
    assert result["peak"]["von_mises"] == pytest.approx(0.1, rel=PEAK)


def test_a_core_that_expands_more_presses_on_its_ring(server):
    """Lamé: the pressure is EΔαT (1 - a²/b²)/2, and the hoop stress outside EΔαT (1 + a²/b²)/2."""
    job = make_job(
        grid={"cells": [66, 66], "min": [-2.05, -2.03], "max": [2.075, 2.095]},
        material=PLANE,
        regions=[{"where": "x^2+y^2<=1", "material": {**PLANE, "expansion": 2e-3}}],
        temperature=1,
        domain="x^2+y^2<=4",
        boundary=[],
        probes=[[0.2, 0.1]],
    )
    result = server.solve(job)["result"]
    radial, hoop = -0.075, 0.125
    assert result["probes"][0]["stress"][0][0] == pytest.approx(radial, rel=0.01)
    peak = math.sqrt(radial**2 + hoop**2 - radial * hoop)
    assert result["peak"]["von_mises"] == pytest.approx(peak, rel=PEAK)


def cracked_strip(length=0.4, **settings):
    return make_job(
        grid={"cells": [60, 90], "max": [1, 1.5]},
        cracks=[{"points": [[0, 0.755], [length, 0.755]]}],
        **settings,
    )


def k_of(server, job):
    return server.solve(job)["result"]["cracks"][0]["tips"][0]["k1"]


@pytest.mark.parametrize("cooling", ["1", "(1-x)^2"])
def test_cooling_opens_a_crack_as_the_stress_that_it_relieves_would(server, cooling):
    """Between rollers the whole strip has σ_yy = -EαT(x), and nothing else."""
    held = [
        {"on": ["ymin", "ymax"], "displacement": [None, 0]},
        {"at": [1, 0], "displacement": [0, None]},
    ]
    cooled = cracked_strip(material=PLANE, temperature=f"-{cooling}", boundary=held)
    pressed = cracked_strip(
        material={"young": 200, "poisson": 0.3, "plane": "stress"},
        boundary=[*held, {"on": "cracks", "pressure": f"0.2*{cooling}"}],
    )
    assert k_of(server, cooled) == pytest.approx(k_of(server, pressed), rel=0.02)


@pytest.mark.parametrize("rate", [-2, 2])
def test_k_in_a_graded_strip_is_that_of_the_energy_released(server, rate):
    def strip(length):
        return cracked_strip(
            length,
            material={"young": f"exp({rate}*(x-0.4))", "poisson": 0.3, "plane": "stress"},
            boundary=[
                {"on": "ymin", "displacement": [0, 0]},
                {"on": "ymax", "displacement": [0, 1]},
            ],
        )

    before, after = (server.solve(strip(a))["result"]["strain_energy"] for a in (0.35, 0.45))
    assert k_of(server, strip(0.4)) == pytest.approx(math.sqrt((before - after) / 0.1), rel=0.03)


@pytest.mark.parametrize("d", [2, 3])
def test_a_graded_bar_has_its_peak_on_its_stiff_side(server, d):
    job = make_job(
        (16, 16, 16)[:d],
        material={"young": "exp(2*y)", "poisson": 0.3, **({"plane": "stress"} if d == 2 else {})},
        boundary=[*symmetry(d), {"on": "xmax", "displacement": [1, None, None][:d]}],
    )
    result = server.solve(job)["result"]
    assert result["peak"]["von_mises"] == pytest.approx(math.e**2, rel=0.01)
    assert result["boundary"][-1]["force"][0] == pytest.approx((math.e**2 - 1) / 2, rel=0.01)


def test_a_peak_beside_a_jump_in_the_heat_is_warned_of(server):
    job = make_job((32, 32), material=PLANE, temperature="hypot(x,y)<0.3", boundary=symmetry(2))
    assert any("abruptly" in warning for warning in server.solve(job)["result"]["warnings"])


def test_a_torque_twists_a_round_bar(server):
    """The angle is TL/μJ and the shear TR/J, with J = πR⁴/2."""
    job = make_job(
        grid={"cells": [22, 22, 20], "min": [-1.04, -1.07, 0], "max": [1.085, 1.055, 2]},
        material={"lambda": 1.5, "mu": 1},
        domain="x^2+y^2<=1",
        boundary=[
            {"on": "zmin", "displacement": [0, 0, 0]},
            {"on": "zmax", "moment": [0, 0, math.pi / 2]},
        ],
        probes=[[0.6, 0, 2], [0.6, 0.8, 1]],
    )
    result = server.solve(job)["result"]
    assert result["probes"][0]["displacement"][1] == pytest.approx(0.6 * 2, rel=0.02)
    assert result["probes"][1]["von_mises"] == pytest.approx(math.sqrt(3), rel=0.02)
    assert result["boundary"][0]["moment"] == pytest.approx([0, 0, -math.pi / 2], abs=1e-6)


def test_a_force_and_a_moment_on_one_face_act_together(server):
    job = make_job(
        grid={"cells": [64, 16], "max": [4, 1]},
        boundary=[
            {"on": "xmin", "displacement": [0, 0]},
            {"on": "xmax", "force": [2, 0]},
            {"on": "xmax", "moment": -1},
        ],
        probes=[[2, 1]],
    )
    result = server.solve(job)["result"]
    assert result["probes"][0]["stress"][0][0] == pytest.approx(2 + 6, rel=0.02)
    assert result["boundary"][0]["force"] == pytest.approx([-2, 0], abs=1e-6)
    assert result["boundary"][0]["moment"] == pytest.approx(1 + 2 * 0.5, abs=1e-6)
