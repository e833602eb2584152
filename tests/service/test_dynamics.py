"""Motion against closed forms and the laws of conservation."""
import math

import numpy as np
import pytest

from support.daemon import Daemon, make_job
from support.downloads import coordinates, field
from support.parts import CLAMP, symmetry
from verification.fracture_cases import count_branches, kalthoff_angle

SOLID = {"lambda": 2, "mu": 1, "density": 3}
BRITTLE = {**SOLID, "fracture_energy": 1e-4}


def rollers(d):
    return [
        {"on": [f"{name}min", f"{name}max"], "displacement": held["displacement"]}
        for name, held in zip("xyz", symmetry(d))
    ]


def standing_wave(d, cells, **dynamics):
    """u = ∇(cos πx cos πy cos πz), a mode of the box between rollers."""
    shape = [
        "*".join(f"{'sin' if a == c else 'cos'}(pi*{a})" for a in "xyz"[:d]) for c in "xyz"[:d]
    ]
    dynamics = {"duration": 0.8, "frames": 1, "initial_displacement": shape, **dynamics}
    return make_job((cells,) * d, material=SOLID, boundary=rollers(d), dynamics=dynamics)


def frequency(d):
    return math.pi * math.sqrt(d * 4 / 3)


def distance(a, b):
    return math.sqrt(np.mean((a - b) ** 2))


@pytest.mark.parametrize("d, cells", [(2, 24), (3, 12)])
def test_a_vibration_is_second_order_in_space(server, d, cells):
    def error(n):
        duration = math.pi / 2 / frequency(d)  # at rest in its middle, an error in phase shows most
        document = server.solve(standing_wave(d, n, duration=duration))
        return distance(field(server, document, "displacement"), 0)

    assert math.log2(error(cells) / error(2 * cells)) > 1.8


def test_a_vibration_is_second_order_in_time(server):
    a, b, c = (
        field(server, server.solve(standing_wave(2, 16, step=step)), "displacement")
        for step in (0.02, 0.01, 0.005)
    )
    assert math.log2(distance(a, b) / distance(b, c)) == pytest.approx(2, abs=0.1)


def test_damping_is_a_rate(server):
    """q'' + γq' + ω²q = 0, from rest."""
    damped = math.sqrt(frequency(2) ** 2 - 1 / 4)
    document = server.solve(standing_wave(2, 48, damping=1, duration=2 * math.pi / damped))
    x, y = coordinates(document)
    exact = math.exp(-math.pi / damped) * np.sin(np.pi * x) * np.cos(np.pi * y)
    assert np.abs(field(server, document, "displacement")[..., 0] - exact).max() < 0.01
    energy = document["result"]["energy"]
    held = energy["strain"] + energy["kinetic"] + energy["damping"]
    assert held == pytest.approx(energy["initial"], rel=0.005)


def momenta(server, document, frame):
    """Linear and angular, of a box whose nodes have the masses of the trapezoidal rule."""
    velocity = field(server, document, "velocity", f"frame={frame}")
    x, y = coordinates(document)[:2]
    parts = np.concatenate([velocity, (x * velocity[..., 1] - y * velocity[..., 0])[..., None]], -1)
    for _ in range(velocity.shape[-1]):
        parts = np.trapz(parts, axis=0)
    return parts


def bursting(d):
    velocity = ["0.1*(x-0.3)+0.02*y", "0.05*y^2", "0.01"][:d]
    return make_job(
        (40, 32) if d == 2 else (14, 12, 10),
        material=BRITTLE,
        boundary=[],
        dynamics={"duration": 2, "frames": 3, "initial_velocity": velocity},
    )


@pytest.mark.parametrize("d", [2, 3])
def test_a_body_that_bursts_keeps_its_momentum_and_its_energy(server, d):
    document = server.solve(bursting(d))
    result = document["result"]
    assert result["fracture"]["area"] > 0.5
    np.testing.assert_allclose(momenta(server, document, 2), momenta(server, document, 0), 1e-10)
    energy = result["energy"]
    held = energy["strain"] + energy["kinetic"] + energy["fracture"]
    assert held == pytest.approx(energy["initial"], rel=0.02)
    for name in ("displacement", "stress", "damage"):
        assert np.isfinite(field(server, document, name)).all()


def test_the_threads_change_no_bit(tmp_path):
    moving = {**bursting(2), "grid": {"cells": [260, 250]}}
    moving["dynamics"] = {**moving["dynamics"], "duration": 0.15, "frames": 1}
    moving["material"] = {**SOLID, "fracture_energy": 1e-5}
    slow = make_job(
        (260, 250),
        material={"lambda": 2, "mu": 1, "fracture_energy": 1},
        cracks=[{"points": [[0, 0.5], [0.4, 0.5]]}],
        boundary=[{"on": ["ymin", "ymax"], "pressure": -1}],
        growth={"max_factor": 0.55, "frames": 1},
    )
    found = []
    for threads in (1, 2, 3):
        with Daemon(tmp_path / str(threads), "--threads", threads) as daemon:
            documents = [daemon.solve(job) for job in (moving, slow)]
            assert all(document["result"]["fracture"]["area"] > 0 for document in documents)
            found.append(
                [(d["result"]["energy"], field(daemon, d, "stress").tobytes()) for d in documents]
            )
    assert found[0] == found[1] == found[2]


