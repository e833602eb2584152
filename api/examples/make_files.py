"""Writes the examples' files into files/, beside this script."""

import math
import struct
import zlib
from pathlib import Path

Point = tuple[float, float]
Corner = tuple[float, float, float]
Triangle = tuple[Corner, Corner, Corner]


def arc(centre: Point, radius: float, start: float, end: float, steps: int) -> list[Point]:
    """From one angle to the other, in degrees, with both ends."""
    angles = [math.radians(start + (end - start) * k / steps) for k in range(steps + 1)]
    return [
        (round(centre[0] + radius * math.cos(a), 9), round(centre[1] + radius * math.sin(a), 9))
        for a in angles
    ]


def turn(a: Point, b: Point, c: Point) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def clip_ears(polygon: list[Point]) -> list[tuple[Point, Point, Point]]:
    """The triangles of a simple polygon that runs anticlockwise."""
    rest = list(polygon)
    triangles = []
    while len(rest) > 2:
        a, b, c = next(
            (a, b, c)
            for a, b, c in zip(rest[-1:] + rest, rest, rest[1:] + rest[:1])
            if turn(a, b, c) > 0
            and not any(
                min(turn(a, b, p), turn(b, c, p), turn(c, a, p)) >= 0
                for p in rest
                if p not in (a, b, c)
            )
        )
        triangles.append((a, b, c))
        rest.remove(b)
    return triangles


def bracket() -> bytes:
    """A plate with a filleted arm and an eye, in millimetres, as a binary STL."""
    depth = 12
    upper_half = [
        (0.0, 0.0),
        *arc((62, 0), 5, 180, 0, 24),
        *arc((62, 0), 10, 0, 90, 16),
        *arc((28, 24), 14, 270, 180, 24),
        (14.0, 32.0),
        (0.0, 32.0),
    ]
    half: list[Triangle] = []
    for a, b, c in clip_ears(upper_half):
        half += [((*a, depth), (*b, depth), (*c, depth)), ((*a, 0), (*c, 0), (*b, 0))]
    for a, b in zip(upper_half, upper_half[1:] + upper_half[:1]):
        if a[1] != 0 or b[1] != 0:
            half += [((*a, 0), (*b, 0), (*b, depth)), ((*a, 0), (*b, depth), (*a, depth))]
    facets = [[v for corner in triangle for v in corner] for triangle in half]
    facets += [[v for x, y, z in triangle[::-1] for v in (x, 0 - y, z)] for triangle in half]
    records = [struct.pack("<12fH", 0, 0, 0, *facet, 0) for facet in facets]
    return b"A bracket, in mm".ljust(80) + struct.pack("<I", len(records)) + b"".join(records)


def particles() -> bytes:
    """Bright particles in a dark matrix, blurred as a scanner would, as a grey PNG."""
    size = 96
    discs = [(24, 25, 13), (68, 22, 11), (46, 54, 10), (20, 75, 10), (74, 72, 12)]

    def level(x: int, y: int) -> int:
        depth = max(radius - math.hypot(x - a, y - b) for a, b, radius in discs)
        return round(128 + 100 * math.tanh(depth / 3))

    def chunk(kind: bytes, data: bytes) -> bytes:
        body = kind + data
        return struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))

    rows = [bytes([0, *(level(x, y) for x in range(size))]) for y in reversed(range(size))]
    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", size, size, 8, 0, 0, 0, 0))
        + chunk(b"IDAT", zlib.compress(b"".join(rows), 9))
        + chunk(b"IEND", b"")
    )


def bimetal() -> bytes:
    """Brass under steel, in millimetres, as an Abaqus deck of two elements."""
    nodes = [(x, y) for y in (0, 0.5, 1) for x in (0, 12)]
    lines = [
        "*NODE",
        *(f"{number}, {x}, {y}" for number, (x, y) in enumerate(nodes, 1)),
        "*ELEMENT, TYPE=CPS4, ELSET=brass",
        "1, 1, 2, 4, 3",
        "*ELEMENT, TYPE=CPS4, ELSET=steel",
        "2, 3, 4, 6, 5",
        "*NSET, NSET=root",
        "1, 3, 5",
    ]
    return "".join(line + "\n" for line in lines).encode()


if __name__ == "__main__":
    folder = Path(__file__).resolve().parent / "files"
    (folder / "bracket.stl").write_bytes(bracket())
    (folder / "particles.png").write_bytes(particles())
    (folder / "bimetal.inp").write_bytes(bimetal())
