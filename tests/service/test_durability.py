"""Nothing that was accepted is lost: not to a signal, a full disk or a repeated request."""
import resource
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support.daemon import Daemon, make_job, wait_until
from support.operating import (
    ALL_IN_CHILDREN,
    ALL_ON_POOL,
    await_progress,
    children_of,
    edit_store,
    is_alive,
    occupy,
    open_get,
    problem,
    refusal,
    result_folders,
    with_private_mount,
)
from support.series import moving_job
from support.uploads import array_file


@pytest.mark.parametrize("ending", ["stop", "kill"])
@pytest.mark.parametrize("flags", [ALL_IN_CHILDREN, ALL_ON_POOL])
def test_a_restart_keeps_results_and_takes_up_the_rest(tmp_path, ending, flags):
    with Daemon(tmp_path, "--workers", 1, *flags) as daemon:
        home = daemon.solve(make_job())["links"]["self"]
        before = [daemon.get(home + path).body for path in ("", "/solution.vti")]
        running, waiting = occupy(daemon), daemon.submit(make_job())
        dropped = daemon.cancel(daemon.submit(make_job()))
        workers = children_of(daemon)
        assert len(workers) == (flags == ALL_IN_CHILDREN)
        getattr(daemon, ending)()
        wait_until(lambda: not any(map(is_alive, workers)), "the children to die with the daemon")

        daemon.start()
        assert [daemon.get(home + path).body for path in ("", "/solution.vti")] == before
        assert daemon.reread(dropped) == dropped
        await_progress(daemon, running, lambda progress: progress["iteration"] > 0)
        # What may have killed the daemon does not get into it again.
        assert len(children_of(daemon)) == (flags == ALL_IN_CHILDREN or ending == "kill")
        daemon.cancel(running)
        assert daemon.finish(waiting)["status"] == "succeeded"


def test_stopping_answers_those_who_wait(tmp_path):
    with Daemon(tmp_path) as daemon:
        links = occupy(daemon)["links"]
        with open_get(daemon, links["self"] + "?wait=3000") as waiter:
            with open_get(daemon, links["events"]) as listener:
                assert listener.recv(4096).startswith(b"HTTP/1.1 200")
                daemon.stop()
                assert waiter.recv(4096).startswith(b"HTTP/1.1 200")
    assert "unanswered" not in daemon.log.read_text()


@pytest.mark.parametrize("kept", [1, 0.5])
def test_a_result_that_was_not_yet_recorded_is_used_only_if_whole(tmp_path, kept):
    with Daemon(tmp_path) as daemon:
        job = daemon.solve(make_job())
        field = daemon.get(job["links"]["files"]["solution.vti"]).body
        daemon.stop()
        edit_store(daemon, "UPDATE jobs SET status = 'queued', finished = NULL, downloads = NULL")
        (stored,) = (daemon.data / "results" / job["id"]).iterdir()
        stored.write_bytes(stored.read_bytes()[: int(kept * stored.stat().st_size)])
        daemon.start()
        again = daemon.finish(daemon.reread(job))
        assert (again["result"]["seconds"] == job["result"]["seconds"]) == (kept == 1)
        assert daemon.get(job["links"]["files"]["solution.vti"]).body == field


