"""A sweep is accepted, run, cancelled and deleted as a whole."""
import csv
import io
import itertools

from support.daemon import Daemon, make_job, wait_until
from support.operating import ALMOST_HALF, endless_job, metric, occupy, problem, result_folders

RATIOS = {"/material/poisson": [0.1, 0.2, 0.3]}


def start(daemon, vary, job=None, **options):
    answer = daemon.post("/v1/sweeps", {"job": job or make_job(), "vary": vary}, **options)
    assert answer.status == 201, answer.body
    assert answer.headers["Location"] == answer.json["links"]["self"]
    return answer.json


def statuses(sweep):
    return [row["status"] for row in sweep["rows"]]


def test_a_hundred_jobs_give_the_numbers_of_single_runs(server):
    ratios, horizons = [i / 25 for i in range(10)], [1 + i / 4 for i in range(10)]
    vary = {"/material/poisson": ratios, "/horizon/ratio": horizons}
    sweep = server.finish(start(server, vary, make_job(probes=[[0.3, 0.4]])))
    assert sweep["status"] == "succeeded" and sweep["finished"] >= sweep["created"]
    counts = {"queued": 0, "running": 0, "failed": 0, "cancelled": 0, "fraction": 1}
    assert sweep["progress"] == {"total": 100, "succeeded": 100, **counts}
    rows = sweep["rows"]
    assert [tuple(row["values"].values()) for row in rows] == [*itertools.product(ratios, horizons)]

    material = {"young": 1, "poisson": ratios[3]}
    single = make_job(material=material, horizon={"ratio": horizons[7]}, probes=[[0.3, 0.4]])
    result = server.solve(single)["result"]
    assert all(rows[37][name] == result[name] for name in ("errors", "probes", "peak"))

    ids = [row["id"] for row in rows]
    table = server.get(sweep["links"]["table"])
    assert table.headers["Content-Type"].startswith("text/csv")
    assert [row["id"] for row in csv.DictReader(io.StringIO(table.body.decode()))] == ids
    members = server.get(sweep["links"]["jobs"] + "&limit=1000").json["jobs"]
    assert [(job["id"], job["sweep"]) for job in members] == [(i, sweep["id"]) for i in ids[::-1]]


def test_one_bad_combination_refuses_them_all(tmp_path):
    with Daemon(tmp_path, "--max-memory", "200M") as daemon:
        for vary, named in [
            ({"/material/poisson": [0.1, 0.2, 0.75]}, "0.75"),
            ({"/grid/cells": [[8, 8], [4096, 4096]]}, "4096"),
        ]:
            refused = problem(daemon.post("/v1/sweeps", {"job": make_job(), "vary": vary}), 422)
            assert named in refused["detail"]
        assert daemon.get("/v1/jobs").json["jobs"] == daemon.get("/v1/sweeps").json["sweeps"] == []


def test_rows_too_large_to_show_are_refused(server):
    limit = str(server.get("/v1/info").json["limits"]["sweep_row_bytes"])
    names = {"/name": [str(i) for i in range(100)]}
    for job, vary in [
        (make_job(probes=[[0.5, 0.5]] * 2000), names),
        (make_job(), {"/probes": [[], [[0.5, 0.5]] * 1000], **names}),
    ]:
        refused = problem(server.post("/v1/sweeps", {"job": job, "vary": vary}), 422)
        assert limit in refused["detail"]


def test_one_failure_does_not_stop_the_rest(server):
    job = make_job(body_force=["1/(x-a)", 0], parameters={"a": 2})
    sweep = server.finish(start(server, {"/parameters/a": [2, 0.5, 3]}, job))
    assert (sweep["status"], statuses(sweep)) == ("failed", ["succeeded", "failed", "succeeded"])
    assert "not finite" in sweep["rows"][1]["error"]["detail"]


