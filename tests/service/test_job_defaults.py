"""The job document's `job` has every default filled in, and gives the same result again."""
import pytest
from support.daemon import make_job

JOBS = {
    "verification": make_job(grid={"cells": [8, 9], "min": [-0.1, 2], "max": [1 / 3, 2.7]}),
    "verification in 3D": make_job((4, 4, 4), scheme="quasi_discrete", horizon={"ratio": 1}),
    "study": make_job(
        (4, 4),
        horizon={"length": "sqrt(h)/2"},
        scheme="quasi_discrete",
        kernel={"type": "formula", "rho": "2-r"},
        exact=["sin(k*x)", 0.1 + 0.2],
        parameters={"k": 1 / 7},
        body_force="manufactured_nonlocal",
        study={"levels": 2},
        time_limit=100,
    ),
    "meshfree": make_job(
        material={"bulk": 2, "shear": 1, "plane": "stress"},
        kernel={"type": "power", "exponent": 0},
        domain="hypot(x-1, y-1) > 0.3",
        boundary=[
            {"on": "xmin", "displacement": [0, None]},
            {"on": "ymin", "where": "x<0.5", "displacement": [None, 0]},
            {"at": [1, 0], "force": [0, -1]},
            {"on": ["domain", "xmax"], "pressure": "y"},
            {"on": ["all", "cracks"], "stress": [[0.1, 0], [0, 0]]},
        ],
        cracks=[{"points": [[0, 0.53], [0.4, 0.53]]}],
        regions=[{"where": "x>0.7", "material": {"lambda": 1, "mu": 2}}],
        probes=[[0.7, 1]],
    ),
}


def without_times(value):
    if isinstance(value, dict):
        return {key: without_times(item) for key, item in value.items() if key != "seconds"}
    return [without_times(item) for item in value] if isinstance(value, list) else value


def test_the_defaults_are_spelt_out(server):
    assert server.solve(make_job(exact=["x", "0"], scheme="quasi_discrete"))["job"] == {
        "grid": {"cells": [16, 16], "min": [0, 0], "max": [1, 1]},
        "horizon": {"ratio": 3},
        "kernel": "inverse",
        "material": {"young": 1, "poisson": 0.3, "plane": "strain"},
        "scheme": "quasi_discrete",
        "quadrature_points": "auto",
        "parameters": {},
        "body_force": [0, 0],
        "constraint": ["x", 0],
        "exact": ["x", 0],
        "probes": [],
        "solver": {"method": "auto", "tolerance": 1e-10, "max_iterations": 10000},
    }


@pytest.mark.parametrize("name", JOBS)
def test_the_description_keeps_what_was_given_and_repeats_the_result(server, name):
    first = server.solve(JOBS[name])
    for key in JOBS[name].keys() - {"grid", "material", "boundary"}:
        assert first["job"][key] == JOBS[name][key]
    again = server.solve(first["job"])
    assert again["job"] == first["job"]
    assert without_times(again["result"]) == without_times(first["result"])
    warned = any("verification" in warning for warning in again["result"]["warnings"])
    assert warned == name.startswith("verification")


@pytest.mark.parametrize("low, high", [([-3, 10], [-1, 11.5]), ([0, 0, -2e-9], [2e-9, 3e-9, 0])])
def test_the_verification_problem_is_right_on_any_box(server, low, high):
    grid = {"cells": [6] * len(low), "min": low, "max": high}
    t = [f"(({name}-({a}))/{b - a})" for name, a, b in zip("xyz", low, high)]
    rest = [0] * (len(low) - 1)
    exact = "+".join(f"{t_i}^2*(1-{t_i})^2" for t_i in t)
    second = [f"(2-12*{t_i}+12*{t_i}^2)/{b - a}^2" for t_i, a, b in zip(t, low, high)]
    force = f"-mu*({'+'.join(second)}) - (lambda+mu)*{second[0]}"
    spelt = server.solve(make_job(grid=grid, exact=[exact, *rest], body_force=[force, *rest]))
    built_in = server.solve(make_job(grid=grid))
    assert built_in["result"]["errors"] == pytest.approx(spelt["result"]["errors"], 1e-8, abs=0)
