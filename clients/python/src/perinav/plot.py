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
# With a singular peak, the colours end at the least of these multiples of quantiles. The second is
# for a plane through a point load, which is few nodes and falls off steeply.
_COLOUR_ENDS = ((1, 0.99), (2, 0.9))
_WORTH_CLIPPING = 1.25  # the least ratio of the largest value to the colours' end
_ARROWS = ("neither", "min", "max", "both")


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
    clipped = {} if {"vmin", "vmax", "norm"} & set(style) else _clipped_range(field, values)
    if clipped:
        title += "\n(the colours stop short of a singular peak)"
    style = {"shading": "nearest", "rasterized": True, **clipped, **style}
    mesh = ax.pcolormesh(x, y, np.ma.masked_invalid(values.T), **style)  # type: ignore
    # The tiles of the outermost nodes reach half a cell beyond the box.
    ax.set(xlim=x[[0, -1]], ylim=y[[0, -1]], xlabel=right, ylabel=up, aspect="equal", title=title)
    _add_colour_bar(ax, mesh, (x[-1] - x[0]) / (y[-1] - y[0]))
    return ax


def _clipped_range(field: Field, values: Values) -> dict[str, float]:
    """A singular peak would leave the rest dark. The highest regular stress keeps its colour."""
    finite, peak = values[np.isfinite(values)], field.result_peak or {}
    if not peak.get("singular") or not finite.size:
        return {}
    limit = min(times * float(np.quantile(abs(finite), share)) for times, share in _COLOUR_ENDS)
    if field.name in ("von_mises", "stress") and peak.get("regular"):
        limit = max(limit, peak["regular"]["von_mises"])
    if not 0 < _WORTH_CLIPPING * limit < abs(finite).max():
        return {}
    return {"vmin": max(finite.min(), -limit), "vmax": min(finite.max(), limit)}


def _new_axes() -> Any:
    try:
        pyplot = importlib.import_module("matplotlib.pyplot")
    except ImportError as error:
        raise ImportError(
            "Field.plot needs matplotlib: `pip install matplotlib`, or Debian's python3-matplotlib"
        ) from error
    return pyplot.subplots(constrained_layout=True)[1]


def _add_colour_bar(ax: Any, mesh: Any, aspect: float) -> None:
    """As an inset, the bar is as long as the picture and not as the room that was left for it.

    It ends in an arrow where there are values beyond it.
    """
    values, (low, high) = mesh.get_array().compressed(), mesh.get_clim()
    extend = (
        _ARROWS[int((values < low).any() + 2 * (values > high).any())] if values.size else "neither"
    )
    if aspect < _WIDE:
        side = max(1, 1 / aspect)
        bar = ax.inset_axes([1 + 0.04 * side, 0, 0.045 * side, 1])
        ax.figure.colorbar(mesh, cax=bar, extend=extend)
    else:
        bar = ax.inset_axes([0, -0.16 * aspect, 1, 0.035 * aspect])
        ax.figure.colorbar(mesh, cax=bar, extend=extend, orientation="horizontal")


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
