"""A field's values, with the places of its nodes."""
from __future__ import annotations

from dataclasses import dataclass
from http.client import HTTPResponse
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from .errors import Document
from .plot import draw
from .transport import blocks

_NUMERIC = (int, float, complex, np.ndarray, np.generic)
_ELEMENTWISE = (np.where, np.isclose, np.allclose, np.clip)


@dataclass(frozen=True, eq=False)
class Field(NDArrayOperatorsMixin):
    """`values[i, j, c]` is component `components[c]` at `(axes["x"][i], axes["y"][j])`.

    In 3D there is a third axis, and a slice lacks the one that it cuts. Nodes outside a meshfree
    body hold NaN. In the other schemes they hold values, and `inside` marks the nodes of `domain`.
    Stress, strain and their kin carry the job's `result_peak`, which is that of its last frame.

    NumPy takes a field as its `values`. Arithmetic and indexing give plain arrays.
    """

    name: str
    values: NDArray[np.float64]
    components: tuple[str, ...]
    axes: dict[str, NDArray[np.float64]]
    inside: NDArray[np.bool_] | None = None
    result_peak: Document | None = None

    def __getitem__(self, key: Any) -> Any:
        """One component, such as "xx", without the last axis. Any other key indexes `values`."""
        if not isinstance(key, str):
            return self.values[key]
        if key not in self.components:
            raise KeyError(f"{self.name} has the components {self.components}, not {key!r}")
        return self.values[..., self.components.index(key)]

    def __len__(self) -> int:
        return len(self.values)

    def __getattr__(self, name: str) -> Any:
        """An array's attributes, such as `shape` and `max`."""
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"a Field has no attribute {name!r}")
        return getattr(self.values, name)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """An operand with one value for each node, such as a coordinate, acts on every component.

        NumPy would align it with the last axes, which on a square grid is wrong and no error.
        """
        broadcasts = method == "__call__" and not ufunc.signature
        operands = [self._align(each) if broadcasts else _plain(each) for each in inputs]
        targets = options.get("out", ())
        if targets:
            options["out"] = tuple(_plain(each) for each in targets)
        if "where" in options:
            options["where"] = _plain(options["where"])
        result = getattr(ufunc, method)(*operands, **options)
        return targets[0] if len(targets) == 1 else result

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        """Some functions are no ufuncs, but align their operands as one does."""
        if function in _ELEMENTWISE and len(inputs) > 1:
            inputs = tuple(self._align(each) for each in inputs)
        return self.values.__array_function__(function, (np.ndarray,), inputs, options)

    def _align(self, operand: Any) -> Any:
        plain = _plain(operand)
        return np.expand_dims(plain, -1) if np.shape(plain) == self.values.shape[:-1] else plain

    def __eq__(self, other: Any) -> Any:
        """Compares values with a number or an array. Two fields are equal only if they are one."""
        return np.equal(self, other) if isinstance(other, _NUMERIC) else self is other

    def __ne__(self, other: Any) -> Any:
        return np.not_equal(self, other) if isinstance(other, _NUMERIC) else self is not other

    def __hash__(self) -> int:
        return id(self)

    @property
    def coordinates(self) -> list[NDArray[np.float64]]:
        """For each axis, its coordinate at every node: arrays shaped like a component."""
        return list(np.meshgrid(*self.axes.values(), indexing="ij"))

    def plot(
        self,
        component: str | None = None,
        *,
        slice: str | tuple[str, int] | None = None,
        ax: Any = None,
        **style: Any,
    ) -> Any:
        """Draws it with matplotlib, on `ax` or in a new figure, and returns the axes.

        `component` is a name, and by default "magnitude". A 3D field is cut through its peak;
        `slice` chooses the axis, as in "z", or the plane too, as in ("z", 12). `style`, such as
        `cmap` or `vmax`, goes to pcolormesh. Unless it sets the range, the colours stop short of a
        singular peak.
        """
        return draw(self, component, slice, ax, **style)


def _plain(operand: object) -> Any:
    return operand.values if isinstance(operand, Field) else operand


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
