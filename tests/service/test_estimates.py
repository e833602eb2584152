"""The memory estimate is never below the measured peak, and above 100 MB at most twice it. The
steps and the choice of a method are tested too, and times never."""
import math
import random

import numpy as np
import pytest

from support.daemon import SANITIZED, Daemon, make_job
from support.operating import ALL_IN_CHILDREN, with_private_mount
from support.series import breaking_job
from support.shapes import npy

RING = "(x-0.5)^2 + (y-0.5)^2 < 0.25 && (x-0.5)^2 + (y-0.5)^2 > 0.04"
HELD = [{"on": "ymin", "displacement": [0, 0]}, {"on": "ymax", "traction": [1, 0]}]
CHOLMOD, UMFPACK = ({"solver": {"method": method}} for method in ("cholmod", "umfpack"))
STEEL = {"young": 200e9, "poisson": 0.3}
PLAIN = {"young": 1, "poisson": 0.3}
DENSE = {**PLAIN, "density": 1}
HELD_3D = [{"on": "xmin", "displacement": [0, 0, 0]}, {"on": "xmax", "traction": [1, 0, 0]}]


def scattered(count, dimension):
    generator = random.Random(1)
    return [[round(generator.random(), 3) for _ in range(dimension)] for _ in range(count)]


def moving(cells, duration, material=DENSE, dynamics=(), **settings):
    dynamics = {"duration": duration, "frames": 2, **dict(dynamics)}
    return make_job(cells, material=material, dynamics=dynamics, **settings)


def wavy_crack(x, y, length, count):
    shares = (i / (count - 1) for i in range(count))
    return {"points": [[x + length * s, y + length * math.sin(3 * s) / 8] for s in shares]}


def slender(cells, **settings):
    """A steel wire, a thousand times as long as it is thick."""
    rest = [0] * (len(cells) - 1)
    return make_job(
        grid={"cells": cells, "max": [1] + [0.001] * len(rest)},
        material=STEEL,
        boundary=[
            {"on": "xmin", "displacement": [0, *rest]},
            {"on": "xmax", "force": [200, *rest]},
        ],
        **settings,
    )


JOBS = {
    "tiny": make_job(),
    "box": make_job((900, 1100)),
    "cube": make_job((80, 70, 90)),
    "ring": make_job((1000, 1000), domain=RING, material={"young": 1, "poisson": 0}),
    "wide horizon": make_job((256, 256), horizon={"length": 1}),
    "study": make_job(
        (256, 256), exact=["sin(x*y)", 0], body_force="manufactured_nonlocal", study={"levels": 3}
    ),
    "cholmod": make_job((64, 64), **CHOLMOD),
    "cholmod, ring": make_job((100, 100), horizon={"ratio": 2}, domain=RING, **CHOLMOD),
    "cholmod, 3D": make_job((10, 10, 10), **CHOLMOD),
    "umfpack": make_job((48, 48), **UMFPACK),
    "umfpack, 3D": make_job((7, 7, 7), **UMFPACK),
    "umfpack, λ = μ": make_job((12, 12, 12), material={"lambda": 1, "mu": 1}, **UMFPACK),
    "meshfree": make_job((500, 500), boundary=HELD),
    "meshfree, cholmod": make_job((72, 72), boundary=HELD, **CHOLMOD),
    "meshfree, umfpack": make_job((56, 56), boundary=HELD, **UMFPACK),
    "meshfree, porous": make_job(
        (28, 28, 28),
        domain="sin(4*pi*x) * sin(4*pi*y) * sin(4*pi*z) < 0.4",
        boundary=HELD_3D,
        solver={"tolerance": 0.01},
    ),
    "meshfree, 3D": make_job((40, 40, 40), horizon={"ratio": 1.5}, boundary=HELD_3D),
    "meshfree, a load with an edge in every face": make_job(
        (20, 20, 20),
        horizon={"ratio": 1.5},
        boundary=[HELD_3D[0], {"on": "all", "pressure": "1 + sin(400*(x + y + z))"}],
        solver={"check": False, "tolerance": 0.01},
    ),
    "meshfree, hot and graded": make_job(
        (400, 400),
        material={"young": "1 + 5*x", "poisson": 0.3, "expansion": 1e-3},
        temperature="x*y",
        boundary=HELD,
    ),
    "dynamics, timed loads": moving(
        (300, 300),
        0.02,
        {**DENSE, "young": "1 + x", "expansion": 1e-3},
        temperature="x*t",
        body_force=["y*t", 0],
        boundary=HELD,
    ),
    "dynamics, large frames": moving((200, 200), 0.2, dynamics={"frames": 40}, boundary=HELD),
    "dynamics, shattering": moving(
        (32, 32, 32),
        0.05,
        {**DENSE, "fracture_energy": 1e-7},
        {"initial_displacement": ["x", "y", "z"]},
    ),
    "probes, 2D study": make_job(
        (4, 4), horizon={"ratio": 2}, probes=scattered(10000, 2), study={"levels": 7}
    ),
    "probes, 3D study": make_job(
        (4, 4, 4), horizon={"ratio": 2}, probes=scattered(10000, 3), study={"levels": 4}
    ),
}

