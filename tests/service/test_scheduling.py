"""Memory, isolation, time limits and fair turns."""
import os
import re
import signal
from pathlib import Path

import pytest

from support.daemon import SANITIZED, Daemon, make_job, wait_until
from support.operating import (
    ADA,
    ALL_IN_CHILDREN,
    ALL_ON_POOL,
    BOB,
    BOSS,
    await_progress,
    children_of,
    edit_store,
    endless_job,
    factorizing_job,
    metric,
    occupy,
    problem,
    tokens_flag,
)


def memory_of(daemon, job):
    return daemon.post("/v1/estimate", job).json["memory_bytes"]


def start_factorizing(daemon, job):
    document = daemon.submit(job)
    await_progress(daemon, document, lambda progress: progress["stage"] == "factorize")
    (child,) = children_of(daemon)
    return document, child


@pytest.mark.parametrize(
    "job, pointer, advice",
    [
        (make_job((4096, 4096)), "/grid/cells", "fewer cells"),
        (make_job((512, 512), study={"levels": 4}), "/grid/cells", "fewer study levels"),
        (make_job((512, 512), solver={"method": "cholmod"}), "/solver/method", '"iterative"'),
    ],
)
def test_a_job_that_could_never_fit_gets_the_figures_and_a_way_out(tmp_path, job, pointer, advice):
    with Daemon(tmp_path, "--max-memory", "200M") as daemon:
        estimate = daemon.post("/v1/estimate", job).json
        refused = problem(daemon.post("/v1/jobs", job), 422)
        assert [fault["pointer"] for fault in refused["errors"]] == [pointer]
        for text in (f"{estimate['memory_bytes']:.0f} bytes", "200 MiB", advice, "--max-memory"):
            assert text in refused["detail"]
        assert (estimate["fits"], estimate["reason"]) == (False, refused["detail"])
        assert daemon.get("/v1/jobs").json["jobs"] == []


def test_a_job_waits_for_its_memory_while_small_ones_pass(server, tmp_path):
    large, small = memory_of(server, endless_job()), memory_of(server, make_job())
    assert small < large
    with Daemon(tmp_path, "--workers", 4, "--max-memory", large + small) as daemon:
        first, second = occupy(daemon), daemon.submit(endless_job())
        daemon.solve(make_job())
        assert daemon.reread(second)["progress"]["position"] == 1
        assert metric(daemon, "memory_reserved_bytes") == large
        daemon.cancel(first)
        await_progress(daemon, second, bool)


def test_a_queued_job_fails_if_the_limit_is_lowered_beneath_it(tmp_path):
    with Daemon(tmp_path) as daemon:
        job = occupy(daemon)
        daemon.stop()
        daemon.flags = ["--max-memory", str(job["estimate"]["memory_bytes"] - 1)]
        daemon.start()
        assert "lowered" in daemon.finish(job)["error"]["detail"]


def test_only_small_jobs_run_inside_the_daemon(server):
    assert "usage" not in server.solve(make_job())
    job = server.solve(make_job((1000, 1000)))
    peak, estimate = job["usage"]["peak_memory_bytes"], job["estimate"]["memory_bytes"]
    assert peak > 8 * job["result"]["unknowns"]
    assert SANITIZED or peak <= estimate <= 2 * peak


def test_a_child_gives_the_same_numbers_as_the_pool(server, tmp_path):
    with Daemon(tmp_path, *ALL_IN_CHILDREN) as isolated:
        for method in ("iterative", "cholmod", "umfpack"):
            job = make_job(solver={"method": method})
            here, there = server.solve(job), isolated.solve(job)
            assert "usage" in there
            assert {**here["result"], "seconds": 0} == {**there["result"], "seconds": 0}


def test_a_crash_is_tried_again_and_in_the_end_fails_that_job_alone(tmp_path):
    with Daemon(tmp_path) as daemon:
        bystander = occupy(daemon)
        known = set(children_of(daemon))
        victim = daemon.submit(endless_job())
        for _ in range(3):
            (child,) = wait_until(lambda: set(children_of(daemon)) - known, "the next try")
            known.add(child)
            os.kill(child, signal.SIGKILL)
        error = daemon.finish(victim)["error"]
        assert error["type"].endswith("crashed")
        assert "3 tries" in error["detail"] and "signal 9" in error["detail"]
        assert daemon.reread(bystander)["status"] == "running"
        daemon.solve(make_job())


