"""Tokens, foreign web pages, CORS and TLS."""
import http.client
import json
import signal
import ssl
import subprocess

import pytest

from support.daemon import Daemon, make_job, wait_until
from support.operating import ADA, BOB, BOSS, problem, refusal, tokens_flag

FRIEND = "https://lab.example:8443"


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    with Daemon(folder, *tokens_flag(folder), "--allow-origins", FRIEND) as daemon:
        yield daemon


def test_only_loopback_is_served_without_tokens(server, tmp_path):
    assert server.url.startswith("http://127.0.0.1:")
    for host in ("0.0.0.0", "::"):
        text = refusal(tmp_path, "--host", host)
        assert "--tokens" in text and "--no-auth" in text


def test_other_addresses_are_served_on_request(tmp_path):
    """The daemon gets a network of its own, so that it is open to nobody."""
    unshare = ["unshare", "--map-root-user", "--net"]
    if subprocess.run([*unshare, "true"], capture_output=True).returncode != 0:
        pytest.skip("this machine allows no private networks")
    for flags in (["--no-auth"], tokens_flag(tmp_path)):
        with Daemon(tmp_path, "--host", "0.0.0.0", *flags, wrapper=unshare) as daemon:
            assert daemon.url.startswith("http://0.0.0.0:")


@pytest.mark.parametrize("token", [None, "ada-secre", "ada-secrets", "ada", "x" * 300])
def test_the_api_needs_a_valid_token(shared, token):
    for path in ("/v1/jobs", "/v1/sweeps", "/v1/info", "/metrics", "/v1/jobs/0/solution.vti"):
        answer = shared.get(path, token=token)
        problem(answer, 401)
        assert answer.headers["WWW-Authenticate"].startswith("Bearer")
    for path in ("/v1/jobs", "/v1/sweeps", "/v1/estimate", "/v1/preview", "/v1/symbol"):
        problem(shared.post(path, make_job(), token=token), 401)
    for path in ("/healthz", "/v1/openapi.json", "/"):
        assert shared.get(path, token=token).status == 200


def test_another_user_s_work_does_not_exist(shared):
    key = {"headers": {"Idempotency-Key": "mine"}}
    job = shared.solve(make_job(), **ADA, **key)
    sweep = shared.post("/v1/sweeps", {"job": make_job(), "vary": {"/name": ["a"]}}, **ADA).json
    assert job["owner"] == sweep["owner"] == shared.get("/v1/info", **ADA).json["user"] == "ada"
    for subject, tails in ((job, ["/events", "/solution.vti"]), (sweep, ["/table.csv"])):
        home = subject["links"]["self"]
        unknown = shared.get(home.replace(subject["id"], "0" * 16), **BOB).json
        requests = [("GET", tail) for tail in ["", *tails]] + [("POST", "/cancel"), ("DELETE", "")]
        for method, tail in requests:
            assert problem(shared.request(method, home + tail, **BOB), 404) == unknown
        assert shared.reread(subject, **BOSS)["id"] == subject["id"]
    for query in ("", "?status=succeeded", "?status=running", f"?sweep={sweep['id']}"):
        assert shared.get(f"/v1/jobs{query}", **BOB).json["jobs"] == []
    assert shared.get("/v1/sweeps", **BOB).json["sweeps"] == []

    assert shared.solve(make_job(), **BOB, **key)["id"] != job["id"]
    assert {job["owner"] for job in shared.get("/v1/jobs", **BOSS).json["jobs"]} == {"ada", "bob"}
    assert shared.delete(job["links"]["self"], **BOSS).status == 204


def test_tokens_are_reloaded_and_never_written_down(tmp_path):
    flag, path = tokens_flag(tmp_path)
    with Daemon(tmp_path, flag, path) as daemon:
        job = daemon.solve(make_job(), **ADA)
        daemon.get("/v1/jobs?token=ada-secret", token="wrong-secret")

        path.write_text("ada new-secret\nlost-secret\n")
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "line 2" in daemon.log.read_text(), "the complaint")
        assert daemon.get("/v1/info", **ADA).status == 200

        path.write_bytes(b"\xef\xbb\xbf# our lab\r\n\r\nada\tnew-secret  # since May\r\n")
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: daemon.get("/v1/info", **ADA).status == 401, "the old token to lapse")
        assert daemon.reread(job, token="new-secret")["id"] == job["id"]
    for written in (daemon.log, daemon.data / "perinav.db"):
        assert b"secret" not in written.read_bytes()


