"""Solving with no server to start. A private daemon does the work, so the jobs are a server's."""
from __future__ import annotations

import atexit
import contextlib
import os
import re
import threading
import uuid
import warnings
import weakref
from collections import Counter

from .body import Body, Description
from .daemon import Daemon
from .errors import PerinavError, ResultWarning
from .file import File
from .job import Job
from .resource import Progress
from .transport import Transport, read_body, route

_SILENCE_SECONDS = 3600
_RETRY_SECONDS = 2


class _Session:
    """A daemon and its jobs. A job and its uploads take disk only while Python holds the Job."""

    def __init__(self) -> None:
        self.daemon = Daemon()
        self._transport = Transport(
            self.daemon.url, self.daemon.token, _SILENCE_SECONDS, _RETRY_SECONDS, None
        )
        self._users: Counter[str] = Counter()  # the jobs that name each upload
        self._dropped: list[tuple[str, list[str]]] = []

    def submit(self, description: Description, progress: Progress) -> Job:
        self._delete_dropped()
        body = Body(self._transport, description, progress).alone()
        request = ("POST", route(Job.collection), body, uuid.uuid4().hex)
        try:
            job = Job(self._transport, self._transport.ask(*request))
        except KeyboardInterrupt:
            # The daemon may have taken the job all the same. The same key finds it.
            with contextlib.suppress(PerinavError):
                Job(self._transport, self._transport.ask(*request)).delete()
            raise
        uploads = re.findall(r"'file': '([0-9a-f]{32})'", str(job.document["job"]))
        self._users.update(uploads)
        # The collector may run in the middle of a request, so it only takes a note.
        weakref.finalize(job, self._dropped.append, (job.id, uploads))
        return job

    def _delete_dropped(self) -> None:
        while self._dropped:
            id, uploads = self._dropped.pop()
            self._delete(Job.collection, id)
            self._users.subtract(uploads)
            for upload in set(uploads):
                if not self._users[upload]:
                    del self._users[upload]
                    self._delete(File.collection, upload)

    def _delete(self, collection: str, id: str) -> None:
        with contextlib.suppress(PerinavError):
            self._transport.request("DELETE", route(collection, id), read_body)


_session: _Session | None = None
_lock = threading.Lock()


def solve(job: Description, *, timeout: float | None = None, progress: Progress = False) -> Job:
    """Solves on this machine, and returns a job that succeeded, as Client.solve does.

    Ctrl-C, the end of `timeout` or any other exception stops the job. Its fields and files can be
    read for as long as the Job is kept and this process runs. Raises NoSolver without perinavd.
    Each of the result's warnings is also issued as a ResultWarning.
    """
    global _session
    with _lock:
        if not _session or not _session.daemon.running:
            _session = _Session()
        submitted = _session.submit(job, progress)
    try:
        submitted.wait(timeout, progress)
    except BaseException:
        with contextlib.suppress(PerinavError):
            submitted.cancel()
        raise
    for text in submitted.result["warnings"]:
        warnings.warn(text, ResultWarning, stacklevel=2)
    return submitted


@atexit.register
def _stop() -> None:
    if _session:
        _session.daemon.stop()


def _leave_to_parent() -> None:
    """A forked process starts a daemon of its own, and does not stop its parent's."""
    global _session, _lock
    if _session:
        _session.daemon.let_go()
    _session, _lock = None, threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