def test_cancelling_needs_no_help_from_a_factorization(server):
    job, child = start_factorizing(server, factorizing_job())
    os.kill(child, signal.SIGSTOP)
    assert server.cancel(job)["status"] == "cancelled"
    wait_until(lambda: not children_of(server), "the child to be reaped")
    assert metric(server, "memory_reserved_bytes") == 0


@pytest.mark.parametrize("flags", [ALL_IN_CHILDREN, ALL_ON_POOL])
def test_cancelling_frees_the_worker_and_time_limits_hold(tmp_path, flags):
    with Daemon(tmp_path, "--workers", 1, *flags) as daemon:
        blocker, timed = occupy(daemon), daemon.submit(endless_job(time_limit=0.3))
        assert daemon.cancel(blocker)["status"] == "cancelled"
        assert daemon.finish(timed)["error"]["type"].endswith("time-limit")


def test_the_time_limit_holds_inside_a_factorization(server):
    assert server.run(factorizing_job(time_limit=0.5))["error"]["type"].endswith("time-limit")


def test_the_operator_s_time_limit_bounds_every_job(tmp_path):
    with Daemon(tmp_path) as daemon:
        job = occupy(daemon)
        daemon.stop()
        daemon.flags = ["--max-time", "1"]
        daemon.start()
        (child,) = wait_until(lambda: children_of(daemon), "the job to start")
        # Stopped before its exec, the child would hold the daemon in posix_spawn.
        command = Path(f"/proc/{child}/cmdline")
        wait_until(lambda: b"--max-time" not in command.read_bytes(), "the child to exec")
        os.kill(child, signal.SIGSTOP)
        assert "time limit of 1 s" in daemon.finish(job)["error"]["detail"]
        assert "--max-time" in problem(daemon.post("/v1/jobs", endless_job()), 422)["detail"]
        too_long = problem(daemon.post("/v1/jobs", make_job(time_limit=2)), 422)
        assert too_long["errors"][0]["pointer"] == "/time_limit"


@pytest.mark.skipif(SANITIZED, reason="a sanitizer's memory is allowed for")
def test_a_job_that_far_outgrows_its_estimate_is_stopped(tmp_path):
    with Daemon(tmp_path, "--workers", 1) as daemon:
        blocker, job = occupy(daemon), daemon.submit(make_job((2000, 2000)))
        daemon.kill()
        edit_store(daemon, "UPDATE jobs SET memory = 1")
        daemon.start()
        daemon.cancel(blocker)
        error = daemon.finish(job)["error"]
        assert error["type"].endswith("out-of-memory") and "96 MiB" in error["detail"]


def test_a_cancelled_study_keeps_its_finished_levels(server):
    material = {"young": 1, "poisson": 0.4999}
    job = server.submit(make_job((8, 8), material=material, study={"levels": 9}))
    partial = wait_until(lambda: server.reread(job).get("result"), "a finished level")
    levels = server.cancel(job)["result"]["study"]["levels"]
    assert levels[0] == partial["study"]["levels"][0] and len(levels) < 9


def test_users_take_turns(tmp_path):
    with Daemon(tmp_path, "--workers", 1, *tokens_flag(tmp_path)) as daemon:
        blocker = occupy(daemon, **ADA)
        sweep = {"job": make_job((4, 4)), "vary": {"/name": [str(i) for i in range(500)]}}
        many = daemon.post("/v1/sweeps", sweep, **ADA).json
        few = [daemon.submit(make_job(), **BOB) for _ in range(3)]
        one = daemon.submit(make_job(), **BOSS)
        positions = [daemon.reread(job, **BOSS)["progress"]["position"] for job in [*few, one]]
        assert positions == [1, 5, 7, 2]
        daemon.cancel(blocker, **ADA)
        daemon.finish(few[-1], **BOB)
        daemon.cancel(many, **ADA)
    order = re.findall(r"user=(\w+) status=succeeded", daemon.log.read_text())
    assert order[:7] == ["bob", "boss", "ada", "ada", "bob", "ada", "bob"]
