"""A client for perinav, a solve service for peridynamics.

    job = perinav.solve("bracket.json")  # here; perinav.Client().solve does it on a server
    print(job.result["peak"])
    job.field("von_mises").plot()
"""
from .client import Client
from .errors import (
    AccessDenied,
    ApiError,
    Fault,
    InvalidFile,
    InvalidJob,
    JobCancelled,
    JobFailed,
    NoSolver,
    NotFound,
    NotReady,
    PerinavError,
    ResultWarning,
    ServerBusy,
    Unreachable,
    WaitTimeout,
)
from .field import Field
from .file import File
from .job import Job
from .local import solve
from .sweep import Sweep

__version__ = "1.1.0"

__all__ = [
    "AccessDenied",
    "ApiError",
    "Client",
    "Fault",
    "Field",
    "File",
    "InvalidFile",
    "InvalidJob",
    "Job",
    "JobCancelled",
    "JobFailed",
    "NoSolver",
    "NotFound",
    "NotReady",
    "PerinavError",
    "ResultWarning",
    "ServerBusy",
    "Sweep",
    "Unreachable",
    "WaitTimeout",
    "solve",
]
