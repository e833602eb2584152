"""Long jobs go on from their checkpoints, to the same bits."""
import os
import signal
import struct

import pytest

from support.daemon import Daemon, wait_until
from support.operating import ALL_IN_CHILDREN, ALL_ON_POOL, await_progress, children_of
from support.series import (
    await_checkpoint,
    await_frames,
    breaking_job,
    checkpoint_of,
    files_of,
    folder_of,
    moving_job,
    series_of,
)

OFTEN = ("--checkpoint-interval", 0.01, "--threads", 1)
JOBS = {
    "dynamics": moving_job((48, 48), duration=100, frames=20),
    "growth": breaking_job((56, 56)),
}
ENDLESS = moving_job(duration=1e5, frames=2000)


@pytest.fixture(scope="module")
def truth(server):
    return {name: series_of(server, server.solve(JOBS[name])["links"]["self"]) for name in JOBS}


def assert_ends_as(daemon, job, series):
    document = daemon.finish(job)
    assert document["status"] == "succeeded", document["error"]
    assert series_of(daemon, job["links"]["self"]) == series
    frames = {f"frame-{k}.pnr" for k in range(len(series[2]))}
    assert files_of(daemon, job) == {"result.pnr", "history.bin", *frames}


def seconds_of(checkpoint):
    return struct.unpack_from("<d", checkpoint, 32)[0]


@pytest.mark.parametrize("name", JOBS)
@pytest.mark.parametrize("end, place", [("stop", ALL_ON_POOL), ("kill", ALL_IN_CHILDREN)])
def test_a_job_ends_with_the_same_bits_after_a_restart(tmp_path, truth, name, end, place):
    with Daemon(tmp_path, *OFTEN, *place) as daemon:
        job = daemon.submit(JOBS[name])
        await_frames(daemon, job, 2)
        await_checkpoint(daemon, job)
        getattr(daemon, end)()
        assert checkpoint_of(daemon, job)
        daemon.start()
        assert len(daemon.reread(job)["result"]["frames"]) >= 2
        assert_ends_as(daemon, job, truth[name])


@pytest.mark.parametrize("place", [ALL_ON_POOL, ALL_IN_CHILDREN])
def test_the_steps_and_the_time_limit_go_on_from_the_checkpoint(tmp_path, place):
    with Daemon(tmp_path, *OFTEN, *place) as daemon:
        job = daemon.submit(ENDLESS)
        reached = await_frames(daemon, job, 10)["result"]["frames"][-1]["time"]
        await_checkpoint(daemon, job, checkpoint_of(daemon, job))
        daemon.stop()
        daemon.start()
        assert await_progress(daemon, job, lambda now: "time" in now)["progress"]["time"] >= reached
        daemon.stop()
        kept = checkpoint_of(daemon, job)
        daemon.flags += ["--max-time", str(seconds_of(kept))]
        daemon.start()
        ended = daemon.finish(job)
        assert ended["error"]["type"].endswith("time-limit") and '"assemble"' in str(ended["error"])
        assert series_of(daemon, job["links"]["self"])[0]["frames"][-1]["time"] >= reached
        assert "checkpoint" not in files_of(daemon, job)


def flip(path, place):
    content = bytearray(path.read_bytes())
    content[place] ^= 1
    path.write_bytes(content)


DAMAGE = {
    "a changed bit": lambda folder: flip(folder / "checkpoint", 9000),
    "another build": lambda folder: flip(folder / "checkpoint", 24),
    "cut short": lambda folder: os.truncate(folder / "checkpoint", 5000),
    "a lost frame": lambda folder: (folder / "frame-1.pnr").unlink(),
    "other rounding": lambda folder: [
        flip(folder / "history.bin", 800),
        flip(folder / "checkpoint", 0),
    ],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_what_does_not_fit_is_made_again(tmp_path, truth, damage):
    with Daemon(tmp_path, *OFTEN) as daemon:
        job = daemon.submit(JOBS["dynamics"])
        await_frames(daemon, job, 2)
        await_checkpoint(daemon, job)
        daemon.stop()
        DAMAGE[damage](folder_of(daemon, job))
        daemon.start()
        assert_ends_as(daemon, job, truth["dynamics"])


def kill_worker(daemon):
    (pid,) = wait_until(lambda: children_of(daemon), "a worker")
    os.kill(pid, signal.SIGKILL)
    wait_until(lambda: pid not in children_of(daemon), "the worker to go")


def test_only_tries_without_progress_count(tmp_path):
    with Daemon(tmp_path, *OFTEN, *ALL_IN_CHILDREN) as daemon:
        job = daemon.submit(ENDLESS)
        for _ in range(5):
            await_checkpoint(daemon, job, checkpoint_of(daemon, job))
            kill_worker(daemon)
        await_checkpoint(daemon, job, checkpoint_of(daemon, job))
        daemon.stop()
        daemon.flags += ["--checkpoint-interval", "0"]
        daemon.start()
        for _ in range(4):
            kill_worker(daemon)
        ended = daemon.finish(job)
        assert ended["error"]["type"].endswith("crashed")
        assert series_of(daemon, job["links"]["self"])[2]
        assert "checkpoint" not in files_of(daemon, job)


def test_a_job_that_waits_again_after_a_restart_has_its_frames(tmp_path):
    with Daemon(tmp_path) as daemon:
        _, second = (await_frames(daemon, daemon.submit(ENDLESS), 2) for _ in range(2))
        daemon.stop()
        daemon.flags += ["--workers", "1"]
        daemon.start()
        assert daemon.reread(second)["status"] == "queued"
        waiting = series_of(daemon, second["links"]["self"])
        daemon.cancel(second)
        assert series_of(daemon, second["links"]["self"]) == waiting
