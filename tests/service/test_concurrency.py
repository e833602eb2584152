"""Every kind of request at once. CI also runs this file under ThreadSanitizer."""
import io
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.daemon import Daemon, make_job
from support.operating import (
    ADA,
    ALL_ON_POOL,
    BOB,
    endless_job,
    read_events,
    tokens_flag,
)

PLATE = [{"on": "xmin", "displacement": [0, 0]}, {"on": "xmax", "traction": [1, 0]}]
JOBS = [
    make_job(),
    make_job((200, 200), probes=[[0.5, 0.5]]),
    make_job((6, 6, 6), scheme="quasi_discrete"),
    make_job(solver={"method": "cholmod"}, kernel={"type": "formula", "rho": "1-r^2"}),
    make_job(solver={"method": "umfpack"}),
    make_job((8, 8), study={"levels": 3}, exact=["sin(x*y)", 0], body_force="manufactured_local"),
    make_job((24, 24), boundary=PLATE),
]
FILES = ["fields/stress.json", "fields/von_mises.png", "solution.vti"]


def solve_and_download(daemon, user, job):
    links = daemon.submit(job, **user)["links"]
    *_, (name, data) = read_events(io.BytesIO(daemon.get(links["events"], **user).body))
    assert (name, data["status"]) == ("done", "succeeded")
    answers = [daemon.get(f"{links['self']}/{name}", **user) for name in FILES]
    assert all(answer.status == 200 for answer in answers)
    assert daemon.delete(links["self"], **user).status == 204
    return [answer.body for answer in answers]


def interrupt(daemon, user, _):
    job = daemon.post("/v1/jobs?wait=0.1", endless_job(), **user).json
    daemon.process.send_signal(signal.SIGHUP)
    assert daemon.cancel(job, **user)["status"] == "cancelled"


def sweep(daemon, user, _):
    body = {"job": make_job(), "vary": {"/material/poisson": [0.1, 0.2, 0.3, 0.4]}}
    done = daemon.finish(daemon.post("/v1/sweeps", body, **user).json, **user)
    assert done["status"] == "succeeded"
    assert daemon.get("/v1/sweeps", **user).json["sweeps"]
    assert daemon.get(f"/v1/jobs/{done['rows'][0]['id']}/matrix.mtx", **user).status == 200


def ask(daemon, user, job):
    symbol = {"job": make_job(), "wavevectors": [[1, 2]]}
    assert daemon.post("/v1/symbol", symbol, **user).status == 200
    assert daemon.post("/v1/estimate", job, **user).status == 200
    assert daemon.post("/v1/jobs", b'{"grid": ', **user).status == 400
    for path in ("/v1/jobs", "/metrics", "/v1/examples"):
        assert daemon.get(path, **user).status == 200


@pytest.mark.parametrize("flags", [ALL_ON_POOL, ()])
def test_jobs_that_run_together_give_the_bytes_that_they_give_alone(tmp_path, flags):
    errands = [(solve_and_download, index) for index in range(len(JOBS))] * 3
    errands += [(action, index) for action in (interrupt, sweep, ask) for index in range(3)]
    random.Random(5).shuffle(errands)
    with Daemon(tmp_path, "--workers", 4, "--threads", 2, *flags, *tokens_flag(tmp_path)) as daemon:
        with ThreadPoolExecutor(8) as clients:
            outcomes = [
                clients.submit(action, daemon, (ADA, BOB)[turn % 2], JOBS[index])
                for turn, (action, index) in enumerate(errands)
            ]
        alone = [solve_and_download(daemon, ADA, job) for job in JOBS]
        for (action, index), outcome in zip(errands, outcomes):
            assert outcome.result() == (alone[index] if action is solve_and_download else None)
    assert "Sanitizer" not in daemon.log.read_text()
