"""`perinav` against a real daemon."""
import csv
import json
import re
import subprocess

import numpy as np
import pytest

from support.daemon import PATIENCE, Daemon, make_job
from support.programs import (
    MAIN_JOB,
    MAIN_L2,
    PERINAV,
    address_of,
    environment,
    reserve_port,
    run,
    run_on_terminal,
)
from support.relay import Relay


@pytest.fixture
def cli(server):
    def call(*words, env=None, **options):
        return run(PERINAV, *words, env={"PERINAV_URL": server.url, **(env or {})}, **options)

    return call


def ids(daemon):
    return [job["id"] for job in daemon.get("/v1/jobs?limit=100").json["jobs"]]


def test_submit_waits_and_agrees_with_a_local_solve(cli, server):
    remote = json.loads(cli("submit", "-", "--json", input=MAIN_JOB).stdout)
    local = json.loads(run(PERINAV, "solve", "-", "--json", input=MAIN_JOB).stdout)
    assert remote == server.get(f"/v1/jobs/{remote['id']}").json
    assert remote["result"]["errors"]["l2"] == MAIN_L2
    assert remote["result"]["errors"] == local["result"]["errors"]
    assert remote["job"] == local["job"] and set(local) == set(remote) - {"links"}


def test_a_job_is_started_watched_cancelled_and_deleted(cli, server, slow_job, tmp_path):
    id = cli("submit", "--no-wait", "-", input=slow_job).stdout.strip()
    assert re.search(r"^status +(queued|running)$", cli("status", id).stdout, re.M)
    assert "add --wait" in cli("fetch", id, cwd=tmp_path, code=4).stderr
    assert id in cli("cancel", id).stdout
    assert "was cancelled" in cli("status", id, "--wait", code=7).stderr
    cli("delete", id)
    assert id not in ids(server)
    assert "perinav list" in cli("status", id, code=4).stderr


def test_a_terminal_shows_a_bar_until_the_time_limit(server, slow_job, tmp_path):
    path = tmp_path / "job.json"
    path.write_text(json.dumps({**slow_job, "time_limit": 1}))
    status, screen = run_on_terminal(PERINAV, "submit", path, "--url", server.url)
    assert status == 1 and re.search(
        rb"\r\[[# ]+\] +\d+% .*\r\x1b\[Kid .*the job failed", screen, re.S
    )


def test_refusals_and_failures_have_their_own_codes(cli, failing_job):
    ended = cli("submit", "-", input=make_job(horizon=3), code=3)
    assert "  /horizon: " in ended.stderr and ended.stdout == ""
    assert "the job failed" in cli("submit", "-", input=failing_job, code=1).stderr
    assert "status" in cli("list", "--status=finished", code=3).stderr


def test_list_goes_page_by_page(cli, server):
    made = [server.solve(make_job(name=f"page\x1b[2J {n}"))["id"] for n in range(3)]
    first = cli("list", "--limit=2")
    assert [row.split()[0] for row in first.stdout.splitlines()] == ["id", made[2], made[1]]
    assert "page?[2J 2" in first.stdout
    cursor = re.search(r"--after (\S+)", first.stderr)[1]
    assert json.loads(cli("list", "--json", "--after", cursor).stdout)["jobs"][0]["id"] == made[0]
    assert made[0] not in cli("list", "--status", "failed").stdout


def test_delete_goes_on_after_an_unknown_id(cli, server):
    id = server.solve(make_job())["id"]
    cli("delete", "no such?id", id, code=4)
    assert id not in ids(server)


def test_estimate_and_info(cli):
    assert re.search(r"^unknowns +3906$", cli("estimate", "-", input=MAIN_JOB).stdout, re.M)
    assert json.loads(cli("estimate", "-", "--json", input=MAIN_JOB).stdout)["memory_bytes"] > 0
    beyond = cli("estimate", "-", input=make_job((5000, 5000, 5000)), code=3)
    assert "TiB" in beyond.stdout and "memory" in beyond.stderr
    assert re.search(r"^Limits\n(  .*\n)*  probes +\d+$", cli("info").stdout, re.M)


def test_fetch_writes_what_the_server_serves(cli, server, stretched_block, tmp_path):
    id = server.solve(stretched_block)["id"]
    cli("fetch", id, cwd=tmp_path)
    for route in ("solution.vti", "fields/stress.npy"):
        served = server.get(f"/v1/jobs/{id}/{route}").body
        assert (tmp_path / route.split("/")[-1]).read_bytes() == served
    cli("fetch", id, "fields/displacement.npy", "--slice=z:8", "--component=z", "-o", tmp_path)
    np.testing.assert_allclose(np.load(tmp_path / "displacement.npy"), np.full((5, 7, 1), 1.5))
    numbering = cli("fetch", id, "unknowns.csv", "-o", "-").stdout
    assert len(numbering.splitlines()) == 1 + 3 * (3 * 5 * 7)
    assert "von_mises" in cli("fetch", id, "von_misses.npy", cwd=tmp_path, code=4).stderr
    piped = cli("fetch", id, "von_mises.json", "-o", "-").stdout
    assert json.loads(piped)["shape"] == [5, 7, 9, 1]


