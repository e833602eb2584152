"""What a request does before it is queued is bounded, shared fairly, and stops with its client."""
import http.client
import json
import os
import random
import re
import signal

import pytest

from support.daemon import PATIENCE, SANITIZED, Daemon, make_job, wait_until
from support.operating import (
    ADA,
    ALL_ON_POOL,
    BOB,
    checkers_of,
    is_alive,
    metric,
    problem,
    tokens_flag,
)

# Its estimate takes no account of the kernel's length, so it would run for most of a minute.
ENDLESS_SYMBOL = {
    "job": make_job(
        (8, 8),
        kernel={"type": "formula", "rho": "1" + "".join(f"+sin({k}*r+1)^2" for k in range(1, 66))},
    ),
    "wavevectors": [[2e7, 0]],
}


def many_holes(count):
    places = random.Random(1)
    return " && ".join(
        f"(x-{places.uniform(0.1, 0.9):.3f})^2+(y-{places.uniform(0.1, 0.9):.3f})^2>0.0004"
        for _ in range(count)
    )


def begin(daemon, path, body, token=None):
    """A connection whose answer has not been read."""
    connection = http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=PATIENCE)
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    connection.request("POST", path, json.dumps(body), headers)
    return connection


def test_a_symbol_is_stopped_at_the_limit(tmp_path):
    with Daemon(tmp_path, "--check-time", 0.3) as daemon:
        refused = problem(daemon.post("/v1/symbol", ENDLESS_SYMBOL), 422)
        assert "limit of 0.3 s" in refused["detail"] and refused["type"].endswith("over-limit")
        daemon.solve(make_job())


@pytest.mark.parametrize("has_tokens", [True, False])
def test_slow_checks_hold_up_no_quick_one_and_stop_with_their_clients(tmp_path, has_tokens):
    ada, bob = (ADA, BOB) if has_tokens else ({}, {})
    with Daemon(tmp_path, *(tokens_flag(tmp_path) if has_tokens else ())) as daemon:
        slow = [begin(daemon, "/v1/symbol", ENDLESS_SYMBOL, **ada) for _ in range(6)]
        wait_until(lambda: metric(daemon, "checks", **bob) == 6, "all to have arrived")
        daemon.solve(make_job(), **bob)
        assert metric(daemon, "checks", **bob) == 6
        for connection in slow:
            connection.close()
        wait_until(lambda: daemon.log.read_text().count("POST /v1/symbol") == 6, "all to end")
        assert "/v1/symbol status=422" not in daemon.log.read_text()
        wait_until(lambda: len(checkers_of(daemon)) <= 1, "their processes to go")


@pytest.mark.parametrize("path", ["/v1/preview", "/v1/estimate/sweep", "/v1/sweeps"])
def test_previews_and_sweeps_stop_with_their_clients(tmp_path, path):
    costly = "+".join(f"sin({k}*x+y*z)" for k in range(400))
    held = [{"on": "xmax", "displacement": [0, 0, 0]}]
    job = make_job((100, 100, 100), domain=f"x + y + 1e-9 * ({costly}) > 0.5", boundary=held)
    sweep = {"job": job, "vary": {"/material/young": list(range(1, 1001))}}
    with Daemon(tmp_path) as daemon:
        connection = begin(daemon, path, job if path == "/v1/preview" else sweep)
        wait_until(lambda: metric(daemon, "checks") == 1, "the check to begin")
        connection.close()
        (status,) = wait_until(
            lambda: re.findall(rf"POST {path} status=(\d+)", daemon.log.read_text()), "its end"
        )
        assert status in ("0", "503")
        assert daemon.get("/v1/jobs").json["jobs"] == []


def test_a_check_gets_a_second_process_and_no_third(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.solve(make_job())
        (idle,) = checkers_of(daemon)
        os.kill(idle, signal.SIGKILL)
        daemon.solve(make_job())

        connection, killed = begin(daemon, "/v1/symbol", ENDLESS_SYMBOL), {idle}
        wait_until(lambda: metric(daemon, "checks") == 1, "the check to begin")
        for _ in range(2):
            (pid,) = wait_until(lambda: set(checkers_of(daemon)) - killed, "a process")
            killed.add(pid)
            os.kill(pid, signal.SIGKILL)
        assert json.load(connection.getresponse())["type"].endswith("crashed")
        connection.close()
        daemon.solve(make_job())


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_checks_end_with_the_daemon(tmp_path, ending):
    with Daemon(tmp_path) as daemon:
        connection = begin(daemon, "/v1/symbol", ENDLESS_SYMBOL)
        wait_until(lambda: metric(daemon, "checks") == 1, "the check to begin")
        (pid,) = wait_until(lambda: checkers_of(daemon), "its process")
        getattr(daemon, ending)()
        assert ending == "kill" or connection.getresponse().status == 503
        connection.close()
        wait_until(lambda: not is_alive(pid), "its process to end")


@pytest.mark.skipif(SANITIZED, reason="a sanitizer has its own allocator")
def test_a_check_is_stopped_at_its_memory_limit(tmp_path):
    sweep = {"job": make_job(probes=[[0.5, 0.5]] * 10000), "vary": {"/name": [[0] * 400] * 1000}}
    with Daemon(tmp_path, "--check-memory", "16M") as daemon:
        assert "--check-memory" in problem(daemon.post("/v1/sweeps", sweep), 422)["detail"]
        daemon.solve(make_job())


def test_a_job_whose_check_runs_out_of_time_is_queued_and_checked_when_it_runs(tmp_path):
    # These probes touch the body only just, which takes long to find. The last one misses it.
    probes = [[0.5, 0.5]] * 9999 + [[0.1, 0.1]]
    costly = "+".join(f"sin({k}*x+y)" for k in range(500))
    held = [{"on": "xmax", "displacement": [0, 0]}]
    job = make_job(domain=f"x + y + 1e-9 * ({costly}) > 1.04", probes=probes, boundary=held)
    with Daemon(tmp_path, "--check-time", 0.6 if SANITIZED else 0.2, *ALL_ON_POOL) as daemon:
        document = daemon.run(job)
        assert "usage" in document, "the rest of the check ran inside the daemon"
        error = document["error"]
        assert [fault["pointer"] for fault in error["errors"]] == ["/probes/9999"]
        assert "outside the body" in error["detail"]


@pytest.mark.skipif(SANITIZED, reason="it would take a minute")
def test_a_long_sweep_of_a_costly_shape_is_accepted_with_sound_estimates(tmp_path):
    held = [{"on": "xmin", "displacement": [0, 0]}, {"on": "xmax", "traction": [1, 0]}]
    job = make_job(domain=many_holes(100), boundary=held)
    vary = {"/grid/cells": [[128, 128], [160, 160]], "/material/young": list(range(1, 501))}
    with Daemon(tmp_path, "--check-time", 10, "--workers", 1) as daemon:
        answer = daemon.post("/v1/sweeps", {"job": job, "vary": vary})
        assert answer.status == 201, answer.body
        rows = daemon.cancel(answer.json)["rows"]
        for row in rows[7::97]:
            member = daemon.get(f"/v1/jobs/{row['id']}").json
            assert member["job"]["material"]["young"] == row["values"]["/material/young"]
            alone = daemon.post("/v1/estimate", member["job"]).json
            assert member["estimate"] == pytest.approx(alone, rel=0.01)
