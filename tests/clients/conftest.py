import pytest

from support.daemon import Daemon, make_job
from support.operating import ADA, endless_job, tokens_flag


@pytest.fixture
def slow_job():
    """Whoever starts it stops it. The limit is for a test that fails before it can."""
    return endless_job(time_limit=120)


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
    with Daemon(tmp_path, *tokens_flag(tmp_path)) as daemon:
        yield daemon, ADA["token"]
