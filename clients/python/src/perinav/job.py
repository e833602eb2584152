"""A job on the server, and its result."""
from __future__ import annotations

import os
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .errors import Document, JobCancelled, JobFailed, NotFound, NotReady
from .field import Field, node_axes, read_values
from .resource import Resource, flatten
from .series import frame_files, parse_history
from .transport import read_body

_FIELD_FILE = re.compile(r"[^/]+\.(npy|csv|json|bin|png)")
_TABLES = ("history.csv", "convergence.csv", "unknowns.csv")
_PEAKED = ("von_mises", "stress", "strain", "dilatation")


class Job(Resource):
    collection = "jobs"

    @property
    def result(self) -> Document:
        """The result of a job that succeeded. Raises JobFailed, JobCancelled or NotReady."""
        document = self._whole()
        if self.status == "failed":
            raise JobFailed(document["error"])
        if self.status == "cancelled":
            raise JobCancelled(f"job {self.id} was cancelled")
        if not self.done:
            raise NotReady(
                {"status": 409, "detail": f"job {self.id} is {self.status}; call wait()"}
            )
        result: Document = document["result"]
        return result

    @property
    def result_so_far(self) -> Document | None:
        """The result as far as there is one, also while the job runs or after it has stopped."""
        return self._whole().get("result")

    @property
    def frames(self) -> list[Document]:
        """The `time` or the `factor` of each frame so far."""
        return list((self.result_so_far or {}).get("frames", []))

    def history(self) -> dict[str, NDArray[np.float64]]:
        """The columns of history.csv so far, such as "time" and "energy.kinetic"."""
        table = self._transport.request("GET", self._route("history.csv"), read_body)
        return parse_history(table.decode())

    def study_rows(self) -> list[Document]:
        """A row for each level of a study that has finished, also if a later one failed."""
        document = self._whole()
        if not document["job"].get("study"):
            raise ValueError(f'job {self.id} has no "study"')
        levels = (document.get("result") or {}).get("study", {}).get("levels", [])
        return [flatten(level) for level in levels]

    def field(
        self,
        name: str = "displacement",
        *,
        frame: int | None = None,
        component: str | int | None = None,
        stride: int = 1,
        slice: tuple[str, int] | None = None,
    ) -> Field:
        """Downloads a field, or a part of it.

        `frame` counts from 0, or if negative from the end; frames can be read while the job runs.
        `component` is a name, an index or "magnitude"; `stride` takes every Nth node on each axis;
        `slice`, such as ("z", 12), takes one plane of a 3D field.
        """
        result = self.result_so_far
        if not result or not result["fields"]:
            result = self.result
        if frame is not None and frame < 0:
            count = len(result.get("frames", [None]))
            if frame < -count:
                raise IndexError(f"`frame` is {frame}, but must be from {-count} to {count - 1}")
            frame += count
        if slice and len(slice) != 2:
            raise ValueError(f'`slice` is an axis and a plane, such as ("z", 12): {slice!r}')
        plane = f"{slice[0]}:{slice[1]}" if slice else None
        path = self._route(
            "fields", f"{name}.bin", frame=frame, component=component, stride=stride, slice=plane
        )
        values = self._transport.request("GET", path, read_values)
        components = ("value",) if name == "depth" else tuple(result["fields"][name]["components"])
        if component is not None:
            chosen = str(component)
            components = (components[int(chosen)] if chosen.isdecimal() else chosen,)
        axes = node_axes(result["grid"], stride, slice[0] if slice else "")
        peak = result.get("peak") if name in _PEAKED else None
        return Field(name, values, components, axes, self._inside(result, stride, plane), peak)

    def _inside(self, result: Document, stride: int, plane: str | None) -> NDArray[np.bool_] | None:
        """The nodes of `domain`, in the schemes whose fields fill the box."""
        if result["scheme"] == "meshfree" or not self.document["job"].get("domain"):
            return None
        path = self._route("fields", "depth.bin", stride=stride, slice=plane)
        try:
            return self._transport.request("GET", path, read_values)[..., 0] > 0
        except NotFound:  # a server of release 1.0.0
            return None

    def download(self, name: str, to: str | os.PathLike[str] = ".", **query: object) -> Path:
        """Saves a file, such as "solution.vti" or "stress.csv", and returns its path.

        `to` is that path, or a folder that exists or ends in "/". The file appears whole or not at
        all. With "solution.pvd" come the frames that it lists, in a folder "frames" beside it.
        """
        if os.fspath(to).endswith("/"):
            Path(to).mkdir(parents=True, exist_ok=True)
        segments = name.split("/")
        target = Path(to, segments[-1]) if Path(to).is_dir() else Path(to)
        if name == "document.json":
            return self._transport.save(self._route(**query), target)
        if _FIELD_FILE.fullmatch(name) and name not in _TABLES:
            segments.insert(0, "fields")
        self._transport.save(self._route(*segments, **query), target)
        if name == "solution.pvd":
            (target.parent / "frames").mkdir(exist_ok=True)
            for frame in frame_files(target.read_bytes()):
                self.download(frame, target.parent / frame)
        return target
