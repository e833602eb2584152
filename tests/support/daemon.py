"""A real perinavd on a free loopback port, and plain HTTP calls to it."""
import http.client
import json
import os
import re
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PN_TEST_BUILD", ROOT / "build"))
SANITIZED = bool(os.environ.get("PN_TEST_SANITIZE"))
PATIENCE = 300  # seconds; only a hang should ever reach it


def make_job(cells=(16, 16), **settings):
    """The verification job, with any settings added or replaced."""
    return {
        "grid": {"cells": list(cells)},
        "horizon": {"ratio": 3},
        "material": {"young": 1, "poisson": 0.3},
        **settings,
    }


def wait_until(condition, what):
    """Polls until the condition yields something true, and returns that."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return value


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Daemon:
    """Keeps its data and its log under `folder`, so that it can be started again.

    `wrapper` is a command that ends by executing its further arguments.
    """

    def __init__(self, folder, *flags, env=None, wrapper=()):
        self.wrapper = wrapper
        self.data = Path(folder) / "data"
        self.log = Path(folder) / "daemon.log"
        self.flags = [str(flag) for flag in flags]
        self.env = {**os.environ, **(env or {})}
        self.log.parent.mkdir(parents=True, exist_ok=True)
        self.log.touch()
        self.start()

    def start(self):
        skip = self.log.stat().st_size
        command = [BUILD / "bin/perinavd", "--port", "0", "--data-dir", self.data, *self.flags]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self.wrapper, *command], stdout=log, stderr=log, env=self.env
            )

        def address():
            text = self.log.read_bytes()[skip:].decode(errors="replace")
            assert self.process.poll() is None, f"the daemon ended: {text}"
            return re.search(r"listening on (https?://\S+:(\d+))\s", text)

        found = wait_until(address, "the daemon to listen")
        self.url, self.port = found[1], int(found[2])

    def stop(self):
        """Ends it cleanly. A sanitizer's finding shows here, also one in a child."""
        if self.process.returncode is None:
            self.process.send_signal(signal.SIGTERM)
            assert self.process.wait(PATIENCE) == 0, self.log.read_text()[-4000:]
            assert b"Sanitizer" not in self.log.read_bytes(), self.log.read_text()[-4000:]

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def request(self, method, path, body=None, headers=None, token=None):
        """A body that is not bytes is sent as JSON."""
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
        headers = {**(headers or {}), **({"Authorization": f"Bearer {token}"} if token else {})}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, body=None, **options):
        return self.request("POST", path, body, **options)

    def delete(self, path, **options):
        return self.request("DELETE", path, **options)

    def submit(self, job, **options):
        """Returns the document of a job that must be accepted, without waiting for it."""
        answer = self.post("/v1/jobs", job, **options)
        assert answer.status == 201, answer.body
        return answer.json

    def upload(self, content, name="file", **options):
        """Returns the document of a file that must be accepted."""
        answer = self.post(f"/v1/files?name={name}", content, **options)
        assert answer.status == 201, answer.body
        return answer.json

    def reread(self, document, **options):
        """The present document of a job, a sweep or a file."""
        return self.get(document["links"]["self"], **options).json

    def cancel(self, document, **options):
        answer = self.post(document["links"]["self"] + "/cancel", **options)
        assert answer.status == 200, answer.body
        return answer.json

    def run(self, job, **options):
        """Submits a job, and returns its document once it has ended in any way."""
        answer = self.post("/v1/jobs?wait=30", job, **options)
        assert answer.status == 201, answer.body
        return self.finish(answer.json, **options)

    def finish(self, document, **options):
        """Waits for a job or a sweep to end."""
        deadline = time.monotonic() + PATIENCE
        while document["status"] in ("queued", "running"):
            assert time.monotonic() < deadline, document
            document = self.get(document["links"]["self"] + "?wait=30", **options).json
        return document

    def solve(self, job, **options):
        """The same, for a job that must succeed."""
        document = self.run(job, **options)
        assert document["status"] == "succeeded", document.get("error")
        return document
