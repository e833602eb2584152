"""Small files to upload."""
import io
import itertools

import numpy as np


def array_file(seed, size=64):
    """A .npy of random bytes."""
    np.save(buffer := io.BytesIO(), np.random.default_rng(seed).integers(0, 256, size, np.uint8))
    return buffer.getvalue()


def box_file(low=(0, 0, 0), high=(1, 1, 1)):
    """A text STL of one solid, named "box"."""
    lines = ["solid box"]
    for axis, side in itertools.product(range(3), range(2)):
        corners = []
        for picks in [(side, 0, 0), (side, 1, 0), (side, 1, 1), (side, 0, 1)][:: 2 * side - 1]:
            corners.append([(low, high)[picks[(k - axis) % 3]][k] for k in range(3)])
        for triangle in (corners[:3], [corners[0], *corners[2:]]):
            vertices = ["vertex {} {} {}".format(*corner) for corner in triangle]
            lines += ["facet normal 0 0 0", "outer loop", *vertices, "endloop", "endfacet"]
    return "\n".join([*lines, "endsolid box\n"]).encode()
