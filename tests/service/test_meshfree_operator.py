"""The meshfree system against the paper's operator, exact fields, and itself."""
import io
import itertools

import numpy as np
import pytest
import scipy.io

from support.daemon import make_job
from support.downloads import coordinates, download, field
from support.parts import CLAMP, forces, lame, symmetry


def exported(server, document):
    return scipy.io.mmread(io.BytesIO(download(server, document, "matrix.mtx").body)).tocsr()


def bonds_and_shares(spacing, horizon):
    """With the kernel 1/r, corrected to the isotropic fourth moments."""
    d = len(spacing)
    steps = np.array(list(itertools.product(range(-8, 9), repeat=d)))
    lengths = np.linalg.norm(steps * spacing, axis=1)
    kept = (lengths > 0) & (lengths <= horizon * (1 + 1e-9))
    steps, lengths = steps[kept], lengths[kept]
    squares = (steps * spacing / lengths[:, None]) ** 2
    if np.ptp(spacing) == 0:  # the quasi-discrete rule as it stands
        terms, wanted = np.array([np.ones(len(steps)), (squares**2).sum(1)]), [1, 3 / (d + 2)]
    else:
        pairs = list(itertools.combinations_with_replacement(range(d), 2))
        terms = np.array([squares[:, i] * squares[:, j] for i, j in pairs])
        wanted = [(1 + 2 * (i == j)) / (d * (d + 2)) for i, j in pairs]
    return steps, lengths * (np.linalg.solve(terms * lengths @ terms.T, wanted) @ terms)


def navier(u, spacing, horizon, constants):
    """L u = μ B u + (λ - μ) G D u, right wherever two horizons fit in the array."""
    d = len(spacing)
    steps, shares = bonds_and_shares(spacing, horizon)
    pulls = steps * spacing / ((steps * spacing) ** 2).sum(1)[:, None]

    def bonds(values):
        shifted = (np.roll(values, -step, range(d)) - values for step in steps)
        return zip(shares, pulls, shifted)

    bond = sum(w * (du @ pull)[..., None] * pull for w, pull, du in bonds(u))
    theta = d * sum(w * du @ pull for w, pull, du in bonds(u))
    gradient = d * sum(w * change[..., None] * pull for w, pull, change in bonds(theta))
    return 2 * d * (d + 2) * constants[1] * bond + (constants[0] - constants[1]) * gradient


