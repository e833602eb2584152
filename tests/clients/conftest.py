import pytest

from support.daemon import Daemon, make_job


@pytest.fixture
def slow_job():
    """Takes far longer than any test waits, and little memory. Whoever starts it stops it."""
    material = {"young": 1, "poisson": 0.49999999}
    solver = {"method": "iterative", "tolerance": 1e-14, "max_iterations": 1000000}
    return make_job((512, 512), material=material, solver=solver, time_limit=120)


@pytest.fixture
def failing_job():
    return make_job((32, 32), solver={"method": "iterative", "max_iterations": 1})


@pytest.fixture
def stretched_block():
    """Its displacement is linear, so the scheme gives it exactly. No two axes are alike."""
    grid = {"cells": [4, 6, 8], "min": [-1, 0, 2], "max": [1, 1.5, 5]}
    return make_job(grid=grid, exact=["0.1*x", "0.2*y", "0.3*z"], body_force=[0, 0, 0])


@pytest.fixture
def guarded(tmp_path):
    """A daemon that wants a token, and that token."""
    token = "0123456789abcdef0123456789abcdef"
    (tmp_path / "tokens").write_text(f"tester {token}\n")
    with Daemon(tmp_path, "--tokens", tmp_path / "tokens") as daemon:
        yield daemon, token