def test_submit_saves_a_study(cli, tmp_path):
    cli("submit", "-", "-o", tmp_path, "--format=csv", input=make_job((8, 8), study={"levels": 2}))
    names = {path.name for path in tmp_path.iterdir()}
    assert {"convergence.csv", "convergence.svg", "displacement.csv"} <= names


def test_a_download_that_is_cut_leaves_the_old_file(server, tmp_path):
    id = server.solve(MAIN_JOB)["id"]
    (tmp_path / "stress.npy").write_text("old")
    with Relay(server, b"stress.npy", keep=5000) as relay:
        run(PERINAV, "fetch", id, "stress.npy", "--url", relay.url, cwd=tmp_path, code=5)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"stress.npy": "old"}


def test_a_lost_answer_does_not_make_a_second_job(server):
    before = ids(server)
    with Relay(server, b"POST") as relay:
        id = run(PERINAV, "submit", "-", "--no-wait", "--url", relay.url, input=MAIN_JOB).stdout
    assert relay.cuts == 1 and ids(server) == [id.strip(), *before]


def test_a_key_makes_the_command_safe_to_repeat(cli):
    words = ["submit", "-", "--no-wait", "--key", "nightly 7"]
    assert cli(*words, input=MAIN_JOB).stdout == cli(*words, input=MAIN_JOB).stdout
    cli(*words, input=make_job(), code=3)


def test_waiting_outlasts_a_restart(tmp_path, slow_job):
    (tmp_path / "job.json").write_text(json.dumps(slow_job))
    with Daemon(tmp_path) as daemon:
        command = [PERINAV, "submit", tmp_path / "job.json", "--url", daemon.url]
        with subprocess.Popen(command, stderr=subprocess.PIPE, env=environment()) as waiting:
            id = re.search(rb"job (\S+);", waiting.stderr.readline())[1].decode()
            daemon.kill()
            daemon.flags += ["--port", str(daemon.port)]
            daemon.start()
            daemon.post(f"/v1/jobs/{id}/cancel")
            assert waiting.wait(PATIENCE) == 7


def test_tokens(guarded):
    daemon, token = guarded
    assert "PERINAV_TOKEN" in run(PERINAV, "list", "--url", daemon.url, code=6).stderr
    variables = {"PERINAV_URL": daemon.url + "/", "PERINAV_TOKEN": token}
    assert json.loads(run(PERINAV, "info", "--json", env=variables).stdout)["user"] == "ada"
    run(PERINAV, "info", "--token", "wrong", env=variables, code=6)
    run(PERINAV, "info", "--token", "a\r\nX-Other: b", env=variables, code=2)


def test_no_server_is_explained_and_loopback_takes_no_proxy(cli):
    with reserve_port() as nobody:
        assert "start perinavd" in cli("list", "--url", address_of(nobody), code=5).stderr
        cli("list", env={"http_proxy": address_of(nobody), "no_proxy": "", "NO_PROXY": ""})


def test_a_sweep_from_a_job_and_its_values(cli):
    axes = ["--vary", "/material/poisson=0.3,0.4", "--vary", "/kernel=constant,inverse"]
    sweep = json.loads(cli("sweep", "submit", "-", *axes, "--json", input=MAIN_JOB).stdout)
    assert sweep["rows"][3]["values"] == {"/material/poisson": 0.4, "/kernel": "inverse"}
    assert sweep["rows"][3]["errors"]["l2"] == MAIN_L2
    shown = cli("sweep", "status", sweep["id"]).stdout
    assert float(re.search(r"^0.4 +inverse +succeeded +(\S+)", shown, re.M)[1]) == MAIN_L2
    table = list(csv.reader(cli("sweep", "table", sweep["id"]).stdout.splitlines()))
    assert len(table) == 5 and sweep["rows"][3]["id"] in table[4]
    assert len(cli("list", "--sweep", sweep["id"]).stdout.splitlines()) == 5
    assert sweep["id"] in cli("sweep", "list").stdout
    cli("sweep", "delete", sweep["id"])
    cli("sweep", "status", sweep["id"], code=4)


def test_a_sweep_file_with_a_member_that_fails(cli, failing_job):
    sweep = {"job": failing_job, "vary": {"/solver/max_iterations": [1, 1000]}}
    ended = cli("sweep", "submit", "-", input=sweep, code=1)
    assert "1 of the 2 jobs failed" in ended.stderr
    assert re.search(r"^1 +failed .*\n1000 +succeeded ", ended.stdout, re.M)


def test_a_sweep_is_refused_or_cancelled_as_a_whole(cli, slow_job):
    words = ["sweep", "submit", "-", "--no-wait", "--vary"]
    assert "0.9" in cli(*words, "/material/poisson=0.3,0.9", input=MAIN_JOB, code=3).stderr
    cli(*words, "/material/poisson", input=MAIN_JOB, code=2)
    id = cli(*words, "/grid/cells=[320,320],[300,300]", input=slow_job).stdout.strip()
    cli("sweep", "cancel", id)
    cli("sweep", "status", id, "--wait", code=7)
