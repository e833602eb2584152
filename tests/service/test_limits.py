"""Each limit of the server has a clear refusal, and slow clients hold nothing for long."""
import contextlib
import json
import mmap
import select
from pathlib import Path

import pytest

from support.daemon import SANITIZED, Daemon, make_job, wait_until
from support.operating import (
    ADA,
    ALL_ON_POOL,
    BOB,
    connect,
    metric,
    occupy,
    open_get,
    problem,
    tokens_flag,
)

POST = "POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\n"


def is_closed(connection):
    with contextlib.suppress(ConnectionError):
        return select.select([connection], [], [], 0.1)[0] and connection.recv(4096) == b""
    return True


def busy(answer):
    assert int(answer.headers["Retry-After"]) > 0
    return problem(answer, 429)["detail"]


def test_a_body_may_reach_its_limit_and_no_further(tmp_path):
    with Daemon(tmp_path, "--max-body", "4K") as daemon:
        assert daemon.get("/v1/info").json["limits"]["body_bytes"] == 4096
        body = json.dumps(make_job()).encode()
        assert daemon.post("/v1/jobs", body.ljust(4096)).status == 201
        for size in (4097, 20 << 20):
            assert "4096 bytes" in problem(daemon.post("/v1/jobs", body.ljust(size)), 413)["detail"]
        chunk = "1000\r\n" + " " * 4096 + "\r\n"
        for rest in (
            f"Transfer-Encoding: chunked\r\n\r\n{chunk}{chunk}0\r\n\r\n",
            "Content-Length: 5000\r\nExpect: 100-continue\r\n\r\n",
            "Content-Length: 99999999999\r\n\r\n",
        ):
            with connect(daemon, POST + rest) as connection:
                assert connection.recv(4096).startswith(b"HTTP/1.1 413")


def test_a_full_queue_refuses_its_own_user_only(tmp_path):
    key = {"headers": {"Idempotency-Key": "last"}}
    with Daemon(tmp_path, "--workers", 1, "--max-queue", 3, *tokens_flag(tmp_path)) as daemon:
        occupy(daemon, **ADA)
        daemon.submit(make_job(), **ADA)
        sweep = {"job": make_job(), "vary": {"/name": ["a", "b"]}}
        assert "limit is 3" in busy(daemon.post("/v1/sweeps", sweep, **ADA))
        last = daemon.submit(make_job(), **ADA, **key)
        assert "limit is 3" in busy(daemon.post("/v1/jobs", make_job(), **ADA))
        assert daemon.submit(make_job(), **ADA, **key)["id"] == last["id"]
        daemon.submit(make_job(), **BOB)
        daemon.cancel(last, **ADA)
        daemon.submit(make_job(), **ADA)
        sweep["vary"]["/name"] += ["c", "d"]
        assert "--max-queue" in problem(daemon.post("/v1/sweeps", sweep, **BOB), 422)["detail"]


def test_waiters_are_bounded_and_abandoned_ones_are_dropped(tmp_path):
    with Daemon(tmp_path, "--max-waiters", 2, *tokens_flag(tmp_path)) as daemon:
        links = occupy(daemon, **ADA)["links"]
        paths = (links["self"] + "?wait=3000", links["events"])
        waiters = [open_get(daemon, path, **ADA) for path in paths]
        waiters[1].recv(1)
        assert "2 waits" in busy(daemon.get(links["self"] + "?wait=1", **ADA))
        busy(daemon.post("/v1/jobs?wait=1", make_job(), **ADA))
        assert len(daemon.get("/v1/jobs", **ADA).json["jobs"]) == 1
        daemon.solve(make_job(), **BOB)
        for waiter in waiters:
            waiter.close()
        wait_until(lambda: metric(daemon, "http_connections", **ADA) == 1, "both to be dropped")
        assert daemon.get(links["self"] + "?wait=0.01", **ADA).status == 200


def test_a_connection_beyond_the_limit_is_told_so(tmp_path):
    with Daemon(tmp_path, "--max-connections", 4) as daemon:
        path = occupy(daemon)["links"]["events"]
        streams = [open_get(daemon, path) for _ in range(4)]
        assert all(stream.recv(100).startswith(b"HTTP/1.1 200") for stream in streams)
        refused = daemon.get("/healthz")
        assert "4 connections" in problem(refused, 503)["detail"] and refused.headers["Retry-After"]
        streams.pop().close()
        wait_until(lambda: daemon.get("/healthz").status == 200, "room")


def test_idle_connections_give_way(tmp_path):
    with Daemon(tmp_path, "--max-connections", 4, "--client-timeout", "1h") as daemon:
        idle = [connect(daemon, "GET /hea") for _ in range(4)]
        wait_until(lambda: daemon.get("/healthz").status == 200, "an idle connection to give way")
        assert is_closed(idle[0]) and not is_closed(idle[-1])


