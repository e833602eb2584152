"""The Python client against a real daemon."""
import json
import pickle
import re
import threading

import numpy as np
import pytest

import perinav
from support.daemon import Daemon, make_job
from support.programs import MAIN_JOB, MAIN_L2, PERINAV, address_of, reserve_port, run
from support.relay import Relay


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in ("PERINAV_URL", "PERINAV_TOKEN", "PERINAV_CACERT"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def client(server):
    return perinav.Client(server.url)


def test_the_main_job_from_numpy_values_and_from_a_file(client, tmp_path):
    job = client.solve({**MAIN_JOB, "grid": {"cells": np.array([32, 64])}})
    assert job.result["errors"]["l2"] == MAIN_L2
    path = tmp_path / "job.json"
    path.write_text(json.dumps(MAIN_JOB), encoding="utf-16")
    assert client.solve(path).result["errors"] == client.job(job.id).result["errors"]


def test_a_field_comes_with_its_coordinates(client, stretched_block):
    field = client.solve(stretched_block).field()
    x, y, z = field.coordinates
    assert field.values.shape == (5, 7, 9, 3) and field.values.flags.writeable
    assert (x[0, 0, 0], y[0, 1, 0], z[0, 0, -1]) == (-1, 0.25, 5)
    np.testing.assert_allclose(field.values, np.stack([0.1 * x, 0.2 * y, 0.3 * z], -1), atol=1e-9)
    with pytest.raises(KeyError, match="components"):
        field["xx"]


def test_a_part_of_a_field_keeps_its_coordinates(client, stretched_block):
    job = client.solve(stretched_block)
    part = job.field(stride=3, slice=("y", 4), component=2)
    assert list(part.axes) == ["x", "z"] and part.components == ("z",)
    np.testing.assert_allclose(part["z"], 0.3 * part.coordinates[1], atol=1e-9)
    length = job.field(component="magnitude")["magnitude"]
    np.testing.assert_allclose(length, np.linalg.norm(job.field().values, axis=-1))
    np.testing.assert_allclose(job.field("strain")["yy"], 0.2, atol=1e-8)
    with pytest.raises(perinav.NotFound):
        job.field("strss")


def test_a_study_is_rows(client):
    rows = client.solve(make_job((16, 16), study={"levels": 3})).study_rows()
    assert [row["cells"] for row in rows] == [[16, 16], [32, 32], [64, 64]]
    assert rows[2]["order"] == pytest.approx(np.log2(rows[1]["errors.l2"] / rows[2]["errors.l2"]))
    with pytest.raises(ValueError, match="study"):
        client.solve(make_job()).study_rows()


def test_download(client, server, tmp_path):
    job = client.solve(make_job())
    path = job.download("fields/stress.png", tmp_path, component="xy")
    assert path.read_bytes() == server.get(f"/v1/jobs/{job.id}/fields/stress.png?component=xy").body
    with pytest.raises(perinav.NotFound):
        job.download("nothing.vti", tmp_path / "out.vti")
    assert list(tmp_path.iterdir()) == [tmp_path / "stress.png"]


def test_a_name_that_ends_in_a_slash_is_a_folder(client, tmp_path):
    path = client.solve(make_job()).download("stress.csv", f"{tmp_path}/new/")
    assert path == tmp_path / "new/stress.csv" and path.is_file()


def test_downloads_are_named_as_on_the_command_line(client, server, tmp_path):
    job = client.solve(make_job((8, 8), study={"levels": 2}))
    names = ["stress.csv", "depth.npy", "convergence.csv", "unknowns.csv"]
    run(PERINAV, "fetch", job.id, *names, "-o", tmp_path / "fetched", "--url", server.url)
    for name in names:
        assert (
            job.download(name, tmp_path).read_bytes() == (tmp_path / "fetched" / name).read_bytes()
        )
    assert json.loads(job.download("document.json", tmp_path).read_text())["result"] == job.result
    with pytest.raises(perinav.NotFound, match='no field "strss"; it has displacement'):
        job.download("strss.csv", tmp_path)


def test_faults_are_an_exception_with_pointers(client):
    with pytest.raises(perinav.InvalidJob, match="/material/poisson: ") as caught:
        client.submit(make_job(material={"young": 1, "poisson": 0.5}, horizon=3))
    copy = pickle.loads(pickle.dumps(caught.value))  # as a process pool would
    assert (copy.status, sorted(copy.pointers)) == (422, ["/horizon", "/material/poisson"])


def test_a_failed_job_raises_for_its_result_only(client, failing_job):
    with pytest.raises(perinav.JobFailed) as caught:
        client.solve(failing_job)
    assert caught.value.type.endswith("not-converged")
    assert client.submit(failing_job).wait().status == "failed"


def test_a_job_is_watched_cancelled_and_deleted(client, slow_job, capsys):
    job = client.submit(slow_job)
    with pytest.raises(perinav.WaitTimeout):
        job.wait(timeout=0.05, progress=True)
    assert re.match(r"\r\[[# ]+\] +\d+%", capsys.readouterr().err)
    with pytest.raises(perinav.NotReady):
        job.field()
    job.wait(progress=lambda progress: progress.get("iteration") and not job.done and job.cancel())
    with pytest.raises(perinav.JobCancelled):
        job.result
    job.delete()
    with pytest.raises(perinav.NotFound):
        job.refresh()


def test_listing_crosses_pages(tmp_path):
    with Daemon(tmp_path) as daemon:
        client = perinav.Client(daemon.url)
        made = []
        while not daemon.get("/v1/jobs").json["next"]:
            made += [client.solve(make_job((4, 4))).id for _ in range(20)]
        listed = list(client.jobs(status="succeeded"))
        assert [job.id for job in listed] == made[::-1]
        assert listed[-1].result["unknowns"] == 18


def test_a_lost_answer_does_not_make_a_second_job(client, server):
    before = [job.id for job in client.jobs()]
    with Relay(server, b"POST") as relay:
        job = perinav.Client(relay.url).submit(MAIN_JOB)
    assert relay.cuts == 1 and [job.id for job in client.jobs()] == [job.id, *before]
    assert client.submit(MAIN_JOB, key="k").id == client.submit(MAIN_JOB, key="k").id


def test_a_download_that_is_cut_is_made_again(client, server):
    job = client.solve(MAIN_JOB)
    with Relay(server, b"stress.bin", keep=5000) as relay:
        field = perinav.Client(relay.url).job(job.id).field("stress")
    assert relay.cuts == 1
    np.testing.assert_array_equal(field.values, job.field("stress").values)


def test_requests_outlast_a_restart(tmp_path):
    with Daemon(tmp_path) as daemon:
        job = perinav.Client(daemon.url).submit(MAIN_JOB)
        daemon.kill()
        daemon.flags += ["--port", str(daemon.port)]
        restart = threading.Timer(0.3, daemon.start)
        restart.start()
        assert job.refresh().wait().result["errors"]["l2"] == MAIN_L2
        restart.join()


def test_a_full_queue_is_tried_again_and_then_raises(tmp_path, slow_job):
    with Daemon(tmp_path, "--max-queue", 1) as daemon:
        blocker = perinav.Client(daemon.url).submit(slow_job)
        with pytest.raises(perinav.ServerBusy):
            perinav.Client(daemon.url, retry_for=0.1).submit(MAIN_JOB)
        threading.Timer(0.1, blocker.cancel).start()
        assert perinav.Client(daemon.url).solve(MAIN_JOB).status == "succeeded"


def test_settings_come_from_the_environment(guarded, monkeypatch):
    daemon, token = guarded
    monkeypatch.setenv("PERINAV_URL", daemon.url)
    with pytest.raises(perinav.AccessDenied):
        perinav.Client().info()
    monkeypatch.setenv("PERINAV_TOKEN", token)
    assert perinav.Client().info()["user"] == "ada"


def test_no_server_is_explained_and_loopback_takes_no_proxy(server, monkeypatch):
    with reserve_port() as nobody:
        with pytest.raises(perinav.Unreachable, match="refused"):
            perinav.Client(address_of(nobody)).info()
        monkeypatch.setenv("http_proxy", address_of(nobody))
        monkeypatch.setenv("no_proxy", "")
        assert perinav.Client(server.url).info()["version"] == perinav.__version__


def test_both_clients_check_the_certificate(tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    run(
        *"openssl req -x509 -newkey rsa:2048 -nodes".split(), *subject, "-out", cert, "-keyout", key
    )
    with Daemon(tmp_path, "--tls-cert", cert, "--tls-key", key) as daemon:
        with pytest.raises(perinav.Unreachable, match="certificate"):
            perinav.Client(daemon.url).info()
        assert perinav.Client(daemon.url, cafile=cert).info()["workers"] > 0
        assert "--cacert" in run(PERINAV, "info", "--url", daemon.url, code=5).stderr
        run(PERINAV, "info", "--url", daemon.url, "--cacert", cert)


def test_estimates_examples_and_symbols(client):
    assert client.estimate(MAIN_JOB)["unknowns"] == 3906
    assert client.examples()["paper"] == client.example("paper")
    assert len(client.symbol(MAIN_JOB, np.eye(2))["symbols"]) == 2


def test_a_sweep_is_rows(client):
    vary = {"/material/poisson": np.array([0.3, 0.4]), "/horizon/ratio": range(2, 4)}
    seen = []
    sweep = client.submit_sweep(MAIN_JOB, vary, name="four").wait(progress=seen.append)
    assert seen[-1]["succeeded"] == 4
    rows = next(client.sweeps()).rows()
    values = [(row["/material/poisson"], row["/horizon/ratio"]) for row in rows]
    assert values == [(0.3, 2), (0.3, 3), (0.4, 2), (0.4, 3)]
    assert rows[3]["errors.l2"] == MAIN_L2 and sweep.job(3).result["errors"]["l2"] == MAIN_L2
    assert len(client.sweep(sweep.id).csv().splitlines()) == 5
    assert {job.id for job in client.jobs(sweep=sweep.id)} == {row["id"] for row in rows}
    sweep.delete()
    assert not list(client.sweeps())


def test_a_sweep_is_refused_or_cancelled_as_a_whole(client, slow_job):
    with pytest.raises(perinav.InvalidJob, match="0.9"):
        client.submit_sweep(MAIN_JOB, {"/material/poisson": [0.3, 0.9]})
    sweep = client.submit_sweep(slow_job, {"/material/young": [1, 2, 3]}).cancel().wait()
    assert [row["status"] for row in sweep.rows()] == ["cancelled"] * 3
    sweep.delete()
