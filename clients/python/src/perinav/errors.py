"""What can go wrong, as exceptions."""
from __future__ import annotations

from typing import Any, Dict, NamedTuple

Document = Dict[str, Any]


class Fault(NamedTuple):
    """One thing that is wrong with a job, and the JSON pointer to its place."""

    pointer: str
    detail: str


class ResultWarning(UserWarning):
    """One of a result's `warnings`, such as that the grid is too coarse."""

    def __str__(self) -> str:
        return _printable(super().__str__())


class PerinavError(Exception):
    """The base of every exception of this package."""


class Unreachable(PerinavError):
    """No answer came, or one that is not from a perinav server."""


class NoSolver(PerinavError):
    """perinav.solve cannot find the program perinavd, or cannot start it."""


class WaitTimeout(PerinavError, TimeoutError):
    """The time to wait has passed. The work goes on, unless perinav.solve began it."""


class JobCancelled(PerinavError):
    """Somebody cancelled the job."""


class ApiError(PerinavError):
    """The server's problem document, which `problem` holds whole."""

    def __init__(self, problem: Document) -> None:
        super().__init__(problem)
        self.problem = problem
        self.status: int = problem.get("status", 0)
        self.type: str = problem.get("type", "")
        self.detail = str(problem.get("detail") or problem.get("title", ""))
        self.errors = [Fault(one["pointer"], one["detail"]) for one in problem.get("errors", [])]

    @property
    def pointers(self) -> list[str]:
        return [fault.pointer for fault in self.errors]

    def __str__(self) -> str:
        lines = [self.detail, *(f"  {fault.pointer}: {fault.detail}" for fault in self.errors)]
        return "\n".join(_printable(line) for line in lines)


class InvalidJob(ApiError):
    """The job is not JSON, is wrong, or could never fit the server."""


class InvalidFile(InvalidJob):
    """A part's or an array's file cannot be used."""


class AccessDenied(ApiError):
    """The token is missing or wrong, or does not allow this."""


class NotFound(ApiError):
    """There is no such job, sweep, example or file."""


class NotReady(ApiError):
    """The job has no result, or none yet."""


class ServerBusy(ApiError):
    """The server stayed full or unavailable for as long as the client tried."""


class JobFailed(ApiError):
    """The job was accepted and failed. The problem is the job's `error`."""


_BY_KIND = {
    "syntax": InvalidJob,
    "too-large": InvalidJob,
    "invalid-job": InvalidJob,
    "invalid-file": InvalidFile,
    "over-limit": InvalidJob,
    "unauthorized": AccessDenied,
    "forbidden": AccessDenied,
    "not-found": NotFound,
    "not-ready": NotReady,
    "busy": ServerBusy,
    "unavailable": ServerBusy,
}


def refusal(problem: Document) -> ApiError:
    """The exception for a request that was answered with this document."""
    kind = problem["type"].removeprefix("urn:perinav:problem:")
    return _BY_KIND.get(kind, ApiError)(problem)


def _printable(text: str) -> str:
    """A traceback goes to a terminal, which a job's text must not steer."""
    return "".join(character if character.isprintable() else "?" for character in text)
