"""The history and the frames of a job with dynamics or growth."""
from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray


def parse_history(text: str) -> dict[str, NDArray[np.float64]]:
    """The columns of history.csv, by their headings."""
    heading, *lines = text.splitlines()
    names = heading.split(",")
    rows = np.array([line.split(",") for line in lines], dtype=np.float64).reshape(-1, len(names))
    return {name: rows[:, index].copy() for index, name in enumerate(names)}


def frame_files(collection: bytes) -> list[str]:
    """The files that a solution.pvd lists."""
    return re.findall(r'file="(frames/\d+\.vti)"', collection.decode())
