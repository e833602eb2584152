"""The routes of a job's life, and the manners of the HTTP server."""
import http.client
import json
import re

import pytest

from support.daemon import PATIENCE, ROOT, Daemon, make_job, wait_until
from support.operating import (
    connect,
    metric,
    occupy,
    problem,
    read_events,
    result_folders,
)


def listed(daemon, query):
    return [job["name"] for job in daemon.get(f"/v1/jobs?{query}").json["jobs"]]


def test_a_job_is_created_and_then_found_at_its_location(server):
    answer = server.post("/v1/jobs", make_job(name="first"))
    assert answer.status == 201
    assert answer.json["finished"] is None
    done = server.get(answer.headers["Location"] + "?wait=300").json
    assert (done["id"], done["name"], done["status"]) == (answer.json["id"], "first", "succeeded")
    assert done["created"] <= done["started"] <= done["finished"]
    assert done["estimate"] == server.post("/v1/estimate", make_job()).json
    links = done["links"]
    assert set(links["fields"]) == set(done["result"]["fields"])
    for path in [*links["files"].values(), *(f"{url}.npy" for url in links["fields"].values())]:
        assert server.get(path).status == 200, path


def test_a_failed_job_keeps_its_error_and_has_nothing_to_download(server):
    failed = server.run(make_job(body_force=["1/(x-0.5)", 0]))
    assert failed["status"] == "failed" and "1/(x-0.5)" in failed["error"]["detail"]
    assert "failed" in problem(server.get(failed["links"]["self"] + "/solution.vti"), 409)["detail"]
    wait_until(lambda: failed["id"] not in result_folders(server), "its folder to go")


def test_a_name_is_only_ever_text(server):
    name = "'); DROP TABLE jobs; -- \r\nX-Evil: 1 <b>\u529b</b>"
    assert server.solve(make_job(name=name))["name"] == name
    assert listed(server, "limit=1") == [name]


def test_deleting_removes_the_job_and_its_files(server):
    job = server.solve(make_job())
    assert job["id"] in result_folders(server)
    assert server.delete(job["links"]["self"]).status == 204
    assert job["id"] not in result_folders(server)
    for path in ("", "/events", "/solution.vti"):
        problem(server.get(job["links"]["self"] + path), 404)
    problem(server.delete(job["links"]["self"]), 404)


def test_cancelling_an_ended_job_changes_nothing(server):
    job = server.solve(make_job())
    assert server.cancel(job) == job


def test_listing_pages_and_filters(tmp_path):
    with Daemon(tmp_path, "--workers", 1) as daemon:
        jobs = [daemon.solve(make_job(name=str(i))) for i in range(5)]
        occupy(daemon)
        daemon.cancel(daemon.submit(make_job(name="dropped")))
        daemon.submit(make_job(name="waiting"))
        assert listed(daemon, "status=queued") == ["waiting"]
        assert listed(daemon, "status=running") == [""]
        assert listed(daemon, "status=cancelled") == ["dropped"]
        assert listed(daemon, "status=failed") == []

        page = daemon.get("/v1/jobs?status=succeeded&limit=2").json
        assert [job["name"] for job in page["jobs"]] == ["4", "3"]
        assert not {"job", "result"} & set(page["jobs"][0])
        daemon.delete(jobs[3]["links"]["self"])
        last = daemon.get(f"/v1/jobs?limit=3&after={page['next']}").json
        assert ([job["name"] for job in last["jobs"]], last["next"]) == (["2", "1", "0"], None)


def test_a_wait_ends_with_its_time_and_a_result_is_not_there_before(server):
    job = occupy(server)
    assert server.get(job["links"]["self"] + "?wait=0.2").json["status"] == "running"
    problem(server.get(job["links"]["self"] + "/fields/stress.npy"), 409)
    assert server.delete(job["links"]["self"]).status == 204
    wait_until(lambda: metric(server, "workers_busy") == 0, "the worker to be free")


def test_events_follow_a_job_from_the_queue_to_its_end(tmp_path):
    with Daemon(tmp_path, "--workers", 1) as daemon:
        blocker = occupy(daemon)
        ahead, job = daemon.submit(make_job()), daemon.submit(blocker["job"])
        connection = http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=PATIENCE)
        connection.request("GET", job["links"]["events"])
        stream = connection.getresponse()
        assert stream.headers["Content-Type"] == "text/event-stream"
        events = read_events(stream)
        assert next(events)[1]["progress"]["position"] == 2
        daemon.cancel(ahead)
        assert next(events)[1]["progress"]["position"] == 1
        daemon.cancel(blocker)
        steps = (data["progress"] for _, data in events if data["progress"].get("iteration"))
        first, second = next(steps), next(steps)
        assert first["stage"] == "solve" and first["residual"] > 0
        assert second["iteration"] > first["iteration"]
        daemon.cancel(job)
        name, data = list(events)[-1]
        assert (name, data["id"], data["status"]) == ("done", job["id"], "cancelled")


