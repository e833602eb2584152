"""Parts and arrays on the server, and how local ones get there."""
from __future__ import annotations

import hashlib
import io
import os
import sys
from pathlib import Path
from typing import Any, BinaryIO, Iterator, Union

import numpy as np
from numpy.typing import NDArray

from .errors import Document, NotFound
from .field import Field
from .resource import Progress, draw_bar
from .transport import Transport, read_body, route

# A path, a file's bytes, an array that is indexed [x][y][z], or a field of one component.
Source = Union[str, "os.PathLike[str]", bytes, NDArray[Any], Field]

_BLOCK_BYTES = 1 << 20
_ID_DIGITS = 32


class File:
    """An upload. It may stand as a job's "file". `document` has its format, bounds and sets."""

    collection = "files"

    def __init__(self, transport: Transport, document: Document) -> None:
        self._transport = transport
        self.document = document

    def __repr__(self) -> str:
        return f"<File {self.id} {self.name!r}>"

    @property
    def id(self) -> str:
        return str(self.document["id"])

    @property
    def name(self) -> str:
        return str(self.document["name"])

    def download(self, to: str | os.PathLike[str] = ".") -> Path:
        """Saves it at that path, or under its own name in a folder that exists.

        The name is the uploader's choice, so in a folder it replaces no file.
        """
        target = Path(to)
        if target.is_dir():
            name = self.name.replace("\\", "/").rpartition("/")[2]
            target /= name if name and not name.startswith(".") else Path(self.id).name
            if os.path.lexists(target):
                raise FileExistsError(f"{target} is there already")
        return self._transport.save(route(self.collection, self.id, "content"), target)

    def delete(self) -> None:
        """Removes it from the server, unless an unfinished job needs it."""
        self._transport.request("DELETE", route(self.collection, self.id), read_body)


def _samples(source: NDArray[Any] | Field) -> NDArray[Any]:
    """A .npy has no mask, so masked values become NaN."""
    if isinstance(source, Field):
        if len(source.components) > 1:
            raise ValueError(
                f"{source.name} has the components {source.components}, and a file holds one: "
                f"give field[{source.components[0]!r}]"
            )
        return source.values.reshape(source.values.shape[: len(source.axes)])
    if isinstance(source, np.ma.MaskedArray) and source.mask.any():
        return np.where(source.mask, np.nan, source.data)
    return np.asarray(source)


class Content:
    """The bytes of a source, which can be gone through any number of times."""

    def __init__(self, source: Source, name: str | None = None) -> None:
        self._stored: Path | bytes
        if isinstance(source, (np.ndarray, Field)):
            buffer = io.BytesIO()
            np.save(buffer, _samples(source), allow_pickle=False)
            self._stored, own_name = buffer.getvalue(), "array.npy"
        elif isinstance(source, bytes):
            self._stored, own_name = source, "file"
        else:
            self._stored, own_name = Path(source), Path(source).name
        self.name = name or own_name
        with self._open() as stream:
            self.size = stream.seek(0, os.SEEK_END)
        self._progress: Progress = False

    def __iter__(self) -> Iterator[bytes]:
        report = draw_bar if self._progress is True else self._progress
        with self._open() as stream:
            while block := stream.read(min(_BLOCK_BYTES, self.size - stream.tell())):
                yield block
                if report:
                    report({"stage": "upload", "fraction": stream.tell() / self.size})

    def upload(self, transport: Transport, progress: Progress) -> File:
        self._progress = progress
        try:
            path = route(File.collection, name=self.name)
            return File(transport, transport.send(path, self, self.size))
        finally:
            self._progress = False
            if progress is True:
                print(file=sys.stderr)

    def provide(self, transport: Transport, progress: Progress) -> File:
        """Uploads it unless the user has it there. An admin also sees the copies of others."""
        digest = hashlib.sha256()
        for block in self:
            digest.update(block)
        try:
            found = transport.ask("GET", route(File.collection, digest.hexdigest()[:_ID_DIGITS]))
            if found["owner"] == transport.ask("GET", route("info")).get("user"):
                return File(transport, found)
        except NotFound:
            pass
        return self.upload(transport, progress)

    def _open(self) -> BinaryIO:
        stored = self._stored
        return io.BytesIO(stored) if isinstance(stored, bytes) else stored.open("rb")
