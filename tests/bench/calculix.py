"""CalculiX on the lug, in quadratic tetrahedra from Gmsh, on one core."""
import math
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

GEOMETRY = Path(__file__).with_name("lug.geo")
ELEMENT_SIZE = 4.0
TIP = (69.0, 30.0, 0.0)

# The corners of a tetrahedron's faces, in CalculiX's order.
FACES = ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0))

Nodes = dict[int, list[float]]


@dataclass(frozen=True)
class Solution:
    seconds: float
    nodes: int
    deflection: float  # of the tip
    peak: float  # von Mises, at the nodes


def rows_after(keyword: str, text: str) -> list[list[str]]:
    block = text[text.index(keyword) :].partition("\n")[2].partition("\n*")[0]
    return [line.split(",") for line in block.splitlines()]


def pin_loads(mesh: str, nodes: Nodes) -> list[str]:
    lines = []
    for number, *corners in rows_after("*ELEMENT", mesh):
        for side, face in enumerate(FACES, 1):
            points = [nodes[int(corners[k])] for k in face]
            if all(math.hypot(x - 55, y - 30) < 7.001 for x, y, _ in points):
                x, y = (sum(point[axis] for point in points) / 3 for axis in (0, 1))
                lines.append(f"{number},P{side},{30 * max(0, 30 - y) / math.hypot(x - 55, y - 30)}")
    return lines


def write_deck(folder: str, size: float) -> Nodes:
    deck = Path(folder, "lug.inp")
    command = ["gmsh", "-3", "-setnumber", "size", str(size), str(GEOMETRY), "-o", str(deck)]
    subprocess.run(command, capture_output=True, check=True, timeout=300)
    mesh = deck.read_text()
    nodes = {int(row[0]): [float(x) for x in row[1:]] for row in rows_after("*NODE", mesh)}
    lines = [
        "*MATERIAL,NAME=STEEL\n*ELASTIC\n210000,0.3\n*SOLID SECTION,ELSET=lug,MATERIAL=STEEL",
        "*STEP\n*STATIC\n*BOUNDARY",
        *(f"{node},1,3" for node, (x, _, _) in nodes.items() if x < 1e-9),
        *(f"{node},3,3" for node, (_, _, z) in nodes.items() if z < 1e-9),
        "*DLOAD",
        *pin_loads(mesh, nodes),
        "*NODE FILE\nU\n*EL FILE\nS\n*END STEP\n",
    ]
    deck.write_text(mesh + "\n".join(lines))
    return nodes


def read_field(results: str, name: str) -> Nodes:
    """From a .frd file, whose columns have fixed widths."""
    block = results[results.index(f" -4  {name}") :].partition("\n -3")[0]
    return {
        int(line[3:13]): [float(line[k : k + 12]) for k in range(13, len(line), 12)]
        for line in block.splitlines()
        if line.startswith(" -1")
    }


def von_mises(stress: list[float]) -> float:
    normal = sum((stress[k] - stress[(k + 1) % 3]) ** 2 for k in range(3))
    return math.sqrt(normal / 2 + 3 * sum(shear**2 for shear in stress[3:]))


def solve_lug(repeats: int, size: float = ELEMENT_SIZE) -> Solution:
    """Meshing is not counted."""
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        nodes = write_deck(folder, size)
        seconds = math.inf
        for _ in range(repeats):
            start = time.perf_counter()
            subprocess.run(
                ["ccx", "lug"],
                cwd=folder,
                env=environment,
                capture_output=True,
                check=True,
                timeout=300,
            )
            seconds = min(seconds, time.perf_counter() - start)
        results = Path(folder, "lug.frd").read_text()
    moves = read_field(results, "DISP")
    # The tip lies between the bore and the rim, where the deflection is nearly linear.
    bore, rim = (
        moves[min(nodes, key=lambda node: math.dist(nodes[node], (x, *TIP[1:])))][1]
        for x in (62, 70)
    )
    deflection = bore + (rim - bore) * (TIP[0] - 62) / 8
    peak = max(map(von_mises, read_field(results, "STRESS").values()))
    return Solution(seconds, len(nodes), deflection, peak)
