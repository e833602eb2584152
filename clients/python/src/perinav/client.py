"""The way in: a connection's settings, and everything that starts or finds work."""
from __future__ import annotations

import os
import uuid
from typing import Any, Iterable, Iterator, Mapping

from .body import Body, Description
from .errors import Document
from .file import Content, File, Source
from .job import Job
from .resource import Progress
from .sweep import Sweep
from .transport import Transport, route


class Client:
    """Talks to one server. Threads may share it.

    `url`, `token` and `cafile` default to PERINAV_URL, PERINAV_TOKEN and PERINAV_CACERT. `timeout`
    is the longest silence that a request may meet. Once the server has been reached, a request is
    repeated for `retry_for` seconds while it is away or full.
    """

    def __init__(
        self,
        url: str | None = None,
        token: str | None = None,
        *,
        timeout: float = 600,
        retry_for: float = 60,
        cafile: str | os.PathLike[str] | None = None,
    ) -> None:
        self._transport = Transport(
            url or os.environ.get("PERINAV_URL") or "http://127.0.0.1:8080",
            token or os.environ.get("PERINAV_TOKEN"),
            timeout,
            retry_for,
            cafile or os.environ.get("PERINAV_CACERT"),
        )

    def __repr__(self) -> str:
        return f"<Client {self._transport.url}>"

    def submit(
        self, job: Description, *, key: str | None = None, progress: Progress = False
    ) -> Job:
        """Queues a job. It runs once, however often it is sent with the same idempotency `key`.

        A "file" in it may be a path, an array or a File. `progress` follows the uploads.
        """
        body = Body(self._transport, job, progress).alone()
        return Job(self._transport, self._create(Job.collection, body, key))

    def solve(
        self,
        job: Description,
        *,
        key: str | None = None,
        timeout: float | None = None,
        progress: Progress = False,
    ) -> Job:
        """Submits and waits. Returns a job that succeeded, or raises JobFailed or JobCancelled."""
        ended = self.submit(job, key=key, progress=progress).wait(timeout, progress)
        _ = ended.result
        return ended

    def job(self, id: str) -> Job:
        return Job(self._transport, self._get(Job.collection, id))

    def jobs(self, *, status: str | None = None, sweep: str | None = None) -> Iterator[Job]:
        """Every job, newest first. Pages are fetched as they are needed."""
        for entry in self._list(Job.collection, status=status, sweep=sweep):
            yield Job(self._transport, entry)

    def submit_sweep(
        self,
        job: Description,
        vary: Mapping[str, Iterable[Any]],
        *,
        name: str | None = None,
        key: str | None = None,
        progress: Progress = False,
    ) -> Sweep:
        """Queues a job for each combination of the values, whose keys are JSON pointers."""
        named = {"name": name} if name else {}
        body = Body(self._transport, job, progress).beside(vary=vary, **named)
        return Sweep(self._transport, self._create(Sweep.collection, body, key))

    def sweep(self, id: str) -> Sweep:
        return Sweep(self._transport, self._get(Sweep.collection, id))

    def sweeps(self) -> Iterator[Sweep]:
        """Every sweep, newest first."""
        for entry in self._list(Sweep.collection):
            yield Sweep(self._transport, entry)

    def upload(
        self, source: Source, name: str | None = None, *, progress: Progress = False
    ) -> File:
        """Sends a part or an array: a path, a file's bytes, or a NumPy array."""
        return Content(source, name).upload(self._transport, progress)

    def file(self, id: str) -> File:
        return File(self._transport, self._get(File.collection, id))

    def files(self) -> Iterator[File]:
        """Every upload, newest first."""
        for entry in self._list(File.collection):
            yield File(self._transport, entry)

    def estimate(self, job: Description) -> Document:
        """Checks a job without running it: unknowns, method, memory_bytes, seconds and fits."""
        return self._transport.ask("POST", route("estimate"), Body(self._transport, job).alone())

    def symbol(self, job: Description, wavevectors: Iterable[Iterable[float]]) -> Document:
        """The Fourier symbols at the wave vectors, and the stability constant."""
        body = Body(self._transport, job).beside(wavevectors=wavevectors)
        return self._transport.ask("POST", route("symbol"), body)

    def examples(self) -> dict[str, Document]:
        """The example jobs, by id."""
        return {entry["id"]: entry["job"] for entry in self._get("examples")["examples"]}

    def example(self, id: str) -> Document:
        return self._get("examples", id)

    def info(self) -> Document:
        """The server's version and limits."""
        return self._get("info")

    def _get(self, *segments: str, **query: object) -> Document:
        return self._transport.ask("GET", route(*segments, **query))

    def _create(self, collection: str, body: bytes, key: str | None) -> Document:
        key = uuid.uuid4().hex if key is None else key
        return self._transport.ask("POST", route(collection), body, key)

    def _list(self, collection: str, **query: object) -> Iterator[Document]:
        after = None
        while True:
            page = self._get(collection, after=after, **query)
            yield from page[collection]
            if (after := page["next"]) is None:
                return