# Each has one list as long as a job may have it. The most levels would take gigabytes.
FULL_LISTS = {
    "probes": make_job(boundary=HELD, probes=scattered(10000, 2)),
    "probes in dynamics": moving((16, 16), 5, boundary=HELD, probes=scattered(10000, 2)),
    "probes in growth": breaking_job() | {"probes": scattered(10000, 2)},
    "parameters": make_job(
        boundary=HELD,
        parameters={f"p{i}": i for i in range(256)},
        body_force=["+".join(f"p{i}*x" for i in range(256)), 0],
    ),
    "conditions": make_job(
        (64, 64),
        boundary=HELD + [{"at": point, "force": [1, 0]} for point in scattered(254, 2)],
    ),
    "regions": make_job(
        grid={"cells": [512, 8], "max": [64, 1]},
        boundary=HELD,
        regions=[
            {"where": f"x < {(i + 1) / 2}", "material": {**PLAIN, "young": 1 + i % 3}}
            for i in range(128)
        ],
    ),
    "cracks": make_job(
        (128, 128),
        boundary=HELD,
        cracks=[
            wavy_crack((i % 16 + 0.2) / 16, (i // 16 + 0.45) / 16, 0.04, 40) for i in range(256)
        ],
    ),
    "points of a crack": make_job(
        (32, 32), boundary=HELD, cracks=[wavy_crack(0.2, 0.5, 0.6, 1000)]
    ),
}

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitizer's own memory is in no estimate")


@pytest.fixture(scope="module")
def isolating(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("estimates"), *ALL_IN_CHILDREN, "--threads", 2) as daemon:
        yield daemon


@pytest.mark.parametrize("name", JOBS)
def test_the_estimate_covers_the_peak(isolating, name):
    document = isolating.solve(JOBS[name])
    peak, estimate = document["usage"]["peak_memory_bytes"], document["estimate"]
    assert peak <= estimate["memory_bytes"]
    assert peak <= 100e6 or estimate["memory_bytes"] <= 2 * peak
    assert estimate["unknowns"] == document["result"]["unknowns"]
    if "dynamics" not in JOBS[name]:
        assert estimate["method"] == document["result"]["solver"]["method"]


@pytest.mark.parametrize("name", FULL_LISTS)
def test_the_estimate_covers_a_full_list(isolating, name):
    document = isolating.solve(FULL_LISTS[name])
    assert document["usage"]["peak_memory_bytes"] <= document["estimate"]["memory_bytes"]


def test_the_estimate_covers_a_full_list_of_arrays(isolating):
    files = [isolating.upload(npy(np.full((400, 400), 1.0 + i)))["id"] for i in range(32)]
    arrays = {f"a{i}": {"file": file} for i, file in enumerate(files)}
    job = make_job(boundary=HELD, arrays=arrays, body_force=["+".join(arrays), 0])
    document = isolating.solve(job)
    assert document["usage"]["peak_memory_bytes"] <= document["estimate"]["memory_bytes"]


def test_the_estimate_covers_a_full_list_of_frames(tmp_path):
    """The data folder is in memory, since each frame is synced."""
    (tmp_path / "data").mkdir()
    wrapper = with_private_mount(tmp_path / "data", "size=400m")
    with Daemon(tmp_path, *ALL_IN_CHILDREN, wrapper=wrapper) as daemon:
        document = daemon.solve(moving((4, 4), 5, dynamics={"frames": 10000}, boundary=HELD))
    assert len(document["result"]["frames"]) == 10000
    assert document["usage"]["peak_memory_bytes"] <= document["estimate"]["memory_bytes"]


@pytest.mark.parametrize("key", ["young", "temperature"])
def test_a_long_formula_of_the_medium_counts_in_the_time(isolating, key):
    def seconds(formula):
        given = {"young": 1, "temperature": 1, key: formula}
        material = {"young": given["young"], "poisson": 0.3, "expansion": 1}
        job = make_job((48, 48), material=material, temperature=given["temperature"], boundary=HELD)
        return isolating.post("/v1/estimate", job).json["seconds"]

    assert seconds("200" + "".join(f"+sin({k}*x/100)" for k in range(100))) > 3 * seconds("1+x")


def test_growth_is_estimated_as_it_runs(isolating):
    job = make_job(
        (48, 48),
        material={**PLAIN, "fracture_energy": 1},
        boundary=[HELD[0], {"on": "ymax", "displacement": [0, 1]}],
        cracks=[{"points": [[0, 0.5], [0.3, 0.5]]}],
        growth={"until": "parted"},
    )
    document = isolating.solve(job)
    estimate = document["estimate"]
    assert estimate["method"] == "iterative"
    assert document["usage"]["peak_memory_bytes"] <= estimate["memory_bytes"]
    assert 1 / 3 < estimate["steps"] / document["result"]["growth"]["solves"] < 3


LIGHT_CORNER = {"where": "x + y < 0.5", "material": {**DENSE, "density": 0.04}}
MOTIONS = {
    "plain": {},
    "narrow horizon": {"horizon": {"ratio": 1.5}},
    "wide horizon": {"horizon": {"ratio": 6}},
    "long cells": {"cells": (12, 48)},
    "rubber": {"material": {**DENSE, "poisson": 0.49}},
    "cork": {"material": {**DENSE, "poisson": 0}},
    "graded": {"material": {**DENSE, "young": "1 + 30*x", "density": "2 - x"}},
    "light region": {"regions": [LIGHT_CORNER]},
    "damped": {"dynamics": {"damping": 100}},
    "3D": {"cells": (8, 8, 8), "boundary": HELD_3D},
}


@pytest.mark.parametrize("name", MOTIONS)
def test_the_steps_are_predicted(isolating, name):
    job = moving(**{"cells": (24, 24), "duration": 4, "boundary": HELD, **MOTIONS[name]})
    document = isolating.solve(job)
    steps = document["result"]["dynamics"]["steps"]
    assert document["estimate"]["steps"] == pytest.approx(steps, rel=0.25)


def test_a_given_step_is_counted_exactly(isolating):
    document = isolating.solve(moving((8, 8), 0.7, dynamics={"step": 0.01}, boundary=HELD))
    assert document["estimate"]["steps"] == document["result"]["dynamics"]["steps"] == 70


def test_endless_dynamics_is_refused(isolating):
    job = moving((64, 64), 1e6, {**STEEL, "density": 7800}, boundary=HELD)
    answer = isolating.post("/v1/jobs", job)
    assert answer.status == 422
    assert "steps" in answer.json["detail"]


def test_a_slender_part_with_long_cells_is_factorized(isolating):
    result = isolating.solve(slender([100, 10]))["result"]
    assert result["solver"]["method"] == "cholmod" and result["warnings"] == []


def test_a_thin_sheet_on_which_the_iterations_would_run_out_is_factorized(isolating):
    sheet = make_job(grid={"cells": [20, 20, 3], "max": [1, 1, 0.005]}, boundary=HELD_3D)
    assert isolating.post("/v1/estimate", sheet).json["method"] == "cholmod"


def test_a_slender_solid_is_not_refused(isolating):
    assert isolating.post("/v1/estimate", slender([100, 4, 4], **CHOLMOD)).json["fits"]
