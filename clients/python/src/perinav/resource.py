"""What jobs and sweeps have in common."""
from __future__ import annotations

import math
import sys
import time
from typing import Any, Callable, ClassVar, Mapping, TypeVar, Union

from .errors import Document, WaitTimeout
from .transport import Transport, read_body, route

Self = TypeVar("Self", bound="Resource")
Progress = Union[bool, Callable[[Document], object]]

_QUIET_POLL_SECONDS = 30.0
_WATCHED_POLL_SECONDS = 0.25
_BAR_WIDTH = 24
_LABEL_WIDTH = 32


class Resource:
    """`document` is the server's last answer; `refresh` and `wait` replace it."""

    collection: ClassVar[str]

    def __init__(self, transport: Transport, document: Document) -> None:
        self._transport = transport
        self.document = document

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id} {self.name!r}: {self.status}>"

    @property
    def id(self) -> str:
        return str(self.document["id"])

    @property
    def name(self) -> str:
        return self.document.get("name") or ""

    @property
    def status(self) -> str:
        """One of queued, running, succeeded, failed and cancelled."""
        return str(self.document["status"])

    @property
    def done(self) -> bool:
        return self.status not in ("queued", "running")

    @property
    def progress(self) -> Document:
        return self.document.get("progress") or {}

    def refresh(self: Self) -> Self:
        self.document = self._transport.ask("GET", self._route())
        return self

    def cancel(self: Self) -> Self:
        self.document = self._transport.ask("POST", self._route("cancel"), b"")
        return self

    def delete(self) -> None:
        """Removes it from the server, with its files."""
        self._transport.request("DELETE", self._route(), read_body)

    def wait(self: Self, timeout: float | None = None, progress: Progress = False) -> Self:
        """Returns once it has ended in any way, or raises WaitTimeout.

        `progress` is True for a bar on standard error, or a function that is given the
        `progress` of the document a few times a second, and once more at the end.
        """
        report = draw_bar if progress is True else progress
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        step = _WATCHED_POLL_SECONDS if report else _QUIET_POLL_SECONDS
        try:
            while not self.done:
                if report:
                    report(self.progress)
                seconds = max(0.0, min(step, deadline - time.monotonic()))
                self.document = self._transport.ask("GET", self._route(wait=f"{seconds:.3f}"))
                if not self.done and time.monotonic() >= deadline:
                    raise WaitTimeout(f"{self!r} did not end within {timeout} s")
            if report:
                report(self.progress)
        finally:
            if progress is True:
                print(file=sys.stderr)
        return self

    def _route(self, *segments: str, **query: object) -> str:
        return route(self.collection, self.id, *segments, **query)

    def _whole(self) -> Document:
        """The document, fetched anew if it may be out of date or came from a listing."""
        return self.document if self.done and "job" in self.document else self.refresh().document


def flatten(entry: Mapping[str, Any]) -> Document:
    """One row of a table: {"errors": {"l2": x}} becomes {"errors.l2": x}. Lists stay."""
    row: Document = {}
    for key, value in entry.items():
        if isinstance(value, dict):
            row.update({f"{key}.{inner}": item for inner, item in flatten(value).items()})
        else:
            row[key] = value
    return row


def draw_bar(progress: Document) -> None:
    fraction = min(max(progress.get("fraction") or 0.0, 0.0), 1.0)
    filled = "#" * int(fraction * _BAR_WIDTH)
    notes = [f"{key} {progress[key]:.4g}" for key in ("time", "factor") if key in progress]
    if "remaining_seconds" in progress:
        notes.append(f"{math.ceil(progress['remaining_seconds'])} s left")
    label = f" {', '.join(notes):{_LABEL_WIDTH}}"
    print(f"\r[{filled:{_BAR_WIDTH}}] {fraction:4.0%}{label}", end="", file=sys.stderr, flush=True)
