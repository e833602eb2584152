"""A field's values, with the places of its nodes."""
from __future__ import annotations

from dataclasses import dataclass
from http.client import HTTPResponse

import numpy as np
from numpy.typing import NDArray

from .errors import Document
from .transport import blocks


@dataclass(frozen=True, eq=False)
class Field:
    """`values[i, j, c]` is component `components[c]` at `(axes["x"][i], axes["y"][j])`.

    In 3D there is a third axis, and a slice lacks the one that it cuts. Nodes outside a meshfree
    body hold NaN.
    """

    name: str
    values: NDArray[np.float64]
    components: tuple[str, ...]
    axes: dict[str, NDArray[np.float64]]

    def __getitem__(self, component: str) -> NDArray[np.float64]:
        """One component, such as "xx", without the last axis."""
        if component not in self.components:
            raise KeyError(f"{self.name} has the components {self.components}, not {component!r}")
        return self.values[..., self.components.index(component)]

    @property
    def coordinates(self) -> list[NDArray[np.float64]]:
        """For each axis, its coordinate at every node: arrays shaped like a component."""
        return list(np.meshgrid(*self.axes.values(), indexing="ij"))


def node_axes(grid: Document, stride: int, without: str) -> dict[str, NDArray[np.float64]]:
    """The coordinates along each axis but `without`, of every `stride`th node."""
    return {
        name: np.linspace(low, high, cells + 1)[::stride]
        for name, cells, low, high in zip("xyz", grid["cells"], grid["min"], grid["max"])
        if name != without
    }


def read_values(response: HTTPResponse) -> NDArray[np.float64]:
    """Reads a .bin answer straight into its array, so a large field is in memory only once."""
    shape = [int(size) for size in response.headers["X-Shape"].split(",")]
    values: NDArray[np.float64] = np.empty(shape, dtype="<f8")
    room = values.data.cast("B")
    for block in blocks(response):
        room[: len(block)] = block
        room = room[len(block) :]
    return values
