"""What the solver promises, seen through the server."""
import io
import math

import numpy as np
import pytest

from support.daemon import SANITIZED, make_job

RING = "(x-0.5)^2 + (y-0.5)^2 < 0.24 && (x-0.5)^2 + (y-0.5)^2 > 0.09"
ITERATIVE = {"method": "iterative"}
large = pytest.mark.skipif(SANITIZED, reason="sanitizers multiply the memory and the time")


def field(server, document, name):
    return np.load(io.BytesIO(server.get(f"/v1/jobs/{document['id']}/fields/{name}.npy").body))


def test_iterations_stay_flat_on_a_box_of_any_size(server):
    for cells in (32, 61, 128, 257, 401):
        solver = server.solve(make_job((cells, cells), solver=ITERATIVE))["result"]["solver"]
        assert solver["iterations"] <= 25
        assert solver["history"][-1] == solver["relative_residual"] <= 1e-10


def test_iterations_grow_only_as_the_root_of_lambda_over_mu(server):
    for ratio in (1e2, 1e4, 1e6):
        job = make_job((48, 48), material={"lambda": ratio, "mu": 1}, solver=ITERATIVE)
        assert server.solve(job)["result"]["solver"]["iterations"] <= 11 * math.sqrt(ratio)


@large
def test_second_order_holds_on_the_finest_grids_within_the_memory(server):
    documents = [server.solve(make_job((cells, cells))) for cells in (1024, 2048)]
    errors = [document["result"]["errors"]["l2"] for document in documents]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.01)
    for document in [*documents, server.solve(make_job((128, 128, 128)))]:
        assert document["result"]["solver"]["method"] == "iterative"
        assert document["usage"]["peak_memory_bytes"] <= 120 * document["result"]["unknowns"]


def test_a_start_from_a_coarser_grid_leaves_no_trace_in_the_answer(server):
    job = make_job((200, 180), horizon={"ratio": 1}, domain=RING)
    direct = server.solve({**job, "solver": {"method": "cholmod"}})
    iterative = server.solve({**job, "solver": ITERATIVE})
    assert iterative["result"]["solver"]["history"][0] < 1e-2
    wanted = field(server, direct, "displacement")
    assert np.abs(field(server, iterative, "displacement") - wanted).max() < 1e-7 * wanted.max()


@pytest.mark.parametrize("power", [1, 8])
def test_exact_may_be_singular_in_the_middle_of_a_hole(server, power):
    # A gradient of a harmonic function solves the equations at any horizon.
    angle = "atan2(y-0.5, x-0.5)"
    radius = "sqrt((x-0.5)^2 + (y-0.5)^2)"
    exact = [f"{wave}({power}*{angle}) / {radius}^{power}" for wave in ("cos", "sin")]
    document = server.solve(make_job((96, 96), domain=RING, exact=exact))
    assert document["result"]["errors"]["relative_l2"] < 0.02
    displacement = field(server, document, "displacement")
    assert np.isnan(displacement[48, 48]).all()
    stress = field(server, document, "stress")
    assert np.isfinite(stress[48, 76:]).all()
    dilatation = field(server, document, "dilatation")[48, 86, 0]
    assert abs(dilatation) < 0.01 * np.abs(stress[48, 86]).max()


@pytest.mark.parametrize(
    "settings, pointer, place",
    [
        ({"body_force": [0, "1 / (x - 0.25)"]}, "/body_force/1", "0.25"),
        ({"constraint": ["sqrt(x)", 0]}, "/constraint/0", "-0."),
        ({"exact": ["1 / (y - 0.5)", 0], "constraint": [0, 0]}, "/exact/0", "0.5"),
        ({"exact": ["sqrt(abs(x - 0.5) - 0.001)", 0]}, "/exact/0", "0.5"),
        ({"domain": "x > 0.5 ? 1 : sqrt(x - 0.3)"}, "/domain", "0.0625"),
    ],
)
def test_a_formula_that_is_not_finite_fails_with_the_formula_and_the_point(
    server, settings, pointer, place
):
    document = server.run(make_job(**settings))
    assert document["status"] == "failed"
    (fault,) = document["error"]["errors"]
    value = settings[pointer.split("/")[1]]
    formula = value if isinstance(value, str) else value[int(pointer[-1])]
    assert fault["pointer"] == pointer
    assert formula in fault["detail"]
    assert place in fault["detail"].replace(formula, "")


def test_a_solve_that_misses_its_tolerance_has_failed(server):
    document = server.run(make_job(solver={**ITERATIVE, "max_iterations": 3}))
    assert document["status"] == "failed"
    assert document["error"]["errors"][0]["pointer"] == "/solver/max_iterations"


@pytest.mark.parametrize("method", ["cholmod", "umfpack", "iterative"])
def test_a_tolerance_below_rounding_succeeds_at_the_floor_and_says_so(server, method):
    result = server.solve(make_job(solver={"method": method, "tolerance": 1e-30}))["result"]
    assert 0 < result["solver"]["relative_residual"] < 1e-14
    assert any("rounding" in warning for warning in result["warnings"])


@pytest.mark.parametrize("method", ["cholmod", "umfpack", "iterative"])
def test_no_load_gives_no_displacement(server, method):
    document = server.solve(make_job(body_force=[0, 0], solver={"method": method}))
    assert not field(server, document, "displacement").any()


def test_numbers_beyond_double_precision_are_not_passed_off_as_a_result(server):
    document = server.run(make_job(body_force=[1e300, 0], material={"young": 1e-9, "poisson": 0}))
    assert document["status"] == "failed"
    assert "other units" in document["error"]["detail"]


def test_a_refused_lattice_names_one_that_works(server):
    job = make_job(scheme="quasi_discrete", horizon={"ratio": 6}, quadrature_points=3)
    (fault,) = server.post("/v1/estimate", job).json["errors"]
    assert "blind" in fault["detail"] and "quadrature_points to 6" in fault["detail"]
    server.solve({**job, "quadrature_points": 6})
    job.update(horizon={"ratio": 1}, quadrature_points=1)
    assert "negative weights" in server.post("/v1/estimate", job).json["errors"][0]["detail"]


@pytest.mark.parametrize("poisson", [0.4, 0.495, 0.4999])
def test_the_local_force_stays_accurate_when_nearly_incompressible(server, poisson):
    job = make_job(
        (8, 16),
        horizon={"ratio": 1},
        material={"young": 1, "poisson": poisson},
        exact=["sin(pi*x)^2 * sin(2*pi*y)", "-sin(2*pi*x) * sin(pi*y)^2"],
        study={"levels": 4},
    )
    by_hand = [
        "-2*mu*pi^2 * sin(2*pi*y) * (2*cos(2*pi*x) - 1)",
        "2*mu*pi^2 * sin(2*pi*x) * (2*cos(2*pi*y) - 1)",
    ]
    wanted, derived = (
        server.solve({**job, "body_force": force})["result"]["study"]["levels"]
        for force in (by_hand, "manufactured_local")
    )
    for first, second in zip(wanted, derived):
        assert second["errors"]["l2"] == pytest.approx(first["errors"]["l2"], rel=0.01)


def test_the_local_force_needs_exact_only_inside_a_meshfree_body(server):
    exact = ["x^4.5", 0]
    job = make_job(exact=exact, boundary=[{"on": "all", "displacement": exact}])
    wanted, derived = (
        server.solve({**job, "body_force": force})["result"]["errors"]["l2"]
        for force in (["-(lambda + 2*mu) * 4.5 * 3.5 * x^2.5", 0], "manufactured_local")
    )
    assert derived == pytest.approx(wanted, rel=0.01)