def test_a_deletion_that_was_cut_short_is_completed(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.solve(make_job())
        daemon.stop()
        edit_store(daemon, "DELETE FROM jobs")
        daemon.start()
        wait_until(lambda: not result_folders(daemon), "the files to go")


def test_a_newer_store_is_refused_and_left_alone(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.solve(make_job())
    edit_store(daemon, "PRAGMA user_version = 99")
    before = (daemon.data / "perinav.db").read_bytes()
    assert "format version 99" in refusal(tmp_path)
    assert (daemon.data / "perinav.db").read_bytes() == before


def test_a_damaged_store_is_refused(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/perinav.db").write_text("not SQLite" * 100)
    assert "not a database" in refusal(tmp_path)


def test_two_daemons_cannot_share_a_folder(server):
    assert "in use by another perinavd" in refusal(server.data.parent)
    server.solve(make_job())


@pytest.mark.parametrize("flags", [ALL_IN_CHILDREN, ALL_ON_POOL])
def test_a_result_that_exceeds_a_quota_fails_alone(tmp_path, flags):
    with Daemon(tmp_path, *flags) as daemon:
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
        large = daemon.run(make_job((400, 400)))
        assert (large["status"], large["error"]["status"]) == ("failed", 507)
        daemon.solve(make_job())


def test_a_full_disk_refuses_clearly_and_deleting_makes_room(tmp_path):
    (tmp_path / "data").mkdir()
    with Daemon(tmp_path, wrapper=with_private_mount(tmp_path / "data", "size=4m")) as daemon:
        kept, large = daemon.solve(make_job()), daemon.solve(make_job((160, 160)))
        filler = Path(f"/proc/{daemon.process.pid}/root{daemon.data}/filler")
        with pytest.raises(OSError, match="No space"):
            filler.write_bytes(bytes(4 << 20))

        for _ in range(1000):
            answer = daemon.post("/v1/jobs?wait=300", make_job())
            if answer.status != 201:
                break
            assert (answer.json["status"], answer.json["error"]["status"]) == ("failed", 507)
        assert "disk is full" in problem(answer, 507)["detail"]
        assert daemon.get(kept["links"]["files"]["solution.vti"]).status == 200

        assert daemon.delete(large["links"]["self"]).status == 204
        daemon.solve(make_job())
        wait_until(
            lambda: daemon.get("/v1/jobs?status=queued").json["jobs"] == [],
            "the failures to be stored at the next try",
        )


def test_every_deletion_works_on_a_disk_that_is_kept_full(tmp_path):
    (tmp_path / "data").mkdir()
    with Daemon(tmp_path, wrapper=with_private_mount(tmp_path / "data", "size=8m")) as daemon:
        filler = Path(f"/proc/{daemon.process.pid}/root{daemon.data}/filler")

        def fill():
            with pytest.raises(OSError, match="No space"), filler.open("ab", buffering=0) as file:
                while True:
                    file.write(bytes(1 << 20))

        jobs = [daemon.solve(make_job((4, 4), name="x" * 1000)) for _ in range(60)]
        files = [daemon.upload(array_file(seed), "x" * 255) for seed in range(20)]
        sweep = daemon.post("/v1/sweeps", {"job": moving_job((4, 4)), "vary": {"/name": ["a"] * 8}})
        assert daemon.finish(sweep.json)["status"] == "succeeded"
        fill()
        while (answer := daemon.post("/v1/jobs", make_job())).status == 201:
            jobs.append(answer.json)
            assert len(jobs) < 1000
        for document in [*files, sweep.json, *reversed(jobs)]:
            fill()
            assert daemon.delete(document["links"]["self"]).status == 204
        assert daemon.get("/v1/jobs").json["jobs"] == []


def test_the_database_can_live_apart_and_is_never_begun_anew_by_mistake(tmp_path):
    local = tmp_path / "local"
    with Daemon(tmp_path) as daemon:
        first = daemon.solve(make_job())
    assert "move its perinav.db" in refusal(tmp_path, "--database-dir", local)
    for path in daemon.data.glob("perinav.db*"):
        path.rename(local / path.name)
    with Daemon(tmp_path, "--database-dir", local) as daemon:
        second = daemon.solve(make_job())
        listed = daemon.get("/v1/jobs").json["jobs"]
        assert [job["id"] for job in listed] == [second["id"], first["id"]]
        assert not list(daemon.data.glob("perinav.db*"))
        assert "another --database-dir" in refusal(tmp_path / "other", "--database-dir", local)
    assert f"was in {local}" in refusal(tmp_path)


def test_an_idempotency_key_makes_one_job_of_many_tries(tmp_path):
    key = {"headers": {"Idempotency-Key": "try-1"}}
    with Daemon(tmp_path) as daemon:
        with ThreadPoolExecutor(8) as clients:
            jobs = list(clients.map(lambda _: daemon.submit(make_job(), **key), range(8)))
        daemon.kill()
        daemon.start()
        jobs.append(daemon.solve(make_job(), **key))
        assert len({job["id"] for job in jobs}) == len(daemon.get("/v1/jobs").json["jobs"]) == 1

        conflict = problem(daemon.post("/v1/jobs", make_job((8, 8)), **key), 409)
        assert jobs[0]["id"] in conflict["detail"]
        problem(daemon.post("/v1/jobs", make_job(), headers={"Idempotency-Key": "k" * 256}), 400)
        daemon.delete(jobs[0]["links"]["self"])
        assert daemon.submit(make_job(), **key)["id"] != jobs[0]["id"]


def test_jobs_expire_by_age_only_when_asked(tmp_path):
    with Daemon(tmp_path) as daemon:
        old, young = daemon.solve(make_job(name="old")), daemon.solve(make_job())
        daemon.stop()
        edit_store(daemon, "UPDATE jobs SET finished = finished - 864e9 WHERE name = 'old'")
        daemon.start()
        # Chores run in order, so this deletion ends after any first round of expiry.
        daemon.delete(daemon.solve(make_job())["links"]["self"])
        assert result_folders(daemon) == {old["id"], young["id"]}
        daemon.stop()
        daemon.flags = ["--keep-for", "7d"]
        daemon.start()
        wait_until(lambda: result_folders(daemon) == {young["id"]}, "the old job to expire")
        problem(daemon.get(old["links"]["self"]), 404)


def test_the_oldest_jobs_expire_beyond_a_size_but_never_the_newest(tmp_path):
    with Daemon(tmp_path) as daemon:
        ids = [daemon.solve(make_job((64, 64)))["id"] for _ in range(5)]
        daemon.stop()
        size = sum(path.stat().st_size for path in (daemon.data / "results" / ids[0]).iterdir())
        daemon.flags = ["--keep-size", str(2.5 * size)]
        daemon.start()
        wait_until(lambda: result_folders(daemon) == set(ids[-2:]), "three jobs to expire")
        large = daemon.solve(make_job((160, 160)))
        wait_until(lambda: result_folders(daemon) == {large["id"]}, "the other two to expire")