def test_a_driven_end_sends_a_wave_and_does_its_work(server):
    """Behind the front σ = -ρcv, and half of the work is kinetic."""
    job = make_job(
        grid={"cells": [200, 8], "max": [1, 0.04]},
        material={"young": 4, "poisson": 0, "density": 1},
        boundary=[{"on": "xmin", "displacement": ["t<0.1 ? 5*t^2 : t-0.05", 0]}],
        dynamics={"duration": 0.4},
        probes=[[0.2, 0.04]],
    )
    result = server.solve(job)["result"]
    work = 2 * 0.04 * (0.3 + 0.1 / 3)
    assert result["probes"][0]["stress"][0][0] == pytest.approx(-2, rel=0.02)
    assert result["energy"]["work"] == pytest.approx(work, rel=0.01)
    assert result["energy"]["kinetic"] == pytest.approx(work / 2, rel=0.01)
    assert result["warnings"] == []


def test_a_falling_body_has_no_stress(server):
    job = make_job(
        (20, 20),
        material=SOLID,
        domain="hypot(x-0.5, y-0.45)>=0.2",
        boundary=[],
        body_force=[0, -30],
        dynamics={"duration": 1, "frames": 2},
        probes=[[0.1, 0.1]],
    )
    result = server.solve(job)["result"]
    assert result["probes"][0]["displacement"] == pytest.approx([0, -5], abs=1e-9)
    assert result["peak"]["von_mises"] < 1e-9


def test_slow_heating_gives_the_static_answer(server):
    material = {**SOLID, "expansion": 0.01}
    still = make_job((24, 12), material=material, boundary=[CLAMP], probes=[[1, 1]])
    static = server.solve(
        {**still, "material": {"lambda": 2, "mu": 1, "expansion": 0.01}, "temperature": "y"}
    )
    moving = server.solve(
        {**still, "temperature": "y*min(t, 1)", "dynamics": {"duration": 30, "damping": 1.2}}
    )
    moved, resting = (d["result"]["probes"][0]["displacement"] for d in (moving, static))
    assert moved == pytest.approx(resting, rel=1e-3)


def test_faces_that_pass_through_each_other_are_warned_of(server):
    job = make_job(
        (32, 32),
        material=SOLID,
        cracks=[{"points": [[0.2, 0.51], [0.8, 0.51]]}],
        boundary=[{"on": ["ymin", "ymax"], "pressure": 1}],
        dynamics={"duration": 1.5},
    )
    assert any("pass through" in warning for warning in server.solve(job)["result"]["warnings"])
    job["boundary"][0]["pressure"] = "-t"
    assert server.solve(job)["result"]["warnings"] == []


def damage_of(server, example):
    job = server.get(f"/v1/examples/{example}").json
    document = server.solve({**job, "dynamics": {**job["dynamics"], "frames": 1}})
    assert document["result"]["warnings"] == []
    return field(server, document, "damage")


def test_kalthoff_and_winklers_crack_runs_at_their_angle(server):
    assert 63 <= kalthoff_angle(damage_of(server, "kalthoff-winkler")) <= 76


def test_the_crack_in_glass_branches(server):
    damage = damage_of(server, "branching")
    assert [count_branches(damage, share) for share in (0.6, 0.85)] == [1, 2]


@pytest.mark.parametrize("load", ["sin(150*t)", "t>0.51 && t<0.53"])
def test_a_load_that_the_steps_cannot_follow_is_warned_of(server, load):
    boundary = [CLAMP, {"on": "xmax", "traction": [load, 0]}]
    job = make_job(material=SOLID, boundary=boundary, dynamics={"duration": 1, "frames": 1})
    assert any("too fast" in warning for warning in server.solve(job)["result"]["warnings"])


def test_a_body_that_turns_to_dust_is_warned_of(server):
    material = {"young": 1, "poisson": 0.25, "density": 1, "critical_stretch": 0.001}
    dynamics = {"duration": 0.5, "frames": 1, "initial_velocity": ["x", "y"]}
    job = make_job((16, 16), material=material, boundary=[], dynamics=dynamics)
    assert any("smaller than a horizon" in w for w in server.solve(job)["result"]["warnings"])


def test_heavy_damping_shortens_the_step(server):
    dynamics = {"duration": 0.1, "frames": 1, "damping": 1000, "initial_velocity": [1, 0]}
    job = make_job(material=SOLID, boundary=[], dynamics=dynamics)
    assert server.solve(job)["result"]["energy"]["damping"] == pytest.approx(1.5, rel=0.02)