@pytest.mark.parametrize(
    "cells, ratio", [((24, 24), 3), ((24, 34), 2.5), ((12, 12, 12), 2), ((8, 10, 8), 1.5)]
)
def test_bulk_rows_are_the_quasi_discrete_operator(server, cells, ratio):
    d = len(cells)
    job = make_job(cells, horizon={"ratio": ratio}, boundary=symmetry(d))
    matrix = exported(server, server.solve(job))
    spacing = 1 / np.array(cells)
    u = np.random.default_rng(1).normal(size=[n + 1 for n in cells] + [d])
    want = -spacing.prod() * navier(u, spacing, ratio * spacing.max(), lame(1, 0.3))
    middle = tuple(slice(n // 2 - (d == 2), n // 2 + 1) for n in cells)
    got = (matrix @ u.ravel()).reshape(u.shape)
    np.testing.assert_allclose(got[middle], want[middle], rtol=0, atol=1e-12 * abs(want).max())


def random_shape(random, names):
    def ball():
        terms = "+".join(f"({x}-{random.uniform(0.3, 1):.3f})^2" for x in names)
        return f"{terms}>{random.uniform(0.1, 0.22):.3f}^2"

    slope = "+".join(f"{random.uniform(0.2, 1):.3f}*({x}-0.85)" for x in names)
    notch = "||".join(f"abs({x}-{random.uniform(0.5, 1):.3f})>0.125" for x in names)
    return f"{ball()} && {ball()} && {slope}<0 && ({notch})"


@pytest.mark.parametrize("d, seed", [(2, s) for s in range(10)] + [(3, s) for s in range(3)])
def test_uniform_stress_is_exact_on_any_shape(server, d, seed):
    random, names = np.random.default_rng(seed), "xyz"[:d]
    gradient = random.uniform(-1, 1, (d, d))
    first, mu = lame(1, 0.3)
    stress = first * np.trace(gradient) * np.eye(d) + mu * (gradient + gradient.T)
    exact = ["+".join(f"({g})*{x}" for g, x in zip(row, names)) for row in gradient]
    job = make_job(
        random.integers(*((20, 40) if d == 2 else (8, 12)), d).tolist(),
        horizon={"ratio": float(random.choice([2.5, 3, 3.5]))},
        domain=random_shape(random, names),
        cracks=[{"points": random.uniform(0, 0.45, (3, d)).tolist()}],
        boundary=[
            {"on": "xmin", "displacement": exact},
            {"on": ["all", "cracks"], "stress": stress.tolist()},
        ],
        exact=exact,
    )
    document = server.solve(job)
    found = field(server, document, "stress")
    assert np.nanmax(abs(found[..., 0] - stress[0, 0])) < 1e-6
    assert np.nanmax(abs(found[..., 3] - stress[0, 1])) < 1e-6
    assert document["result"]["errors"]["relative_l2"] < 1e-7
    np.testing.assert_allclose(forces(document["result"]).sum(0), 0, atol=1e-8)


@pytest.mark.parametrize("d", [2, 3])
def test_layers_in_series_are_exact(server, d):
    job = make_job(
        (16, 8, 8)[:d],
        material={"young": 1, "poisson": 0},
        regions=[{"where": "x>0.5", "material": {"young": 100, "poisson": 0}}],
        boundary=[*symmetry(d), {"on": "xmax", "force": [1, 0, 0][:d]}],
        exact=["x<0.5 ? x : 0.495+x/100", 0, 0][:d],
    )
    result = server.solve(job)["result"]
    assert result["errors"]["relative_l2"] < 1e-8
    assert result["peak"]["von_mises"] == pytest.approx(1, rel=1e-7)
    assert result["strain_energy"] == pytest.approx(0.2525, rel=1e-8)


def bracket(length=1.0, young=1.0, **settings):
    """Has one of everything, and the same shape in any units."""
    return {
        "grid": {"cells": [30, 20], "max": [1.5 * length, length]},
        "horizon": {"ratio": 3},
        "material": {"young": young, "poisson": 0.3},
        "parameters": {"L": length, "E": young},
        "domain": "(x/L-0.5)^2+(y/L-0.5)^2>0.04 && y/L<2.1-x/L",
        "regions": [{"where": "y<0.2*L", "material": {"young": 5 * young, "poisson": 0.2}}],
        "cracks": [{"points": [[length, length], [length, 0.6 * length]]}],
        "body_force": [0, "-E/L"],
        "boundary": [
            CLAMP,
            {"at": [1.5 * length, 0], "displacement": [None, "0.1*L"]},
            {"at": [1.2 * length, 0.4 * length], "force": ["E*L", 0]},
            {"on": "domain", "where": "x>L", "traction": ["E", 0]},
            {"on": ["domain", "cracks"], "pressure": "E"},
        ],
        **settings,
    }


def test_the_matrix_is_positive_definite(server):
    eigenvalues = np.linalg.eigvalsh(exported(server, server.solve(bracket())).toarray())
    assert eigenvalues[0] > 1e-6 * eigenvalues[-1]


FREE_BLOCK = make_job(
    (7, 6, 6),
    domain="x^2+y^2+z^2>0.1",
    boundary=[{"on": "all", "where": "z>0.5", "stress": [[1, 0, 0], [0, -1, 0], [0, 0, 0]]}],
)


@pytest.mark.parametrize("job", [bracket(), FREE_BLOCK], ids=["2D", "3D, free"])
def test_the_three_solvers_agree(server, job):
    found = []
    for method in ("cholmod", "umfpack", "iterative"):
        document = server.solve({**job, "solver": {"method": method}})
        assert document["result"]["solver"]["method"] == method
        found.append(field(server, document, "displacement"))
    for other in found[1:]:
        np.testing.assert_allclose(other, found[0], rtol=0, atol=1e-8 * np.nanmax(abs(found[0])))


@pytest.mark.parametrize("length, young", [(3e-9, 2e11), (7e3, 1e-4)])
def test_the_answer_does_not_depend_on_the_units(server, length, young):
    plain, scaled = server.solve(bracket()), server.solve(bracket(length, young))
    for name, unit in (("displacement", length), ("stress", young), ("damage", 1)):
        want = field(server, plain, name)
        got = field(server, scaled, name) / unit
        np.testing.assert_allclose(got, want, rtol=0, atol=1e-6 * np.nanmax(abs(want)))
    want, got = (document["result"]["cracks"][0]["tips"][0]["k1"] for document in (plain, scaled))
    assert got == pytest.approx(want * young * length**0.5, rel=1e-6)


def test_reactions_balance_the_loads(server):
    document = server.solve(bracket())
    found = forces(document["result"])
    weight = 1.5 - np.pi * 0.04 - 0.08
    assert found[:, 0].sum() == pytest.approx(0, abs=1e-8)
    assert found[:, 1].sum() == pytest.approx(weight, rel=3e-3)
    assert found[3] == pytest.approx([0.4 * 2**0.5, 0], rel=0.02)
    assert field(server, document, "displacement")[-1, 0, 1] == 0.1


def test_fields_are_missing_just_outside_the_body(server):
    document = server.solve(make_job((40, 40), domain="y<=0.25*(1-x)", boundary=[CLAMP]))
    x, y = coordinates(document)
    outside = np.isnan(field(server, document, "displacement")[..., 0])
    assert (outside == (y > 0.25 * (1 - x) + 1e-12)).all()


@pytest.mark.parametrize("d, sizes", [(2, (32, 256)), (3, (8, 20))])
def test_iterations_stay_flat_under_refinement(server, d, sizes):
    counts = []
    for size in sizes:
        job = make_job(
            [size] * d,
            horizon={"ratio": 3 if d == 2 else 2},
            domain="x^2+y^2>0.1",
            cracks=[{"points": [[0.6, 1], [0.7, 0.6]]}] if d == 2 else [],
            boundary=[*symmetry(d), {"on": "xmax", "traction": [1, 0, 0][:d]}],
            solver={"method": "iterative"},
        )
        counts.append(server.solve(job)["result"]["solver"]["iterations"])
    assert counts[1] <= 1.3 * counts[0] and counts[1] < 50