@pytest.mark.parametrize(
    "text, named",
    [("a secret root\n", "line 1"), ("a secret\nb secret\n", "line 2"), (None, "No such file")],
)
def test_a_wrong_tokens_file_stops_the_start(tmp_path, text, named):
    if text:
        (tmp_path / "users").write_text(text)
    message = refusal(tmp_path, "--tokens", tmp_path / "users")
    assert named in message and "secret" not in message


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://evil.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "evil.example:8080"},
        {"Host": "127.0.0.1.evil.example", "Origin": "http://127.0.0.1.evil.example"},
        {"Host": "localhost.evil.example"},
    ],
)
def test_without_tokens_a_foreign_page_gets_nothing(server, headers):
    for answer in (
        server.post("/v1/jobs", make_job(), headers=headers),
        server.get("/v1/jobs", headers=headers),
        server.request("OPTIONS", "/v1/jobs", headers=headers),
    ):
        problem(answer, 403)
        assert "Access-Control-Allow-Origin" not in answer.headers
    assert server.get("/v1/jobs").json["jobs"] == []


def test_its_own_pages_and_listed_names_get_in(tmp_path):
    with Daemon(tmp_path, "--allow-hosts", "solver,lab", "--allow-origins", FRIEND) as daemon:
        for host in ("localhost:8080", "127.0.0.1:9", "[::1]:8080", "LAB:80"):
            headers = {"Host": host, "Origin": f"http://{host}"}
            assert daemon.post("/v1/estimate", make_job(), headers=headers).status == 200
        assert daemon.get("/v1/jobs", headers={"Origin": FRIEND}).status == 200


def test_cors_is_for_the_listed_origins(shared):
    asking = {"Origin": FRIEND, "Access-Control-Request-Method": "DELETE"}
    preflight = shared.request("OPTIONS", "/v1/jobs/0", headers=asking)
    assert (preflight.status, preflight.headers["Access-Control-Allow-Origin"]) == (204, FRIEND)
    assert "DELETE" in preflight.headers["Access-Control-Allow-Methods"]
    for name in ("Authorization", "Idempotency-Key", "Content-Type"):
        assert name in preflight.headers["Access-Control-Allow-Headers"]
    for options in (ADA, {}):
        headers = shared.get("/v1/info", headers={"Origin": FRIEND}, **options).headers
        assert (headers["Access-Control-Allow-Origin"], headers["Vary"]) == (FRIEND, "Origin")
        for name in ("Location", "X-Shape", "X-Range", "ETag", "Retry-After"):
            assert name in headers["Access-Control-Expose-Headers"]
    other = shared.get("/v1/info", headers={"Origin": FRIEND + "0"}, **ADA)
    assert "Access-Control-Allow-Origin" not in other.headers


def test_tls(tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test".split()
    command += ["-addext", "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    assert "PEM" in refusal(tmp_path, "--tls-cert", cert, "--tls-key", cert)

    with Daemon(tmp_path, "--tls-cert", cert, "--tls-key", key) as daemon:
        assert daemon.url.startswith("https://")
        trust = ssl.create_default_context(cafile=cert)
        connection = http.client.HTTPSConnection("127.0.0.1", daemon.port, context=trust)
        job = make_job((300, 300), probes=[[0.5, 0.5]] * 5000)
        connection.request("POST", "/v1/jobs?wait=300", json.dumps(job))
        links = json.load(connection.getresponse())["links"]
        connection.request("GET", links["fields"]["stress"] + ".bin")
        assert len(connection.getresponse().read()) == 301 * 301 * 4 * 8
        with pytest.raises((OSError, http.client.HTTPException)):
            daemon.get("/healthz")
