"""Finds perinavd, and runs one that serves this process alone."""
from __future__ import annotations

import importlib.metadata
import json
import os
import re
import secrets
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from urllib.parse import unquote, urlsplit

from .errors import NoSolver

_PROGRAM = "perinavd"
_SETTING = "PERINAV_DAEMON"
_PASSED_ON = ("PERINAV_THREADS", "PERINAV_MAX_MEMORY")
_START_SECONDS = 60

# These limits share a server among users. With one user they are as wide as they go.
_FLAGS = [
    *("--max-time", "1e8"),
    *("--max-body", "256M"),
    *("--max-file", "1e12"),
    *("--file-quota", "1e18"),
    *("--check-time", "1h"),
    *("--checkpoint-interval", "0"),
]

# The shell stops the daemon at the first line or the end of its input, and then removes the folder.
# The input ends with Python, so nothing is left behind even if Python is killed.
_KEEPER = """
folder=$1
shift
exec 3<&0
"$@" &
daemon=$!
{ read -r _ <&3; kill "$daemon"; } &
watcher=$!
wait "$daemon"
kill "$watcher" 2>/dev/null
command -p rm -rf -- "$folder"
"""


def find_program() -> str:
    """The program that PERINAV_DAEMON names, else the one on PATH, else the checkout's."""
    if named := os.environ.get(_SETTING):
        if found := shutil.which(named):
            return found
        raise NoSolver(f"{_SETTING} is {named!r}, which is not a program; it must name {_PROGRAM}")
    if found := shutil.which(_PROGRAM):
        return found
    for checkout in _checkouts():
        built = checkout / "build" / "bin" / _PROGRAM
        # The checkout may be gone, and another account may have taken its place.
        if shutil.which(str(built)) and built.stat().st_uid in (0, os.getuid()):
            return str(built)
    raise NoSolver(
        f"perinav.solve needs the program {_PROGRAM}, which is not on PATH. Install perinav's "
        f"package, or run `./run build` in a checkout and set {_SETTING} to its "
        f"build/bin/{_PROGRAM}. To use a server instead, call perinav.Client(url).solve"
    )


def _checkouts() -> list[Path]:
    """Where this module is, and where pip took it from, if those are checkouts."""
    projects = [Path(__file__).resolve().parent.parent.parent]
    try:
        origin = json.loads(
            importlib.metadata.distribution("perinav").read_text("direct_url.json") or "{}"
        )
    except importlib.metadata.PackageNotFoundError:
        origin = {}
    url = urlsplit(origin.get("url", ""))
    if url.scheme == "file":
        projects.append(Path(unquote(url.path), origin.get("subdirectory", "")))
    return [path.parent.parent for path in projects if path.parts[-2:] == ("clients", "python")]


class Daemon:
    """On a free loopback port, with a token that keeps the machine's other accounts out."""

    def __init__(self) -> None:
        program = find_program()
        self.token = secrets.token_hex(24)
        folder = Path(tempfile.mkdtemp(prefix="perinav-")).resolve()
        tokens = folder / "tokens"
        tokens.touch(mode=0o600)
        tokens.write_text(f"local {self.token}\n")
        places = ["--port", "0", "--data-dir", str(folder / "data"), "--tokens", str(tokens)]
        # The settings of a real server, such as its database's folder, must not reach this one.
        variables = {
            name: value
            for name, value in os.environ.items()
            if name in _PASSED_ON or not name.startswith("PERINAV_")
        }
        with (folder / "log").open("ab") as log, (folder / "log").open("rb") as reader:
            # In its own session it outlives a Ctrl-C, and so do the results of earlier jobs.
            self._keeper = subprocess.Popen(
                ["/bin/sh", "-c", _KEEPER, "sh", str(folder), program, *places, *_FLAGS],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                bufsize=0,
                env=variables,
                start_new_session=True,
            )
            try:
                self.url = self._await_address(program, reader.fileno())
            except BaseException:
                self.stop()
                raise

    @property
    def running(self) -> bool:
        return self._keeper.poll() is None

    def stop(self) -> None:
        """Returns once the daemon has ended and its folder is gone."""
        if self.running:
            self._keeper.communicate(b"\n")
        self.let_go()

    def let_go(self) -> None:
        """Closes this process's end of the keeper's input, as a forked copy must."""
        if self._keeper.stdin:
            self._keeper.stdin.close()

    def _await_address(self, program: str, log: int) -> str:
        deadline = time.monotonic() + _START_SECONDS
        while True:
            is_hopeless = not self.running or time.monotonic() > deadline
            text = os.pread(log, 1 << 16, 0).decode(errors="replace")
            if found := re.search(r"listening on (http://127\.0\.0\.1:\d+)\s", text):
                return found[1]
            if is_hopeless:
                raise NoSolver(f"{program} did not start: {text.strip() or 'it gave no reason'}")
            time.sleep(0.005)
