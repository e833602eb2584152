"""perinav.solve, which needs no server, with the real daemon behind it."""
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import perinav
from support.daemon import BUILD, PATIENCE, ROOT, make_job, wait_until
from support.programs import MAIN_JOB, MAIN_L2, environment, run
from support.series import breaking_job, moving_job
from support.uploads import box_file

PACKAGE = ROOT / "clients/python/src"
DAEMON = BUILD / "bin/perinavd"
PULLED = [{"on": "xmin", "displacement": [0, 0]}, {"on": "xmax", "traction": [1, 0]}]

pytestmark = pytest.mark.filterwarnings("ignore::perinav.ResultWarning")


@pytest.fixture(autouse=True)
def this_build(monkeypatch):
    monkeypatch.setenv("PERINAV_DAEMON", str(DAEMON))


def script(text, folder, **variables):
    """What Popen or `run` needs for a Python whose temporary files are in the folder."""
    variables = {"PYTHONPATH": PACKAGE, "PERINAV_DAEMON": DAEMON, "TMPDIR": folder, **variables}
    return [sys.executable, "-B", "-c", f"import json, os, sys, perinav\n{text}"], variables


def processes_in(folder):
    """The ids of those whose command names the folder."""
    found = []
    for command in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            found += [int(command.parent.name)] * (bytes(folder) in command.read_bytes())
        except OSError:
            pass
    return found


def client_behind(job):
    client = perinav.Client()
    client._transport = job._transport
    return client


def test_it_gives_what_a_server_gives(server, tmp_path):
    here, there = perinav.solve(MAIN_JOB), perinav.Client(server.url).solve(MAIN_JOB)
    assert here.result["errors"]["l2"] == MAIN_L2
    assert here.result | {"seconds": 0} == there.result | {"seconds": 0}
    np.testing.assert_array_equal(here.field("stress"), there.field("stress"))
    assert here.download("solution.vti", tmp_path).stat().st_size > 33 * 65 * 8


def test_a_job_file_with_a_part_and_a_dictionary_with_an_array(tmp_path):
    (tmp_path / "box.stl").write_bytes(box_file(high=(2, 1, 1)))
    held = [{"on": "xmin", "displacement": [0, 0, 0]}]
    job = make_job(grid={"spacing": 0.25}, domain={"file": "box.stl"}, boundary=held)
    (tmp_path / "job.json").write_text(json.dumps(job))
    assert perinav.solve(tmp_path / "job.json").result["volume"] == pytest.approx(2)

    def energy(young, **more):
        job = make_job(material={"young": young, "poisson": 0.3}, boundary=PULLED, **more)
        return perinav.solve(job).result["strain_energy"]

    stiff = energy("E", arrays={"E": {"file": np.full((4, 4), 4.0)}})
    assert stiff == pytest.approx(energy(1) / 4)


def test_it_issues_the_warnings_of_a_grid_that_is_too_coarse():
    holed = "hypot(x - 0.5, y - 0.5) > 0.15"
    with pytest.warns(perinav.ResultWarning, match="peak stress") as caught:
        job = perinav.solve(make_job((20, 20), domain=holed, boundary=PULLED))
    assert [str(each.message) for each in caught] == job.result["warnings"]
    assert caught[0].filename == __file__


def test_a_number_that_is_not_finite_is_named():
    with pytest.raises(ValueError, match="^/probes/1/0: must be a finite number, not nan"):
        perinav.solve(make_job(probes=np.array([[0, 0], [np.nan, 0]])))


def test_studies_dynamics_and_growth(capsys):
    rows = perinav.solve(make_job((8, 8), study={"levels": 3}), progress=True).study_rows()
    assert [row["cells"][0] for row in rows] == [8, 16, 32] and "100%" in capsys.readouterr().err
    moving = perinav.solve(moving_job())
    x, _ = moving.field().coordinates
    np.testing.assert_allclose(moving.field("velocity", frame=0)["x"], 0.01 * x, atol=1e-12)
    assert len(moving.frames) == 5 and moving.history()["time"][-1] == pytest.approx(1)
    broken = perinav.solve(breaking_job((16, 16)))
    assert broken.history()["factor"].max() == broken.result["growth"]["peak_factor"]
    assert np.nansum(broken.field("damage")) > np.nansum(broken.field("damage", frame=0))


def test_the_errors_are_those_of_a_server(failing_job):
    with pytest.raises(perinav.InvalidJob) as caught:
        perinav.solve(make_job(kernel="invers"))
    assert caught.value.pointers == ["/kernel"]
    with pytest.raises(perinav.InvalidFile):
        perinav.solve(make_job(domain={"file": b"no part"}))
    with pytest.raises(perinav.JobFailed, match="iteration"):
        perinav.solve(failing_job)


