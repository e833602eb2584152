"""From a description to a request's body, with ids in place of its paths and arrays."""
from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import Any, Iterable, Mapping, Union

import numpy as np

from .field import Field
from .file import Content, File
from .resource import Progress
from .transport import Transport

# A dictionary, which may hold NumPy's numbers and arrays, or the path of a job file.
Description = Union[Mapping[str, Any], str, "os.PathLike[str]"]

_ID = re.compile(r"[0-9a-f]{32}")
_EXAMPLE_PREFIX = "example:"
_IN_MEMORY = (bytes, np.ndarray, Field)

# Each matches strings too, in its first group, so that they are passed over.
_STRING = r'("(?:\\.|[^"\\])*")'
_COMMENT = re.compile(_STRING + r"|(?://|#)[^\r\n]*|/\*.*?\*/", re.S)
_LAST_COMMA = re.compile(_STRING + r"|,(?=\s*[]}])")
_NUMBER = re.compile(_STRING + r"|[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


class Body:
    """Paths are relative to the job's file or, for a dictionary, to the working folder."""

    def __init__(self, transport: Transport, job: Description, progress: Progress = False) -> None:
        self._transport = transport
        self._job = job
        self._folder = Path() if isinstance(job, Mapping) else Path(job).parent
        self._progress = progress
        self._ids: dict[Path, str] = {}

    def alone(self) -> bytes:
        """A file that has no paths goes as it is, since the server names the line at fault."""
        if isinstance(self._job, Mapping):
            return self._encode(self._job)
        content = Path(self._job).read_bytes()
        try:
            job = _parse(content)
        except ValueError:
            return content
        resolved = self._resolve(job, "")
        return json.dumps(resolved).encode() if self._ids else content

    def beside(self, **members: object) -> bytes:
        """An object of the job and these members."""
        job = self._job if isinstance(self._job, Mapping) else _parse(Path(self._job).read_bytes())
        return self._encode({"job": job, **members})

    def _encode(self, value: object) -> bytes:
        resolved = self._resolve(value, "")
        try:
            return json.dumps(resolved, default=_plain, allow_nan=False).encode()
        except ValueError:
            _check_finite(resolved, "")
            raise

    def _resolve(self, value: object, key: str) -> object:
        """`key` is that of the nearest object above: a job's own, or a sweep's pointer."""
        steps = key.lower().lstrip("/").split("/")
        if steps[0] == "parameters":
            return value
        if isinstance(value, Mapping):
            return {name: self._resolve(part, str(name)) for name, part in value.items()}
        if steps[-1] == "file" and isinstance(value, (File, str, os.PathLike, *_IN_MEMORY)):
            return self._id_of(value)
        if isinstance(value, Iterable) and not isinstance(value, (str, bytes, np.ndarray)):
            return [self._resolve(part, key) for part in value]
        return value

    def _id_of(self, source: Any) -> str:
        if isinstance(source, File):
            return source.id
        if isinstance(source, _IN_MEMORY):
            return Content(source).provide(self._transport, self._progress).id
        path = self._folder / source
        if isinstance(source, str):
            is_id = _ID.fullmatch(source) and not path.exists()
            if is_id or not source or source.startswith(_EXAMPLE_PREFIX):
                return source
        if path not in self._ids:
            self._ids[path] = Content(path).provide(self._transport, self._progress).id
        return self._ids[path]


def _parse(content: bytes) -> object:
    """Takes the encodings, comments, commas and numbers that the server takes."""
    text = content.decode(json.detect_encoding(content))
    text = _COMMENT.sub(lambda found: found[1] or " ", text)
    text = _LAST_COMMA.sub(lambda found: found[1] or " ", text)
    text = _NUMBER.sub(lambda found: found[1] or _strict_number(found[0]), text)
    return json.loads(text, object_pairs_hook=_unique)


def _strict_number(text: str) -> str:
    return str(int(text) if text.lstrip("+-").isdecimal() else float(text))


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("the job has a key twice")
    return members


def _check_finite(value: object, pointer: str) -> None:
    """Names the first number that JSON cannot hold."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, float) and not np.isfinite(value):
        raise ValueError(f"{pointer}: must be a finite number, not {value}") from None
    if isinstance(value, (dict, list)):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            _check_finite(part, f"{pointer}/{str(key).replace('~', '~0').replace('/', '~1')}")


def _plain(value: object) -> object:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return list(value)
    raise TypeError(f"a job cannot hold {value!r}")
