"""Parts as files, made from one mesh of hexahedra."""
import io
import itertools

import numpy as np

TURN = np.array([[11, -2, 10], [10, 5, -10], [-2, 14, 5]]) / 15  # a rotation
UPRIGHT = np.eye(3)


def block(size, counts=(1, 1, 1)):
    """The nodes, by their three indices."""
    axes = [np.linspace(0, side, count + 1) for side, count in zip(size, counts)]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def tube(inner, outer, length, sectors):
    """Its indices run outward, round and along. The last sector ends at the first one's nodes."""
    r, angle, z = np.moveaxis(block((outer - inner, 2 * np.pi, length), (1, sectors, 1)), -1, 0)
    angle[:, -1] = 0
    return np.stack([(inner + r) * np.cos(angle), (inner + r) * np.sin(angle), z - length / 2], -1)


def stl(nodes, sides=range(6)):
    """A binary STL of those sides of the mesh, each numbered 2 axis + end."""
    triangles = []
    for side in sides:
        sheet = np.take(nodes, -(side % 2), axis=side // 2)
        a, b, c, d = sheet[:-1, :-1], sheet[1:, :-1], sheet[1:, 1:], sheet[:-1, 1:]
        if side not in (1, 2, 5):
            b, d = d, b
        triangles += [np.stack(corners, -2).reshape(-1, 9) for corners in ((a, b, c), (a, c, d))]
    records = np.zeros(sum(map(len, triangles)), [("n", "<f4", 3), ("v", "<f4", 9), ("a", "<u2")])
    records["v"] = np.concatenate(triangles)
    return bytes(80) + np.uint32(len(records)).tobytes() + records.tobytes()


def inp(nodes, **node_sets):
    """An Abaqus deck. Each set is given by an index into the nodes."""
    points, numbers = np.unique(nodes.reshape(-1, 3), axis=0, return_inverse=True)
    numbers = numbers.reshape(nodes.shape[:3]) + 1
    lines = ["*NODE", *(", ".join(map(repr, [k, *p])) for k, p in enumerate(points.tolist(), 1))]
    lines.append("*ELEMENT, TYPE=C3D8")
    cells = itertools.product(*(range(count - 1) for count in numbers.shape))
    for element, (i, j, k) in enumerate(cells, 1):
        ring = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
        corners = [numbers[a, b, c] for c in (k, k + 1) for a, b in ring]
        lines.append(", ".join(map(str, [element, *corners])))
    for name, index in node_sets.items():
        lines += [f"*NSET, NSET={name}", *map(str, numbers[index].flat)]
    return "\n".join([*lines, ""]).encode()


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()