def test_the_end_of_a_wait_stops_the_job(slow_job):
    client = client_behind(perinav.solve(make_job()))
    with pytest.raises(perinav.WaitTimeout):
        perinav.solve(slow_job, timeout=0.05)
    assert next(client.jobs()).status == "cancelled"


def test_ctrl_c_before_the_daemon_has_answered_leaves_no_job(slow_job, monkeypatch):
    client = client_behind(perinav.solve(make_job()))
    ask = client._transport.ask

    def interrupted(*request):
        monkeypatch.undo()
        assert ask(*request)["name"] == "unanswered"
        raise KeyboardInterrupt

    monkeypatch.setattr(client._transport, "ask", interrupted)
    with pytest.raises(KeyboardInterrupt):
        perinav.solve({**slow_job, "name": "unanswered"})
    assert "unanswered" not in [job.name for job in client.jobs()]


def test_a_job_and_its_arrays_go_when_it_is_dropped():
    def graded(value):
        arrays = {"E": {"file": np.full((2, 2), value)}}
        material = {"young": "E", "poisson": 0.3}
        return perinav.solve(make_job((8, 8), arrays=arrays, material=material, boundary=PULLED))

    with ThreadPoolExecutor(3) as pool:
        kept, twin, other = pool.map(graded, (11.0, 11.0, 12.0))
    client = client_behind(kept)
    gone = {twin.id, other.id}
    shared, own = (job.document["job"]["arrays"]["E"]["file"] for job in (twin, other))
    del twin, other
    perinav.solve(make_job())
    assert not gone & {job.id for job in client.jobs()}
    assert {shared, own} & {file.id for file in client.files()} == {shared}
    assert kept.field().shape == (9, 9, 2)
    with pytest.raises(perinav.AccessDenied):
        perinav.Client(kept._transport.url, "another account's guess").info()


def test_ctrl_c_stops_the_job_and_a_killed_python_leaves_nothing(tmp_path, slow_job):
    command, variables = script(
        f"""
first = perinav.solve({make_job()})
try:
    perinav.solve({slow_job}, progress=lambda now: now.get("iteration") and print(flush=True))
except KeyboardInterrupt:
    print(first.field().shape, flush=True)
    input()
""",
        tmp_path,
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = environment(**variables)
    with subprocess.Popen(command, env=env, start_new_session=True, **pipes) as python:
        try:
            assert python.stdout.readline() == "\n"
            working = processes_in(tmp_path)
            os.killpg(python.pid, signal.SIGINT)  # as a terminal does
            assert next(line for line in python.stdout if line.strip()) == "(17, 17, 2)\n"
            wait_until(lambda: 0 < len(processes_in(tmp_path)) < len(working), "the job's end")
        finally:
            python.kill()
            python.wait(PATIENCE)
    wait_until(lambda: not processes_in(tmp_path), "the daemon's end")
    assert not list(tmp_path.iterdir())


def test_a_fork_and_the_settings_of_a_real_server_do_no_harm(tmp_path):
    command, variables = script(
        f"""
first = perinav.solve({make_job()})
if os.fork() == 0:
    sys.exit(perinav.solve({make_job()}).status != "succeeded")
print(os.wait()[1], first.field().shape)
""",
        tmp_path,
        PERINAV_DATABASE_DIR=tmp_path / "real",
        PERINAV_RUNNER="slurm",
    )
    assert run(*command, env=variables).stdout == "0 (17, 17, 2)\n"
    assert not list(tmp_path.iterdir()) and not processes_in(tmp_path)


def test_the_program_is_found_or_the_error_says_how(tmp_path):
    def solve(code, **settings):
        command, variables = script(f"perinav.solve({make_job()})", tmp_path, **settings)
        return run(*command, env=variables, code=code).stderr

    run("cp", "-r", PACKAGE, tmp_path / "alone")
    alone = {"PYTHONPATH": tmp_path / "alone", "PERINAV_DAEMON": ""}
    solve(0, PATH=DAEMON.parent, **alone)
    assert "NoSolver: perinav.solve needs the program perinavd" in solve(1, PATH=tmp_path, **alone)
    assert "PERINAV_DAEMON is 'nothing'" in solve(1, PERINAV_DAEMON="nothing")
    assert "did not start: perinavd: PERINAV_THREADS needs" in solve(1, PERINAV_THREADS="many")
    assert list(tmp_path.iterdir()) == [tmp_path / "alone"]