def test_one_user_cannot_take_every_connection(tmp_path):
    with Daemon(tmp_path, "--max-connections", 8, *tokens_flag(tmp_path)) as daemon:
        path = occupy(daemon, **ADA)["links"]["events"]
        streams = [open_get(daemon, path, **ADA) for _ in range(4)]
        assert all(stream.recv(100).startswith(b"HTTP/1.1 200") for stream in streams)
        assert "4 requests" in busy(daemon.get("/v1/info", **ADA))
        daemon.solve(make_job(), **BOB)


def test_unfinished_uploads_are_bounded(tmp_path):
    with Daemon(tmp_path, "--max-body", "64K", "--client-timeout", "1h") as daemon:
        head = POST + "Content-Length: 65536\r\nExpect: 100-continue\r\n\r\n"
        uploads = [connect(daemon, head) for _ in range(32)]
        assert all(upload.recv(100).startswith(b"HTTP/1.1 100") for upload in uploads)
        assert "request bodies" in busy(daemon.post("/v1/estimate", make_job(name="x" * 600)))
        daemon.solve(make_job())


def test_analyses_are_bounded_and_leave_room_for_submissions(tmp_path):
    with Daemon(tmp_path, "--client-timeout", "1h") as daemon:
        limit = daemon.get("/v1/info").json["limits"]["analyses"]
        head = POST.replace("jobs", "symbol") + "Content-Length: 9\r\nExpect: 100-continue\r\n\r\n"
        unfinished = [connect(daemon, head) for _ in range(limit)]
        assert all(request.recv(100).startswith(b"HTTP/1.1 100") for request in unfinished)
        assert "symbols" in busy(daemon.post("/v1/estimate", make_job()))
        daemon.solve(make_job())


def test_slow_clients_are_cut_off_but_a_long_wait_is_not(tmp_path):
    with Daemon(tmp_path, "--client-timeout", 1) as daemon:
        job = occupy(daemon)
        waiter = open_get(daemon, job["links"]["self"] + "?wait=3000")
        silent = connect(daemon)
        for start in (POST + "X-Slow: ", POST + "Content-Length: 100000\r\n\r\n"):
            with connect(daemon, start) as trickle:
                for _ in range(600):
                    if is_closed(trickle):
                        break
                    with contextlib.suppress(ConnectionError):
                        trickle.sendall(b"x")
                assert is_closed(trickle)
        assert is_closed(silent)
        daemon.cancel(job)
        assert waiter.recv(100).startswith(b"HTTP/1.1 200")


def test_stalled_downloads_are_bounded_and_hold_up_nobody(tmp_path):
    with Daemon(tmp_path, "--client-timeout", "1h") as daemon:
        path = daemon.solve(make_job((400, 400)))["links"]["files"]["solution.vti"]
        limit = daemon.get("/v1/info").json["limits"]["downloads"]
        stalled = [open_get(daemon, path) for _ in range(limit)]
        assert all(download.recv(100).startswith(b"HTTP/1.1 200") for download in stalled)
        assert "downloads" in busy(daemon.get(path))
        daemon.solve(make_job())
        daemon.stop()

        daemon.flags = ["--client-timeout", "1"]
        daemon.start()
        with open_get(daemon, path):
            wait_until(lambda: "broken-off" in daemon.log.read_text().splitlines()[-1], "the cut")


def test_many_long_formulas_are_refused(server):
    where = "x+" * 7000 + "y > 1"
    held = {"on": "all", "displacement": [0, 0]}
    region = {"where": where, "material": {"young": 2, "poisson": 0.3}}
    job = make_job(regions=[region] * 128, boundary=[{**held, "where": where}] * 256)
    faults = problem(server.post("/v1/jobs", job), 422)["errors"]
    assert sorted(fault["pointer"] for fault in faults) == ["/boundary", "/regions"]
    limit = server.get("/v1/info").json["limits"]["list_formula_bytes"]
    assert all(str(limit) in fault["detail"] for fault in faults)


@pytest.mark.skipif(SANITIZED, reason="a sanitizer has its own allocator")
def test_jobs_on_the_pool_give_their_memory_back(tmp_path):
    with Daemon(tmp_path, *ALL_ON_POOL) as daemon:
        for cells in range(480, 500, 2):
            job = daemon.solve(make_job((cells, 480)))
            daemon.delete(job["links"]["self"])
        wait_until(lambda: metric(daemon, "workers_busy") == 0, "the last job's thread")
        pages = Path(f"/proc/{daemon.process.pid}/statm").read_text().split()[1]
        assert int(pages) * mmap.PAGESIZE < 2 * job["estimate"]["memory_bytes"]


def test_garbage_does_no_harm(server):
    for text in (
        "\1 \0" * 100 + "\r\n\r\n",
        "GET /" + "a" * 100000 + " HTTP/1.1\r\n\r\n",
        POST + "X-Long: " + "a" * 100000 + "\r\n\r\n",
        POST + "Content-Length: -5\r\n\r\n",
        POST + "Transfer-Encoding: chunked\r\n\r\nzz\r\n",
    ):
        with contextlib.suppress(ConnectionError), connect(server, text) as connection:
            assert not connection.recv(100).startswith(b"HTTP/1.1 2")
    server.solve(make_job())