def test_a_sweep_shows_progress_and_is_cancelled_for_good(tmp_path):
    with Daemon(tmp_path, "--workers", 1) as daemon:
        sweep = start(daemon, {"/material/poisson": [0.3, ALMOST_HALF, 0.2]}, endless_job())
        under_way = ["succeeded", "running", "queued"]
        wait_until(lambda: statuses(daemon.reread(sweep)) == under_way, "the second member")
        now = daemon.get(sweep["links"]["self"] + "?wait=0.1").json
        assert (now["status"], now["finished"], now["progress"]["running"]) == ("running", None, 1)
        assert 1 / 3 <= now["progress"]["fraction"] < 2 / 3

        cancelled = daemon.cancel(sweep)
        assert cancelled["status"] == "cancelled"
        assert statuses(cancelled) == ["succeeded", "cancelled", "cancelled"]
        daemon.kill()
        daemon.start()
        assert daemon.reread(sweep) == cancelled


def test_a_sweep_survives_a_kill_and_a_repeated_request(tmp_path):
    key = {"headers": {"Idempotency-Key": "once"}}
    with Daemon(tmp_path, "--workers", 1) as daemon:
        blocker, sweep = occupy(daemon), start(daemon, RATIOS, **key)
        assert sweep["status"] == "queued"
        daemon.kill()
        daemon.start()
        assert start(daemon, RATIOS, **key)["id"] == sweep["id"]
        problem(daemon.post("/v1/jobs", make_job(), **key), 409)
        daemon.cancel(blocker)
        done = daemon.finish(sweep)
        assert statuses(done) == ["succeeded"] * 3
        assert daemon.cancel(sweep) == done


def test_deleting_takes_every_member_and_its_files(tmp_path):
    with Daemon(tmp_path, "--workers", 1) as daemon:
        done = daemon.finish(start(daemon, RATIOS))
        running = start(daemon, {"/name": ["a", "b"]}, endless_job())
        assert daemon.delete(f"/v1/jobs/{done['rows'][0]['id']}").status == 204
        assert daemon.reread(done)["rows"] == done["rows"][1:]
        for sweep in (done, running):
            assert daemon.delete(sweep["links"]["self"]).status == 204
            problem(daemon.get(sweep["links"]["self"]), 404)
        assert daemon.get("/v1/jobs").json["jobs"] == [] and not result_folders(daemon)
        wait_until(lambda: metric(daemon, "workers_busy") == 0, "the worker to be free")


def test_a_page_ends_at_its_limits_and_names_the_next(tmp_path):
    with Daemon(tmp_path, "--workers", 1) as daemon:
        occupy(daemon)
        start(daemon, {"/name": [str(i) for i in range(1000)]})
        page = daemon.get("/v1/jobs?limit=5000").json
        assert len(page["jobs"]) == 1000
        assert len(daemon.get(f"/v1/jobs?after={page['next']}").json["jobs"]) == 1

        vary = {"/name": ["\U0001d465" * 1000] * 600}
        ids = [start(daemon, vary)["id"] for _ in range(4)]
        page = daemon.get("/v1/sweeps").json
        assert [sweep["id"] for sweep in page["sweeps"]] == ids[::-1]
        assert len(daemon.get(f"/v1/sweeps?after={page['next']}").json["sweeps"]) == 1


def test_sweeps_are_listed_and_expire_whole(tmp_path):
    with Daemon(tmp_path) as daemon:
        ids = [daemon.finish(start(daemon, RATIOS))["id"] for _ in range(2)]
        unfinished = start(daemon, {"/material/poisson": [0.3, ALMOST_HALF]}, endless_job())
        page = daemon.get("/v1/sweeps?limit=2").json
        assert [sweep["id"] for sweep in page["sweeps"]] == [unfinished["id"], ids[1]]
        assert not {"rows", "job"} & set(page["sweeps"][0])
        rest = daemon.get(f"/v1/sweeps?after={page['next']}").json
        assert ([sweep["id"] for sweep in rest["sweeps"]], rest["next"]) == (ids[:1], None)
        assert len(daemon.get("/v1/sweeps?status=succeeded").json["sweeps"]) == 2
        problem(daemon.get(f"/v1/jobs/{ids[0]}"), 404)

        daemon.stop()
        daemon.flags = ["--keep-size", "1"]
        daemon.start()
        wait_until(lambda: len(daemon.get("/v1/sweeps").json["sweeps"]) == 2, "one to expire")
        assert len(daemon.get("/v1/jobs").json["jobs"]) == 5
