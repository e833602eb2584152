"""Derived body forces give the errors that forces worked out by hand give.

The solution is a sum of waves v sin(k·x + phase), which the operator multiplies by its symbol. The
symbol comes from SciPy's quadrature of Bessel functions against the kernel.
"""
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import hyp0f1

from support.daemon import make_job

LAMBDA, MU = 2.5, 1.0
WAVES = [([1, -2, 0.5], [3, 2, -1], 0.3), ([0.5, 1, 1], [-1, 4, 2], 1.1)]
KERNELS = {
    "inverse": ("inverse", lambda r: 1 / r),
    "constant": ("constant", lambda r: 1),
    "conical": ("conical", lambda r: 1 - r),
    "gaussian": ("gaussian", lambda r: np.exp(-4 * r * r)),
    "power": ({"type": "power", "exponent": 3.5}, lambda r: r**-3.5),
    "formula": ({"type": "formula", "rho": "r < 0.5 ? 3 : 1"}, lambda r: 3 if r < 0.5 else 1),
}


def symbol(rho, delta, k):
    d, square = len(k), k @ k

    def mean(function):
        def moment(f):
            return quad(lambda r: rho(r) * r ** (d + 1) * f(r), 0, 1, points=[0.5])[0]

        return moment(lambda r: function(square * (delta * r) ** 2)) / moment(lambda r: 1)

    def defect(n, x2):
        """(1 - the mean of cos(x s₁) over the sphere in n dimensions) / x², times 2n."""
        return 1 - x2 / (4 * n + 8) if x2 < 1e-4 else 2 * n * (1 - hyp0f1(n / 2, -x2 / 4)) / x2

    across = mean(lambda x2: defect(d + 2, x2))
    along = (d + 2) * mean(lambda x2: defect(d, x2)) - (d - 1) * across
    dilatation = mean(lambda x2: hyp0f1(d / 2 + 1, -x2 / 4))
    coupling = MU * (along - across) + (LAMBDA - MU) * dilatation**2
    return MU * across * square * np.eye(d) + coupling * np.outer(k, k)


def formulas(d, matrix_of):
    def terms(axis):
        for v, k, phase in WAVES:
            amplitude = (matrix_of(np.array(k[:d], float)) @ v[:d])[axis]
            angle = "+".join(f"({number})*{name}" for number, name in zip(k[:d], "xyz"))
            yield f"({float(amplitude)!r})*sin({angle}+{phase})"

    return ["+".join(terms(axis)) for axis in range(d)]


def errors(server, d, **settings):
    job = make_job(
        (8, 10) if d == 2 else (6, 6, 7),
        material={"lambda": LAMBDA, "mu": MU},
        exact=formulas(d, lambda k: np.eye(d)),
        study={"levels": 4 if d == 2 else 2},
        **settings,
    )
    return [level["errors"]["l2"] for level in server.solve(job)["result"]["study"]["levels"]]


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("name", KERNELS)
def test_the_nonlocal_force_of_any_kernel(server, d, name):
    kernel, rho = KERNELS[name]
    settings = {"kernel": kernel, "horizon": {"length": 0.25}}
    by_hand = errors(server, d, body_force=formulas(d, lambda k: symbol(rho, 0.25, k)), **settings)
    derived = errors(server, d, body_force="manufactured_nonlocal", **settings)
    assert derived == pytest.approx(by_hand, rel=0.01)
    assert by_hand[-1] < by_hand[-2] / 3


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("scheme", ["collocation", "quasi_discrete"])
def test_the_local_force_in_either_scheme(server, d, scheme):
    settings = {"scheme": scheme, "horizon": {"ratio": 1.5}}
    force = formulas(d, lambda k: MU * (k @ k) * np.eye(d) + (LAMBDA + MU) * np.outer(k, k))
    by_hand = errors(server, d, body_force=force, **settings)
    derived = errors(server, d, body_force="manufactured_local", **settings)
    assert derived == pytest.approx(by_hand, rel=0.01)
    assert by_hand[-1] < by_hand[-2] / 3


@pytest.mark.parametrize("scheme", ["collocation", "quasi_discrete"])
@pytest.mark.parametrize("horizon", [{"length": "sqrt(h)"}, {"length": "h^3"}, {"ratio": 2}])
def test_the_papers_nonlocal_force_as_the_horizon_shrinks(server, scheme, horizon):
    job = server.get("/v1/examples/paper-fixed-horizon").json
    job.update(scheme=scheme, horizon=horizon, study={"levels": 4})
    by_hand, derived = (
        [level["errors"]["l2"] for level in server.solve(variant)["result"]["study"]["levels"]]
        for variant in (job, {**job, "body_force": "manufactured_nonlocal"})
    )
    assert derived == pytest.approx(by_hand, rel=0.01)
