"""Running the command line and other programs as a user would."""
import json
import os
import pty
import shutil
import socket
import subprocess

import pytest

from support.daemon import BUILD, PATIENCE, ROOT

PERINAV = BUILD / "bin/perinav"

# The job of the four keys alone, with its error from a separate model.
_CASE = json.loads((ROOT / "tests/reference/solve.json").read_text())[0]
_L2 = _CASE["expect"]["result.errors.l2"]
MAIN_JOB = _CASE["job"]
MAIN_L2 = pytest.approx(_L2["value"], rel=_L2["rtol"])


def environment(**variables):
    """This process's, without the developer's own perinav settings or Python path."""
    foreign = ("PERINAV_", "PYTHONPATH")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
    return {**kept, **{name: str(value) for name, value in variables.items()}}


def run(*command, code=0, input=None, env=None, cwd=None, timeout=PATIENCE):
    """Runs a command that must exit with `code`. An input that is not text is sent as JSON."""
    ended = subprocess.run(
        [str(word) for word in command],
        input=input if isinstance(input, str) else json.dumps(input),
        env=environment(**(env or {})),
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        timeout=timeout,
    )
    assert ended.returncode == code, ended.stdout[-4000:] + ended.stderr[-4000:]
    return ended


def run_on_terminal(*command, env=None):
    """The exit status, and every byte that a terminal received."""
    ours, theirs = pty.openpty()
    variables = environment(TERM="xterm", **(env or {}))
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=variables)
    os.close(theirs)
    received = b""
    try:
        while block := os.read(ours, 65536):
            received += block
    except OSError:  # how Linux tells that the other side has closed
        pass
    os.close(ours)
    return process.wait(PATIENCE), received


def reserve_port():
    """A loopback socket that refuses connections, and keeps its port from everyone else."""
    holder = socket.socket()
    holder.bind(("127.0.0.1", 0))
    return holder


def address_of(holder):
    return f"http://127.0.0.1:{holder.getsockname()[1]}"


def copy_sources(target):
    """The working tree, without what building and testing leave in it."""
    litter = shutil.ignore_patterns(
        ".git", "build", "build-*", "node_modules", "__pycache__", ".*_cache", "*.egg-info", ".venv"
    )
    return shutil.copytree(ROOT, target, ignore=litter)


def make_repository(target):
    """The git URL of a new repository that holds the working tree."""
    copy_sources(target)
    settings = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_SYSTEM": os.devnull}
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init"], ["add", "."], [*identity, "commit", "-m", "Snapshot"]):
        run("git", *words, cwd=target, env=settings)
    return target.as_uri()
