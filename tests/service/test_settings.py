"""Flags, variables and defaults."""
import os
import re
import subprocess

import pytest

from support.daemon import BUILD, ROOT, Daemon, make_job
from support.operating import refusal, with_private_mount

WITHOUT_DATA_DIR = ["sh", "-c", 'exec "$0" --port 0']


def test_help_and_the_manual_list_the_same_flags():
    text = subprocess.check_output([BUILD / "bin/perinavd", "--help"], text=True)
    flags = set(re.findall(r"^  (--[\w-]+) ", text, re.MULTILINE))
    manual = (ROOT / "docs/operations.md").read_text()
    assert flags == set(re.findall(r"^\| `(--[\w-]+)", manual, re.MULTILINE))
    assert {"--host", "--max-memory", "--tokens"} <= flags


def test_a_flag_wins_over_its_variable(tmp_path):
    env = {"PERINAV_WORKERS": "5", "PERINAV_THREADS": "3", "PERINAV_MAX_MEMORY": "1.5G"}
    env |= {"PERINAV_URL": "the client's", "PERINAV_TOKEN": "too", "PERINAV_SERVICE_HOST": "x"}
    with Daemon(tmp_path, "--workers=7", "--max-time", "2h", env=env) as daemon:
        info = daemon.get("/v1/info").json
    assert (info["workers"], info["threads"]) == (7, 3)
    assert (info["limits"]["memory_bytes"], info["limits"]["time_seconds"]) == (1.5 * 2**30, 7200)
    assert re.findall(r"warning: (\w+)", daemon.log.read_text()) == ["PERINAV_SERVICE_HOST"]


@pytest.mark.parametrize(
    "flags, named",
    [
        (["--worker", "2"], "try --workers"),
        (["serve"], "serve is not a flag"),
        (["--workers"], "--workers needs a whole number"),
        (["--workers", "0"], "from 1 to"),
        (["--port", "80x"], '"80x"'),
        (["--max-memory", "lots"], "such as 512M"),
        (["--max-memory", "-1G"], "--max-memory"),
        (["--keep-for", "3G"], "--keep-for needs a time"),
        (["--runner", "pbs"], "local or slurm"),
        (["--slurm-partition", "main"], "--runner slurm"),
        (["--tls-cert", "cert.pem"], "go together"),
        (["--allow-origins", "https://lab.example/"], "no path"),
        (["--allow-origins", "*"], "needs --tokens"),
        (["--data-dir", "/dev/null/data"], "Not a directory"),
    ],
)
def test_a_wrong_flag_is_refused(tmp_path, flags, named):
    assert named in refusal(tmp_path, *flags)


@pytest.mark.parametrize(
    "name, value, named",
    [
        ("PERINAV_THREADS", "many", "PERINAV_THREADS needs a whole number"),
        ("PERINAV_NO_AUTH", "perhaps", "true or false"),
        ("PERINAV_MAX_MEMROY", "1G", "--max-memory"),
    ],
)
def test_a_wrong_variable_is_refused(tmp_path, name, value, named):
    assert named in refusal(tmp_path, env={**os.environ, name: value})


def test_a_busy_port_is_named(server, tmp_path):
    assert f"port {server.port}" in refusal(tmp_path, "--port", server.port)


@pytest.mark.parametrize(
    "variable, place",
    [("HOME", ".local/share/perinav"), ("XDG_DATA_HOME", "perinav"), ("STATE_DIRECTORY", ".")],
)
def test_the_default_folder_needs_no_set_up_and_is_private(tmp_path, variable, place):
    env = {"XDG_DATA_HOME": "", "STATE_DIRECTORY": "", variable: str(tmp_path / "new")}
    with Daemon(tmp_path, env=env, wrapper=WITHOUT_DATA_DIR) as daemon:
        job = daemon.solve(make_job())
    folder = tmp_path / "new" / place
    assert (folder / "results" / job["id"]).is_dir()
    assert all(path.stat().st_mode & 0o077 == 0 for path in [folder, *folder.rglob("*")])


def test_the_defaults_respect_a_cgroup(tmp_path):
    limits = "echo 1000000000 > memory.max && echo 50000 100000 > cpu.max"
    with Daemon(tmp_path, wrapper=with_private_mount("/sys/fs/cgroup", "size=64k", limits)) as d:
        info = d.get("/v1/info").json
    assert (info["limits"]["memory_bytes"], info["threads"], info["workers"]) == (8e8, 1, 2)
