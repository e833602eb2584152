"""Measures how quickly perinavd answers, and prints the table of docs/maintaining.md.

usage: /usr/bin/python3 tests/bench/latency.py    (after ./run build; takes about a minute)
"""
import http.client
import json
import multiprocessing
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.daemon import Daemon, make_job  # noqa: E402
from support.operating import (  # noqa: E402
    ADA,
    BOB,
    BOSS,
    children_of,
    edit_store,
    factorizing_job,
    occupy,
    tokens_flag,
)

STORED_JOBS = 100_000
STATUS_TARGET = 0.020


class Line:
    """One kept-alive connection."""

    def __init__(self, port, token=None):
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=300)
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    def timed(self, path, body=None):
        """The seconds until the whole answer has arrived, and the answer."""
        start = time.perf_counter()
        self.connection.request("POST" if body else "GET", path, body, self.headers)
        response = self.connection.getresponse()
        answer = response.read()
        seconds = time.perf_counter() - start
        assert response.status in (200, 201), answer
        return seconds, answer

    def solve(self, job):
        seconds, answer = self.timed("/v1/jobs?wait=300", json.dumps(job).encode())
        document = json.loads(answer)
        assert document["status"] == "succeeded", document
        return seconds, document


def report(what, samples):
    percentiles = statistics.quantiles(samples, n=100, method="inclusive")
    print(f"| {what} | {1e3 * percentiles[49]:.1f} ms | {1e3 * percentiles[98]:.1f} ms |")
    return percentiles[98]


def download(port, path, stop, total):
    while not stop.is_set():
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=300)
        connection.request("GET", path)
        response = connection.getresponse()
        assert response.status == 200
        while not stop.is_set() and (piece := response.read(1 << 20)):
            total.value += len(piece)
        connection.close()


def status_under_load(daemon):
    field = daemon.solve(make_job((1024, 1024)))["links"]["fields"]["stress"] + ".json"
    busy = [occupy(daemon) for _ in range(daemon.get("/v1/info").json["workers"])]
    stop, total = multiprocessing.Event(), multiprocessing.Value("q", 0)
    downloader = multiprocessing.Process(target=download, args=(daemon.port, field, stop, total))
    downloader.start()
    line, samples, start = Line(daemon.port), [], time.perf_counter()
    try:
        for _ in range(2000):
            samples.append(line.timed(busy[0]["links"]["self"])[0])
            time.sleep(0.005)
        rate = total.value / (time.perf_counter() - start)
        assert downloader.is_alive() and rate > 0
        assert all(daemon.reread(job)["status"] == "running" for job in busy)
    finally:
        stop.set()
        downloader.join()
    for job in busy:
        daemon.cancel(job)
    return report(
        f"a job's status, all workers busy, JSON leaving at {rate / 1e6:.0f} MB/s", samples
    )


def cancelling(daemon):
    samples = []
    for _ in range(10):
        job = daemon.submit(factorizing_job())
        while daemon.reread(job)["progress"]["stage"] not in ("factorize", "done"):
            time.sleep(0.01)
        time.sleep(0.2)
        start = time.perf_counter()
        assert daemon.cancel(job)["status"] == "cancelled"
        while children_of(daemon):
            time.sleep(0.001)
        samples.append(time.perf_counter() - start)
    report("cancelling inside a factorization, until its process is gone", samples)


def overhead(daemon, where):
    line = Line(daemon.port)
    runs = [line.solve(make_job()) for _ in range(200)]
    samples = [seconds - job["result"]["seconds"]["total"] for seconds, job in runs]
    report(f"a 16 x 16 job {where}: POST to answer, less the solve", samples)


def listing(folder):
    """The store is filled with copies of a real job's row. Bob has only the oldest job."""
    with Daemon(folder, *tokens_flag(folder)) as daemon:
        daemon.solve(make_job(), **BOB)
        daemon.stop()
        kept = "name, status, created, started, finished, estimate, memory, seconds, downloads"
        kept += ", uninterruptible, factorizes, time_limit"
        edit_store(
            daemon,
            "WITH RECURSIVE n(i) AS"
            f" (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < {STORED_JOBS})"
            f" INSERT INTO jobs (id, owner, {kept})"
            f" SELECT lower(hex(randomblob(8))), 'ada', {kept} FROM n, jobs",
        )
        daemon.start()
        for what, query, user, count in [
            ("the newest 50", "", BOSS, 50),
            ("50 from the middle", f"?after={STORED_JOBS // 2}", ADA, 50),
            ("a user's only job", "", BOB, 1),
            ("a status that none has", "?status=failed", ADA, 0),
            ("a page of 1000", "?limit=1000", ADA, 1000),
        ]:
            line = Line(daemon.port, **user)
            runs = [line.timed("/v1/jobs" + query) for _ in range(100)]
            assert len(json.loads(runs[-1][1])["jobs"]) == count
            report(f"listing {STORED_JOBS:,} jobs: {what}", [seconds for seconds, _ in runs])


def main():
    print("| what | median | 99th percentile |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with Daemon(folder / "load") as daemon:
            status = status_under_load(daemon)
            cancelling(daemon)
            overhead(daemon, "on the pool")
        with Daemon(folder / "children", "--pool-seconds", 0) as daemon:
            overhead(daemon, "in a child")
        listing(folder)
    return 0 if status < STATUS_TARGET else "status requests missed their target"


if __name__ == "__main__":
    sys.exit(main())
