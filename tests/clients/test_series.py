"""Frames and histories in the command line and in Python."""
import json
import signal
import subprocess

import numpy as np
import pytest

import perinav
from support.daemon import PATIENCE, wait_until
from support.programs import PERINAV, run, run_on_terminal
from support.series import await_frames, breaking_job, moving_job

FALLING = moving_job(boundary=[], body_force=[0, -2], dynamics={"duration": 3, "frames": 4})
ENDLESS = moving_job(duration=1e5, frames=2000)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".json")
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def test_a_local_solve_and_a_server_save_the_same_series(server, tmp_path):
    shown = run(PERINAV, "solve", "-", "-o", tmp_path / "here", input=FALLING).stdout
    assert "Energy" in shown and ["kinetic", "18"] in map(str.split, shown.splitlines())
    run(PERINAV, "submit", "-", "--url", server.url, "-o", tmp_path / "there", input=FALLING)
    saved = contents(tmp_path / "here")
    assert {"solution.pvd", "history.csv", "velocity.npy", "frames/3.vti"} <= set(saved)
    assert saved == contents(tmp_path / "there")
    assert not list(tmp_path.rglob("*.part"))


def test_one_frame_is_chosen(server, tmp_path):
    run(PERINAV, "solve", "-", "-o", tmp_path, "--frame", 2, input=FALLING)
    assert np.load(tmp_path / "displacement.npy")[..., 1] == pytest.approx(-4)
    fetch = [PERINAV, "fetch", server.solve(FALLING)["id"], "--url", server.url, "-o", tmp_path]
    run(*fetch, "velocity.npy", "--frame", 1)
    assert np.load(tmp_path / "velocity.npy")[..., 1] == pytest.approx(-2)
    run(*fetch, "frames/1.vti")
    assert [path.name for path in (tmp_path / "frames").iterdir()] == ["1.vti"]
    assert "0 to 3" in run(*fetch, "velocity.npy", "--frame", 4, code=3).stderr
    run(*fetch, "frames/../1.vti", code=2)


def test_the_summary_has_the_peak_factor():
    job = breaking_job(until="peak")
    peak = json.loads(run(PERINAV, "solve", "-", "--json", input=job).stdout)["result"]["growth"]
    lines = [line.split() for line in run(PERINAV, "solve", "-", input=job).stdout.splitlines()]
    assert ["peak", "factor", f"{peak['peak_factor']:.6g}"] in lines


def test_the_bar_shows_the_time_and_what_remains(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(ENDLESS | {"time_limit": 1}))
    code, shown = run_on_terminal(PERINAV, "solve", tmp_path / "job.json")
    assert code == 1 and b"step, time " in shown and b" s left" in shown


def test_an_interrupted_solve_saves_its_frames(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(ENDLESS))
    with subprocess.Popen([PERINAV, "solve", "job.json", "-qo", "out"], cwd=tmp_path) as process:
        try:
            wait_until(lambda: list(tmp_path.glob("out/*/frame-2.pnr")), "three frames")
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 7
    frames = json.loads((tmp_path / "out/document.json").read_text())["result"]["frames"]
    assert len(list(tmp_path.glob("out/frames/*.vti"))) == len(frames) >= 3
    assert not list(tmp_path.rglob("*.part"))


def test_python_reads_frames_and_the_history(server, tmp_path):
    job = perinav.Client(server.url).solve(FALLING)
    assert [frame["time"] for frame in job.frames] == pytest.approx([0, 1, 2, 3])
    for frame, time in ((1, 1), (None, 3), (-2, 2)):
        assert job.field("velocity", frame=frame)["y"] == pytest.approx(-2 * time)
    with pytest.raises(IndexError):
        job.field(frame=-5)
    history = job.history()
    assert history["energy.kinetic"] == pytest.approx(2 * history["time"] ** 2)
    job.download("solution.pvd", tmp_path)
    assert set(contents(tmp_path)) == {"solution.pvd", *(f"frames/{k}.vti" for k in range(4))}


def test_python_reads_a_job_that_runs_or_was_cancelled(server):
    job = perinav.Client(server.url).submit(ENDLESS)
    try:
        await_frames(server, job.document, 2)
        early = job.field("velocity", frame=1).values
    finally:
        job.cancel()
    assert (job.field("velocity", frame=1).values == early).all()
    assert job.history()["time"][-1] >= job.frames[-1]["time"] > 0
    with pytest.raises(perinav.JobCancelled):
        job.result
