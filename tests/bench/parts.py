"""What a ball under pressure costs to read and to model, from a formula, a surface and a scan."""
import json
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from support import shapes
from support.daemon import BUILD

UNTYPED: Any = shapes


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory: float


def measure(on: object = "domain", **settings: object) -> Cost:
    job = {
        "grid": {"cells": [128] * 3, "min": [-1] * 3, "max": [1] * 3},
        "horizon": {"ratio": 2},
        "material": {"young": 1, "poisson": 0.3},
        "boundary": [{"on": on, "pressure": 1}],
        **settings,
    }
    printed = subprocess.check_output([BUILD / "tests/model_cost", json.dumps(job)])
    return Cost(*map(float, printed.split()))


def with_file(content: bytes, run: Callable[[dict[str, str]], Cost]) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ball")
        path.write_bytes(content)
        return run({"file": str(path)})


def formula() -> Cost:
    return measure(domain="x^2 + y^2 + z^2 <= 1")


def surface(triangles: float) -> Cost:
    """A cube, blown up. The point picks all of it, so every face looks for its nearest facet."""
    ticks = np.linspace(-1, 1, round((triangles / 12) ** 0.5) + 1)
    sides = []
    for side in range(6):
        axes = [np.array([2.0 * (side % 2) - 1]) if k == side // 2 else ticks for k in range(3)]
        nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        sides.append(UNTYPED.stl(nodes / np.linalg.norm(nodes, axis=-1, keepdims=True), [side]))
    count = sum(int.from_bytes(side[80:84], "little") for side in sides)
    content = bytes(80) + count.to_bytes(4, "little") + b"".join(side[84:] for side in sides)
    return with_file(content, lambda file: measure({"near": [1, 0, 0]}, domain=file))


def scan(voxels: float) -> Cost:
    side = round(voxels ** (1 / 3))
    squares = ((np.arange(side) + 0.5) * 2 / side - 1) ** 2
    solid = np.add.outer(squares, squares) <= 1 - squares[:, None, None]
    return with_file(UNTYPED.npy(solid), lambda file: measure(arrays={"a": file}, domain="a > 0"))
