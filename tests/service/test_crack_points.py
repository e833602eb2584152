"""More points along the straight parts of a crack leave it the same crack."""
import pytest

from support.daemon import make_job

POLYLINE = [[0.11, 0.32], [0.27, 0.41], [0.52, 0.73], [0.63, 0.38], [0.86, 0.47]]
POLYGON = [[0.21, 0.23, 0.41], [0.81, 0.33, 0.53], [0.71, 0.83, 0.51], [0.46, 0.53, 0.46]]


def divided(start, end, pieces):
    return [[a + (b - a) * i / pieces for a, b in zip(start, end)] for i in range(pieces)]


def energy(server, cells, points):
    pull = [0] * (len(cells) - 1) + [1]
    axis = "xyz"[len(cells) - 1]
    boundary = [
        {"on": f"{axis}min", "displacement": [0] * len(cells)},
        {"on": f"{axis}max", "traction": pull},
    ]
    job = make_job(cells, boundary=boundary, cracks=[{"points": points}])
    return server.solve(job)["result"]["strain_energy"]


def test_a_polyline(server):
    first, second, third, fourth, last = POLYLINE
    fine = [first, *divided(second, third, 700), *divided(third, fourth, 297), fourth, last]
    assert energy(server, (40, 40), fine) == pytest.approx(
        energy(server, (40, 40), POLYLINE), rel=1e-7
    )


def test_a_polygon(server):
    edges = zip(POLYGON, POLYGON[1:] + POLYGON[:1])
    fine = [point for start, end in edges for point in divided(start, end, 250)]
    assert energy(server, (10, 10, 10), fine) == pytest.approx(
        energy(server, (10, 10, 10), POLYGON), rel=1e-7
    )
