"""A client for perinav, a solve service for peridynamics.

    client = perinav.Client()
    job = client.solve(client.example("paper"))
    print(job.result["errors"], job.field("displacement").values.shape)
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
    NotFound,
    NotReady,
    PerinavError,
    ServerBusy,
    Unreachable,
    WaitTimeout,
)
from .field import Field
from .file import File
from .job import Job
from .sweep import Sweep

__version__ = "1.0.0"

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
    "NotFound",
    "NotReady",
    "PerinavError",
    "ServerBusy",
    "Sweep",
    "Unreachable",
    "WaitTimeout",
]
