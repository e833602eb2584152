"""Draws a field with matplotlib, which is imported only then."""
from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from .field import Field

Values = NDArray[np.float64]

_SHEARS = ("xy", "yz", "xz")
_WIDE = 2.5  # a picture that is this many times as wide as high has its colour bar below


def draw(
    field: Field, component: str | None, plane: str | tuple[str, int] | None, ax: Any, **style: Any
) -> Any:
    values, title = _scalar(field, component)
    if field.inside is not None:
        values = np.where(field.inside, values, np.nan)
    axes = dict(field.axes)
    if len(axes) == 3:
        across, index = _choose_plane(values, plane)
        values = _cut(values, "xyz".index(across), index)
        title += f" at {across} = {axes.pop(across)[index]:.5g}"
    elif plane is not None:
        raise ValueError(f"`slice` is for a field with three axes, and {field.name} has two")
    (right, x), (up, y) = axes.items()

    ax = _new_axes() if ax is None else ax
    style = {"shading": "nearest", "rasterized": True, **style}
    mesh = ax.pcolormesh(x, y, np.ma.masked_invalid(values.T), **style)  # type: ignore
    # The tiles of the outermost nodes reach half a cell beyond the box.
    ax.set(xlim=x[[0, -1]], ylim=y[[0, -1]], xlabel=right, ylabel=up, aspect="equal", title=title)
    _add_colour_bar(ax, mesh, (x[-1] - x[0]) / (y[-1] - y[0]))
    return ax


def _new_axes() -> Any:
    try:
        pyplot = importlib.import_module("matplotlib.pyplot")
    except ImportError as error:
        raise ImportError(
            "Field.plot needs matplotlib: `pip install matplotlib`, or Debian's python3-matplotlib"
        ) from error
    return pyplot.subplots(constrained_layout=True)[1]


def _add_colour_bar(ax: Any, mesh: Any, aspect: float) -> None:
    """As an inset, the bar is as long as the picture and not as the room that was left for it."""
    if aspect < _WIDE:
        side = max(1, 1 / aspect)
        ax.figure.colorbar(mesh, cax=ax.inset_axes([1 + 0.04 * side, 0, 0.045 * side, 1]))
    else:
        bar = ax.inset_axes([0, -0.16 * aspect, 1, 0.035 * aspect])
        ax.figure.colorbar(mesh, cax=bar, orientation="horizontal")


def _scalar(field: Field, component: str | None) -> tuple[Values, str]:
    """One value for each node, and its name."""
    if component is None:
        component = field.components[0] if len(field.components) == 1 else "magnitude"
    title = field.name if component == "value" else f"{field.name} {component}"
    if component != "magnitude" or component in field.components:
        return field[component], title
    # A tensor has each shear twice.
    counts = [2 if name in _SHEARS else 1 for name in field.components]
    return np.sqrt(field.values**2 @ counts), title


def _choose_plane(values: Values, plane: str | tuple[str, int] | None) -> tuple[str, int]:
    """By default through the peak, and across the axis that shows most of the body."""
    across, index = (plane, None) if plane is None or isinstance(plane, str) else plane
    if across not in ("x", "y", "z", None):
        raise ValueError(f'`slice` is an axis such as "z", or a pair such as ("z", 12): {plane!r}')
    peak = np.unravel_index(np.argmax(np.nan_to_num(abs(values), nan=-1)), values.shape)
    if across is None:
        axis = max((2, 1, 0), key=lambda axis: _span(_cut(values, axis, int(peak[axis]))))
    else:
        axis = "xyz".index(across)
    count = values.shape[axis]
    if index is not None and not -count <= index < count:
        raise IndexError(f"the field has the planes 0 to {count - 1} across {across}, not {index}")
    return "xyz"[axis], int(peak[axis] if index is None else index)


def _cut(values: Values, axis: int, index: int) -> Values:
    plane: Values = np.moveaxis(values, axis, 0)[index]
    return plane


def _span(plane: Values) -> int:
    """The rows that meet the body times the columns that do. A cavity does not lessen it."""
    inside = np.isfinite(plane)
    return int(inside.any(0).sum() * inside.any(1).sum())
