"""The memory estimate is never below the measured peak, and above 100 MB at most twice it."""
import pytest

from support.daemon import SANITIZED, Daemon, make_job
from support.operating import ALL_IN_CHILDREN

RING = "(x-0.5)^2 + (y-0.5)^2 < 0.25 && (x-0.5)^2 + (y-0.5)^2 > 0.04"
HELD = [{"on": "ymin", "displacement": [0, 0]}, {"on": "ymax", "traction": [1, 0]}]
CHOLMOD, UMFPACK = ({"solver": {"method": method}} for method in ("cholmod", "umfpack"))

JOBS = {
    "tiny": make_job(),
    "box": make_job((900, 1100)),
    "cube": make_job((80, 70, 90)),
    "ring": make_job((1000, 1000), domain=RING, material={"young": 1, "poisson": 0}),
    "wide horizon": make_job((256, 256), horizon={"length": 1}),
    "study": make_job(
        (256, 256), exact=["sin(x*y)", 0], body_force="manufactured_nonlocal", study={"levels": 3}
    ),
    "cholmod": make_job((64, 64), **CHOLMOD),
    "cholmod, ring": make_job((100, 100), horizon={"ratio": 2}, domain=RING, **CHOLMOD),
    "cholmod, 3D": make_job((10, 10, 10), **CHOLMOD),
    "umfpack": make_job((48, 48), **UMFPACK),
    "umfpack, 3D": make_job((7, 7, 7), **UMFPACK),
    "umfpack, λ = μ": make_job((12, 12, 12), material={"lambda": 1, "mu": 1}, **UMFPACK),
    "meshfree": make_job((500, 500), boundary=HELD),
    "meshfree, cholmod": make_job((72, 72), boundary=HELD, **CHOLMOD),
    "meshfree, umfpack": make_job((56, 56), boundary=HELD, **UMFPACK),
}

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitizer's own memory is in no estimate")


@pytest.fixture(scope="module")
def isolating(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("estimates"), *ALL_IN_CHILDREN, "--threads", 2) as daemon:
        yield daemon


@pytest.mark.parametrize("name", JOBS)
def test_the_estimate_covers_the_peak(isolating, name):
    document = isolating.solve(JOBS[name])
    peak, estimate = document["usage"]["peak_memory_bytes"], document["estimate"]
    assert peak <= estimate["memory_bytes"]
    assert peak <= 100e6 or estimate["memory_bytes"] <= 2 * peak
    assert estimate["unknowns"] == document["result"]["unknowns"]
    assert estimate["method"] == document["result"]["solver"]["method"]
