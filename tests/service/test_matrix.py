"""SciPy solves the exported system to the server's own answer."""
import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse.linalg

from support.daemon import make_job
from support.downloads import coordinates, download, field

LOADED = {"body_force": ["exp(x)*y", "sin(3*x)-y"], "constraint": ["0.1*x*y", "0.05*cos(x+y)"]}
DISC = "(x-0.5)^2+(y-0.45)^2<0.171"


def solve_exported(server, document):
    matrix, rhs = (
        scipy.io.mmread(io.BytesIO(download(server, document, name).body))
        for name in ("matrix.mtx", "rhs.mtx")
    )
    assert matrix.shape == (document["result"]["unknowns"],) * 2
    return scipy.sparse.linalg.spsolve(matrix.tocsc(), rhs[:, 0])


def unknowns(server, document):
    table = download(server, document, "unknowns.csv").body
    return tuple(np.loadtxt(io.BytesIO(table), int, delimiter=",", skiprows=1).T)


def assert_close(got, want):
    np.testing.assert_allclose(got, want.ravel(), rtol=0, atol=1e-8 * abs(want).max())


@pytest.mark.parametrize(
    "job",
    [
        make_job((13, 9), **LOADED),
        make_job((13, 9), scheme="quasi_discrete", solver={"method": "umfpack"}, **LOADED),
        make_job((5, 4), study={"levels": 3}, solver={"method": "iterative"}),
        make_job((5, 6, 7), horizon={"ratio": 1.2}),
    ],
    ids=["collocation", "quasi-discrete", "study", "3D"],
)
def test_the_unknowns_are_the_interior_coefficients(server, job):
    document = server.solve(job)
    assert {"matrix.mtx", "rhs.mtx"} <= set(document["result"]["files"])
    coefficients = field(server, document, "coefficients")
    interior = (slice(1, -1),) * (coefficients.ndim - 1)
    assert_close(solve_exported(server, document), coefficients[interior])
    assert (coefficients[unknowns(server, document)] == coefficients[interior].ravel()).all()


def test_nodes_outside_the_domain_are_skipped(server):
    document = server.solve(make_job((20, 18), domain=DISC, **LOADED))
    x, y = coordinates(document)
    inside = (x - 0.5) ** 2 + (y - 0.45) ** 2 < 0.171
    assert_close(solve_exported(server, document), field(server, document, "coefficients")[inside])


def test_a_meshfree_system_gives_the_displacements(server):
    boundary = [{"on": "xmin", "displacement": [0, 0]}, {"on": "xmax", "traction": [1, 0.2]}]
    document = server.solve(
        make_job((20, 18), domain=f"({DISC}) == 0 || x < 0.4", boundary=boundary)
    )
    displacement = field(server, document, "displacement")
    assert_close(solve_exported(server, document), displacement[unknowns(server, document)])


def test_a_large_system_is_not_offered_and_is_refused_with_the_limit(server):
    document = server.solve(make_job((128, 128), horizon={"ratio": 12}))
    assert "matrix.mtx" not in document["result"]["files"]
    answer = server.get(f"/v1/jobs/{document['id']}/matrix.mtx")
    assert answer.status == 422
    assert "5e+07 entries" in answer.json["detail"]
