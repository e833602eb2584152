"""/v1/symbol against the definitions, summed directly with NumPy."""
import itertools

import numpy as np
import pytest
import scipy.linalg
import scipy.special

from support.daemon import make_job

LAMBDA, MU = 3.0, 0.8
KINDS = ("local", "nonlocal", "collocation", "galerkin")


def job_of(cells, ratio, **settings):
    material = {"lambda": LAMBDA, "mu": MU}
    return make_job(cells, **{"horizon": {"ratio": ratio}, "material": material, **settings})


def analyse(server, job, wavevectors=()):
    answer = server.post("/v1/symbol", {"job": job, "wavevectors": np.array(wavevectors).tolist()})
    assert answer.status == 200, answer.body
    return answer.json


def assert_close(got, want, tolerance):
    np.testing.assert_allclose(got, want, rtol=0, atol=tolerance * np.abs(want).max())


def ball_rule(d, beta, count):
    """Points of the unit ball with the shares of the kernel r^-beta."""
    r, radial = scipy.special.roots_sh_jacobi(count, d + 2 - beta, d + 2 - beta)
    angles = np.pi * np.arange(2 * count) / count
    heights, polar = scipy.special.roots_legendre(count) if d == 3 else (np.zeros(1), np.ones(1))
    r, z, angle = (axis.ravel() for axis in np.meshgrid(r, heights, angles, indexing="ij"))
    shares = np.repeat(np.outer(radial, polar).ravel(), 2 * count)
    flat = np.sqrt(1 - z**2)
    points = r[:, None] * np.stack([flat * np.cos(angle), flat * np.sin(angle), z], axis=1)
    return points[:, :d], shares / shares.sum()


def lattice_rule(d, n):
    """The quasi-discrete rule of the kernel 1/r."""
    j = np.array(list(itertools.product(range(-n, n + 1), repeat=d)))
    j = j[(j**2).sum(1) <= n * n]
    j = j[j.any(1)]
    r = np.linalg.norm(j, axis=1)
    q = ((j / r[:, None]) ** 4).sum(1)
    moments = [[r.sum(), r @ q], [r @ q, r @ q**2]]
    a, b = np.linalg.solve(moments, [1, 3 / (d + 2)])
    return j / n, r * (a + b * q)


def nonlocal_symbol(rule, delta, k):
    s, shares = rule[0] * delta, rule[1]
    d, square = s.shape[1], (s**2).sum(1)
    bond = (s.T * shares * 2 * np.sin(s @ k / 2) ** 2 / square**2) @ s
    b = d * (shares * np.sin(s @ k) / square) @ s
    return 2 * d * (d + 2) * MU * bond + (LAMBDA - MU) * np.outer(b, b)


def galerkin_symbol(symbol, h, k, reach):
    aliases = k + 2 * np.pi / h * list(itertools.product(range(-reach, reach + 1), repeat=len(h)))
    return sum(symbol(alias) * np.prod(np.sinc(alias * h / 2 / np.pi) ** 8) for alias in aliases)


def local_symbol(k):
    return MU * (k @ k) * np.eye(len(k)) + (LAMBDA + MU) * np.outer(k, k)


def smallest_ratio(symbols):
    return scipy.linalg.eigvalsh(symbols["collocation"], symbols["galerkin"])[0]


@pytest.mark.parametrize("cells", [(10, 14), (6, 7, 8)])
@pytest.mark.parametrize("beta", [0, 1, 3.5])
def test_the_nonlocal_symbol_is_the_integral_at_any_wave_length(server, cells, beta):
    d = len(cells)
    waves = np.outer([1e-7, 0.3, 2.1, 9, 30], [3, -4, 2][:d]) * cells[0] / 10
    job = job_of(cells, 2, kernel={"type": "power", "exponent": beta})
    answer = analyse(server, job, waves)
    rule = ball_rule(d, beta, 60)
    for k, symbols in zip(waves, answer["symbols"]):
        assert_close(symbols["local"], local_symbol(k), 1e-14)
        assert_close(symbols["nonlocal"], nonlocal_symbol(rule, answer["horizon"], k), 1e-10)
    for kind in KINDS:
        assert_close(answer["symbols"][0][kind], local_symbol(waves[0]), 1e-7)


def test_a_wave_far_shorter_than_the_grid_is_integrated_too(server):
    k = np.array([1900.0, -700])
    answer = analyse(server, job_of((10, 10), 1), [k])
    want = nonlocal_symbol(ball_rule(2, 1, 300), 0.1, k)
    assert_close(answer["symbols"][0]["nonlocal"], want, 1e-9)


