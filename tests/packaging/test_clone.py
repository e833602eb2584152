"""`./run` in a fresh clone, as a newcomer types it. Only the port and the home folder differ."""
import contextlib
import json
import os
import re
import signal
import subprocess

import pytest

from support.daemon import PATIENCE, wait_until
from support.programs import MAIN_JOB, MAIN_L2, environment, make_repository, reserve_port, run

BUILD_PATIENCE = 4 * PATIENCE


@pytest.fixture(autouse=True)
def time_to_build(monkeypatch):
    monkeypatch.setattr("support.daemon.PATIENCE", BUILD_PATIENCE)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    run("git", "clone", make_repository(folder / "origin"), folder / "my perinav")
    return folder / "my perinav"


@contextlib.contextmanager
def serving(clone, home, *flags, **variables):
    """Yields the process, its output up to the address, and that address."""
    output = home / "output"
    with output.open("w") as file:
        process = subprocess.Popen(
            [clone / "run", *flags],
            stdout=file,
            stderr=file,
            cwd=home,
            env=environment(HOME=home, XDG_DATA_HOME="", **variables),
            start_new_session=True,
        )

    def address():
        assert process.poll() is None, output.read_text()[-4000:]
        return re.search(r"Serving on (\S+),", output.read_text())

    try:
        url = wait_until(address, "./run to serve")[1]
        yield process, output.read_text(), url
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_it_builds_solves_serves_and_stops_on_ctrl_c(clone, tmp_path):
    with serving(clone, tmp_path, "--port", "0") as (process, output, url):
        assert re.search(r"^status +succeeded\n(.*\n)*l2 error +\d", output, re.M)
        answer = run(
            "curl", "-s", "--noproxy", "*", f"{url}/v1/jobs?wait=60", "-d@-", input=MAIN_JOB
        )
        assert json.loads(answer.stdout)["result"]["errors"]["l2"] == MAIN_L2
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(PATIENCE) == 0
    assert "warning:" not in output
    assert {path.name for path in (clone / "build/bin").iterdir()} == {"perinav", "perinavd"}
    assert run("git", "status", "--porcelain", cwd=clone).stdout == ""


@pytest.mark.parametrize(
    "flags, variables", [(["--tokens", "my tokens"], {}), ([], {"PERINAV_TOKENS": "my tokens"})]
)
def test_it_works_with_tokens_and_stops_on_sigterm(clone, tmp_path, flags, variables):
    token = "0123456789abcdef0123456789abcdef"
    (tmp_path / "my tokens").write_text(f"# user token\ntester {token} admin\n")
    with serving(clone, tmp_path, *flags, PERINAV_PORT=0, **variables) as (process, output, url):
        assert re.search(r"^status +succeeded$", output, re.M) and token not in output
        run(clone / "build/bin/perinav", "list", "--url", url, code=6)
        process.terminate()
        assert process.wait(PATIENCE) == 0


def test_a_port_in_use_is_explained(clone, tmp_path):
    with reserve_port() as holder:
        holder.listen()
        flags = ["--port", holder.getsockname()[1], "--data-dir", tmp_path]
        ended = run(clone / "run", *flags, code=1, timeout=BUILD_PATIENCE)
    assert "--port" in ended.stderr and ended.stdout == ""


def test_a_wrong_task_lists_the_tasks(clone):
    assert "./run test" in run(clone / "run", "tset", code=2).stderr
