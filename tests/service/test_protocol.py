"""HTTP as proxies and other strict clients speak it, and what the log says of it."""
import os
import re
import signal
from pathlib import Path

import pytest

from support.daemon import Daemon, make_job, wait_until
from support.operating import connect, problem
from support.series import moving_job
from support.uploads import array_file

# The size of the first is known beforehand, and that of the second is not.
FIELDS = ["fields/stress.npy", "fields/stress.csv"]


@pytest.fixture(scope="module")
def home(server):
    return server.solve(make_job((200, 200)))["links"]["self"]


def exchange(daemon, text):
    """The head and the body of the answer on a connection that then closes."""
    with connect(daemon, text) as connection, connection.makefile("rb") as stream:
        head, _, body = stream.read().partition(b"\r\n\r\n")
    return head.decode(), body


def test_a_download_states_its_length_over_http_1_0(server, home):
    head, body = exchange(server, f"GET {home}/{FIELDS[1]} HTTP/1.0\r\n\r\n")
    assert body == server.get(f"{home}/{FIELDS[1]}").body
    assert f"Content-Length: {len(body)}" in head.splitlines()


def test_finding_a_length_holds_up_no_download_and_stops_with_its_client(tmp_path):
    """Each length is that of 100 MB of text, which has to be made."""
    with Daemon(tmp_path) as daemon:
        path = daemon.solve(make_job((1024, 1024)))["links"]["self"] + "/fields/stress.csv"
        small = daemon.solve(make_job())["links"]["self"]
        slow = [connect(daemon, f"GET {path} HTTP/1.0\r\n\r\n") for _ in range(32)]
        assert daemon.get(f"{small}/{FIELDS[0]}").status == 200
        for connection in slow:
            connection.close()
        wait_until(lambda: daemon.log.read_text().count(path) == len(slow), "all to end")
        assert f"{path} status=200" not in daemon.log.read_text()


@pytest.mark.parametrize("name", [*FIELDS, "/v1/openapi.json"])
def test_a_304_states_no_false_length_and_has_no_body(server, home, name):
    path = name if name.startswith("/") else f"{home}/{name}"
    whole = server.get(path)
    condition = f"If-None-Match: {whole.headers['ETag']}\r\nConnection: close"
    head, body = exchange(server, f"GET {path} HTTP/1.1\r\nHost: localhost\r\n{condition}\r\n\r\n")
    assert head.startswith("HTTP/1.1 304") and body == b""
    assert re.findall(r"Content-Length: (\d+)", head) in ([], [str(len(whole.body))])


@pytest.mark.parametrize("name", FIELDS)
def test_conditions_and_ranges_count_in_their_order(server, home, name):
    path = f"{home}/{name}"
    whole = server.get(path)
    etag, beyond = whole.headers["ETag"], {"Range": "bytes=999999999-"}
    head = server.request("HEAD", path, headers={"Range": "bytes=0-9"})
    assert (head.status, int(head.headers["Content-Length"])) == (200, len(whole.body))
    assert server.get(path, headers={**beyond, "If-None-Match": etag}).status == 304
    for wrong in ('"other"', f"W/{etag}"):
        problem(server.get(path, headers={**beyond, "If-Match": wrong, "If-None-Match": etag}), 412)
    for right in ("*", f'"other", {etag}'):
        assert server.get(path, headers={"If-Match": right}).body == whole.body


def test_frames_surfaces_and_files_keep_the_same_rules(server):
    home = server.solve(moving_job(domain="x + y > 0.3"))["links"]["self"]
    paths = [f"{home}/{name}" for name in ("history.csv", "frames/1.vti", "surface.vtp")]
    for path in [*paths, server.upload(array_file(1))["links"]["content"]]:
        whole, beyond = server.get(path), {"Range": "bytes=999999999-"}
        head, body = exchange(server, f"GET {path} HTTP/1.0\r\n\r\n")
        assert body == whole.body and f"Content-Length: {len(body)}" in head.splitlines()
        assert server.request("HEAD", path, headers=beyond).status == 200
        known = {"If-None-Match": whole.headers["ETag"]}
        assert server.get(path, headers=beyond | known).status == 304
        problem(server.get(path, headers={"If-Match": '"other"'}), 412)


def test_a_deletion_whose_condition_fails_deletes_nothing(server):
    home = server.solve(make_job())["links"]["self"]
    problem(server.delete(home, headers={"If-Match": '"other"'}), 412)
    assert server.delete(home, headers={"If-Match": "*"}).status == 204


def test_an_absolute_target_is_served_and_its_host_counts(server):
    foreign = {"Host": "elsewhere.example"}
    assert server.get(f"{server.url}/v1/jobs?limit=1", headers=foreign).status == 200
    assert server.get(server.url).body == server.get("/").body
    problem(server.get("http://elsewhere.example/v1/info", headers={"Host": "localhost"}), 403)


def test_no_text_of_a_user_s_passes_for_a_field_of_the_log(server):
    server.get("/imitation%20status=200%20user=boss")
    job = server.run(make_job(body_force=["1/(x-0.5) + (x == 7)", 0]))
    assert job["status"] == "failed"
    (request,) = wait_until(lambda: re.findall(".*imitation.*", server.log.read_text()), "the line")
    assert re.findall(r"(\w+)=", request) == ["status", "ms", "user", "peer"]
    assert "status=404" in request
    (ending,) = re.findall(f".* job id={job['id']}.*", server.log.read_text())
    assert ending.count("=") == len(["id", "user", "status", "seconds", "error"])


def test_a_duplicate_key_is_not_said_to_be_bad_json(server):
    refused = problem(server.post("/v1/jobs", b'{"name": "a", "name": "b"}'), 400)
    assert "duplicate key" in refused["detail"] and "JSON" not in refused["title"]


def test_the_daemon_listens_again_after_its_last_connections_close_at_once(tmp_path):
    with Daemon(tmp_path, "--max-connections", 1, "--client-timeout", "1h") as daemon:
        pid, held = daemon.process.pid, 1 + 256  # it takes that many more, to answer them 503
        before = len(os.listdir(f"/proc/{pid}/fd"))
        connections = [connect(daemon) for _ in range(held)]
        wait_until(lambda: len(os.listdir(f"/proc/{pid}/fd")) >= before + held - 2, "the limit")
        os.kill(pid, signal.SIGSTOP)
        try:
            wait_until(lambda: ") T " in Path(f"/proc/{pid}/stat").read_text(), "it to stop")
            for connection in connections:
                connection.close()
        finally:
            os.kill(pid, signal.SIGCONT)
        wait_until(lambda: len(os.listdir(f"/proc/{pid}/fd")) <= before + 2, "all to be closed")
        assert daemon.get("/healthz").status == 200
