"""Jobs that keep a daemon busy, and ways to watch and to hem in its processes."""
import json
import socket
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import pytest

from support.daemon import BUILD, PATIENCE, make_job, wait_until

USERS = "ada ada-secret\nbob bob-secret\nboss boss-secret admin\n"
ADA, BOB, BOSS = ({"token": f"{name}-secret"} for name in ("ada", "bob", "boss"))

ALMOST_HALF = 0.4999999999
ALL_IN_CHILDREN = ("--pool-seconds", 0)
ALL_ON_POOL = ("--pool-seconds", 1e8)


def tokens_flag(folder):
    path = folder / "tokens"
    path.write_text(USERS)
    return "--tokens", path


def endless_job(**settings):
    """An all but incompressible body, whose iteration lasts longer than any test.

    It is too small for a start from a coarser grid, so its first iteration comes at once.
    """
    return make_job(
        (30, 30, 30),
        material={"young": 1, "poisson": ALMOST_HALF},
        domain="sin(20*x)*sin(20*y) < 0.5",
        solver={"method": "iterative", "tolerance": 1e-14, "max_iterations": 1000000},
        **settings,
    )


def factorizing_job(**settings):
    """Spends seconds inside CHOLMOD, which cannot be interrupted."""
    return make_job((16, 16, 16), solver={"method": "cholmod"}, **settings)


def await_progress(daemon, document, condition, **options):
    """Returns the document once the job runs and its progress meets the condition."""

    def look():
        now = daemon.reread(document, **options)
        assert now["status"] in ("queued", "running"), now
        return now["status"] == "running" and condition(now["progress"]) and now

    return wait_until(look, "the job's progress")


def occupy(daemon, **options):
    """Starts an endless job, and returns its document once it iterates."""
    document = daemon.submit(endless_job(), **options)
    return await_progress(daemon, document, lambda progress: progress["iteration"] > 0, **options)


def all_children(daemon):
    """Each child's id, and whether it is a check process."""
    pid, found = daemon.process.pid, {}
    for word in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
        with suppress(OSError):
            command = Path(f"/proc/{word}/cmdline").read_bytes().split(b"\0")
            name = Path(f"/proc/{word}/comm").read_text().strip()
            if command[0] or name.startswith("perinavd-"):  # else it is in the midst of its exec
                found[int(word)] = command[1:2] == [b"check"] or name == "perinavd-check"
    return found


def children_of(daemon):
    """The processes of its jobs."""
    return [pid for pid, checks in all_children(daemon).items() if not checks]


def checkers_of(daemon):
    return [pid for pid, checks in all_children(daemon).items() if checks]


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def result_folders(daemon):
    return {path.name for path in (daemon.data / "results").iterdir()}


def stored_files(daemon):
    return {path.stem for path in daemon.data.glob("files/*/*")}


def edit_store(daemon, statement):
    with closing(sqlite3.connect(daemon.data / "perinav.db")) as store, store:
        store.execute(statement)


def metric(daemon, name, **options):
    lines = daemon.get("/metrics", **options).body.decode().splitlines()
    return float(dict(line.rsplit(" ", 1) for line in lines)[f"perinav_{name}"])


def problem(answer, status):
    """The problem document of an answer that must have this status."""
    assert answer.status == status, answer.body
    assert answer.headers["Content-Type"] == "application/problem+json"
    assert answer.json["status"] == status
    return answer.json


def refusal(folder, *flags, env=None):
    """What a daemon that must not start has to say."""
    command = [BUILD / "bin/perinavd", "--port", 0, "--data-dir", folder / "data", *flags]
    ended = subprocess.run(
        [str(word) for word in command], env=env, capture_output=True, text=True, timeout=PATIENCE
    )
    assert ended.returncode in (1, 2) and "listening" not in ended.stderr, ended.stderr
    assert "Sanitizer" not in ended.stderr, ended.stderr
    return ended.stderr


def connect(daemon, text=""):
    """A raw connection, on which the text has been sent."""
    connection = socket.create_connection(("127.0.0.1", daemon.port), timeout=PATIENCE)
    connection.sendall(text.encode())
    return connection


def open_get(daemon, path, token=None):
    header = f"Authorization: Bearer {token}\r\n" if token else ""
    return connect(daemon, f"GET {path} HTTP/1.1\r\nHost: localhost\r\n{header}\r\n")


def read_events(lines):
    """Yields (name, data) from a stream of server-sent events."""
    name = None
    for line in lines:
        field, _, value = line.decode().rstrip("\n").partition(": ")
        if field == "event":
            name = value
        elif field == "data":
            yield name, json.loads(value)


def with_private_mount(folder, options, then="true"):
    """A wrapper under which the daemon alone sees a fresh tmpfs on the folder."""
    unshare = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    script = f'mount -t tmpfs -o {options} tmpfs "$0" && cd "$0" && {then} && exec "$@"'
    if subprocess.run([*unshare, script, folder, "true"], capture_output=True).returncode != 0:
        pytest.skip("this machine allows no private mounts")
    return [*unshare, script, folder]