@pytest.mark.parametrize(
    "query, named",
    [
        ("colour=red", "colour"),
        ("status=done", "done"),
        ("limit=0", "limit"),
        ("limit=2.5", "limit"),
        ("limit", "needs a value"),
        ("limit=1&limit=2", "twice"),
        ("limit=1%002", "limit"),
        ("after=x", "after"),
    ],
)
def test_a_wrong_query_is_refused(server, query, named):
    assert named in problem(server.get(f"/v1/jobs?{query}"), 400)["detail"]


@pytest.mark.parametrize("path", ["/?from=mail", "/static/app.js?2", "/healthz?_=1"])
def test_public_pages_take_any_query(server, path):
    assert server.get(path).status == 200


@pytest.mark.parametrize("wait", ["-1", "soon", "nan", "1e999", "5s"])
def test_a_wrong_wait_submits_nothing(server, wait):
    before = server.get("/v1/jobs?limit=1").json
    problem(server.post(f"/v1/jobs?wait={wait}", make_job()), 400)
    assert server.get("/v1/jobs?limit=1").json == before


def test_no_path_leads_out_of_a_result(server):
    home = server.solve(make_job())["links"]["self"]
    for path in (
        f"{home}/../../perinav.db",
        f"{home}/..%2F..%2Fperinav.db",
        f"{home}/result.pnr",
        f"{home}%00",
        f"{home}0",
        "/static/../perinav.db",
        "/v1/jobs/",
    ):
        problem(server.get(path), 404)


def test_methods_are_named_and_head_has_no_body(server):
    answer = server.request("PUT", "/v1/jobs", make_job())
    problem(answer, 405)
    assert set(answer.headers["Allow"].split(", ")) == {"GET", "HEAD", "POST", "OPTIONS"}
    assert server.request("OPTIONS", "/v1/estimate").headers["Allow"] == "POST, OPTIONS"
    head = server.request("HEAD", "/v1/info")
    assert (head.status, head.body) == (200, b"")
    assert int(head.headers["Content-Length"]) == len(server.get("/v1/info").body)


def test_one_connection_serves_many_requests_even_after_refusals(server):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
    body = json.dumps(make_job()).encode()
    ports = set()
    for path, payload, status in [
        ("/v1/jobs?wait=30", body, 201),
        ("/v1/nowhere", body, 404),
        ("/v1/jobs", b"", 400),
        ("/v1/estimate", iter([body[:9], body[9:]]), 200),
    ]:
        connection.request("POST", path, payload)
        ports.add(connection.sock.getsockname()[1])
        answer = connection.getresponse()
        assert answer.read() and answer.status == status
    assert len(ports) == 1


def test_a_client_that_expects_continue_is_told_to(server):
    body = json.dumps(make_job())
    head = f"POST /v1/estimate HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
    with connect(server, head + "Expect: 100-continue\r\n\r\n") as connection:
        assert connection.recv(4096).startswith(b"HTTP/1.1 100")
        connection.sendall(body.encode())
        assert connection.recv(4096).startswith(b"HTTP/1.1 200")


def test_the_dashboard_is_built_in(server):
    folder = ROOT / "clients/web/static"
    page = server.get("/")
    assert page.body == (folder / "index.html").read_bytes()
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert server.get("/", headers={"If-None-Match": page.headers["ETag"]}).status == 304
    for path in folder.rglob("*.js"):
        script = server.get(f"/static/{path.relative_to(folder)}")
        assert script.body == path.read_bytes()
        assert script.headers["Content-Type"].startswith("text/javascript")
        assert script.headers["ETag"] != page.headers["ETag"]


def test_metrics_and_the_log_count_what_happened(tmp_path):
    with Daemon(tmp_path) as daemon:
        job = daemon.solve(make_job())
        daemon.get("/forged%0Ajob%20id=0")
        text = daemon.get("/metrics").body.decode()
        samples = [line for line in text.splitlines() if not line.startswith("#")]
        for sample in samples:
            name = re.fullmatch(r'(\w+)(\{\w+="\w+"\})? [-+.e\d]+', sample)[1]
            assert f"# TYPE {name} " in text
        assert 'perinav_jobs_total{status="succeeded"} 1' in samples
        assert 'perinav_http_requests_total{code="404"} 1' in samples
    lines = [line.split(" ", 1)[1] for line in daemon.log.read_text().splitlines()]
    (ended,) = [line for line in lines if line.startswith("job ")]
    assert f"id={job['id']} user=anonymous status=succeeded" in ended
    assert sum(line.startswith("request POST /v1/jobs status=201") for line in lines) == 1
    assert sum(line.startswith("request GET /forged%0Ajob") for line in lines) == 1