@pytest.mark.parametrize(
    "cells, scheme, reach",
    [
        ((10, 14), "collocation", 6),
        ((10, 14), "quasi_discrete", 8),
        ((6, 7, 8), "quasi_discrete", 6),
    ],
)
def test_the_galerkin_symbol_is_the_sum_over_aliases(server, cells, scheme, reach):
    d, h = len(cells), 1 / np.array(cells)
    rule = ball_rule(d, 1, 110) if scheme == "collocation" else lattice_rule(d, 3)
    waves = np.array([[0.4, -1, 0.2], [3.1, 2.9, -3], [0, np.pi, 0]])[:, :d] / h
    answer = analyse(server, job_of(cells, 1.7, scheme=scheme), [*waves, waves[0] + 4 * np.pi / h])
    for k, symbols in zip(waves, answer["symbols"]):
        assert_close(symbols["nonlocal"], nonlocal_symbol(rule, 1.7 * h[0], k), 1e-11)
        want = galerkin_symbol(lambda alias: nonlocal_symbol(rule, 1.7 * h[0], alias), h, k, reach)
        assert_close(symbols["galerkin"], want, 2e-7)
    for kind in ("collocation", "galerkin"):
        assert_close(answer["symbols"][3][kind], answer["symbols"][0][kind], 1e-11)


@pytest.mark.parametrize("scheme", ["collocation", "quasi_discrete"])
def test_a_horizon_of_zero_gives_classical_elasticity(server, scheme):
    k, h = np.array([20.0, -31]), np.array([1 / 8, 1 / 12])
    symbols, still = analyse(server, job_of((8, 12), 0, scheme=scheme), [k, 0 * k])["symbols"]
    assert_close(symbols["nonlocal"], local_symbol(k), 1e-12)
    assert_close(symbols["galerkin"], galerkin_symbol(local_symbol, h, k, 40), 2e-7)
    assert not np.any([still[kind] for kind in KINDS])


@pytest.mark.parametrize(
    "cells, ratio, poisson, scheme",
    [
        ((16, 32), 1, 0.4, "collocation"),
        ((16, 16), 3, 0.1, "collocation"),
        ((16, 20), 2, 0.495, "quasi_discrete"),
        ((8, 8, 10), 1.5, 0.45, "collocation"),
    ],
)
def test_stability_is_the_least_eigenvalue_and_is_where_it_says(
    server, cells, ratio, poisson, scheme
):
    job = job_of(cells, ratio, scheme=scheme, material={"young": 1, "poisson": poisson})
    stability = analyse(server, job)["stability"]
    others = np.random.default_rng(5).uniform(-np.pi, np.pi, (300, len(cells))) * cells
    found, *rest = analyse(server, job, [stability["wavevector"], *others])["symbols"]
    assert 0 < stability["constant"] == pytest.approx(smallest_ratio(found), rel=1e-9)
    assert stability["constant"] <= min(map(smallest_ratio, rest)) * (1 + 1e-3)
    assert (np.abs(stability["wavevector"]) <= np.pi * np.array(cells) * (1 + 1e-15)).all()


def test_stability_does_not_depend_on_the_units(server):
    tiny = job_of((8, 8), 1, material={"lambda": LAMBDA * 1e11, "mu": MU * 1e11})
    tiny["grid"]["max"] = [1e-9, 1e-9]
    want = analyse(server, job_of((8, 8), 1))["stability"]["constant"]
    assert analyse(server, tiny)["stability"]["constant"] == pytest.approx(want, rel=1e-7)


@pytest.mark.parametrize(
    "body, pointers",
    [
        ([], [""]),
        ({}, ["/job"]),
        ({"job": make_job(), "wavevectors": [3, 4]}, ["/wavevectors/0", "/wavevectors/1"]),
        ({"job": make_job(), "wavevectors": [[1, 2, 3]]}, ["/wavevectors/0"]),
        ({"job": make_job(), "wavevectors": [[None, 1]]}, ["/wavevectors/0/0"]),
        ({"job": make_job(), "wavevectors": [["1", 1e300]]}, ["/wavevectors/0"]),
        ({"job": make_job(), "wavevectors": [[1, 2]] * 1001}, ["/wavevectors"]),
        ({"job": make_job(), "wavevector": [[1, 2]], "a/b": 1}, ["/wavevector", "/a~1b"]),
        ({"job": make_job(kernel="cone"), "wavevectors": 3}, ["/job/kernel", "/wavevectors"]),
        ({"job": make_job(boundary=[{"on": "all", "displacement": [0, 0]}])}, ["/job/scheme"]),
    ],
)
def test_every_fault_is_named(server, body, pointers):
    answer = server.post("/v1/symbol", body)
    assert answer.status == 422
    assert [fault["pointer"] for fault in answer.json["errors"]] == pointers


@pytest.mark.parametrize(
    "body",
    [
        {"job": job_of((16, 16), 600)},
        {"job": job_of((16, 16), 3), "wavevectors": [[1e9, 0]]},
        {"job": job_of((8, 8, 8), 2, scheme="quasi_discrete", quadrature_points=60)},
    ],
)
def test_too_much_work_is_refused_before_it_starts(server, body):
    answer = server.post("/v1/symbol", body)
    assert answer.status == 422
    assert "the limit is 4 s" in answer.json["detail"]
