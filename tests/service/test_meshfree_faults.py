"""A wrong model gets an error or a warning that says what is wrong, and where."""
import json

import numpy as np
import pytest

from support.daemon import make_job
from support.downloads import field
from support.parts import CLAMP, PULL, forces, symmetry

ROLLER = symmetry(2)[0]
STIFF = {"young": 10, "poisson": 0.3}
CUT = [{"points": [[0.5, 0], [0.5, 1]]}]


def plate(boundary=(CLAMP, PULL), cells=(24, 24), **settings):
    return make_job(cells, boundary=list(boundary), **settings)


def block(boundary, **settings):
    return make_job((8, 8, 8), boundary=boundary, **settings)


def crack(*points):
    return [{"points": list(points)}]


TWIST = {"on": "zmax", "traction": ["0.5-y", "x-0.5", 0]}
ERRORS = [
    (plate([CLAMP, {**PULL, "where": "y>2"}]), "/boundary/1", "selects no face"),
    (plate(domain="x<0.8"), "/boundary/1", "does not reach"),
    (plate([PULL]), "/boundary", "translation along x"),
    (plate([ROLLER, {"on": "xmax", "traction": [1, 0.2]}]), "/boundary", "translation along y"),
    (plate([{"at": [0, 0], "displacement": [0, 0]}, PULL]), "/boundary", "about z at (0, 0)"),
    (block([symmetry(3)[2], TWIST]), "/boundary", "rotation about z"),
    (plate(cracks=CUT), "/boundary", "cut-off piece around (0.75, 0.5)"),
    (plate(domain="abs(x-0.52)>0.005"), "/boundary", "cut-off piece"),
    (plate(domain="abs(x-0.5)>0.1 || abs(y-0.5)<0.01"), "/boundary", "too thin"),
    (plate(domain="abs(y-0.5)<0.01"), "/domain", "too thin"),
    (plate(domain="sqrt(x-0.5)"), "/domain", "sqrt(x-0.5)"),
    (plate(horizon={"ratio": 1.2}), "/horizon", "The ratio 1.5 would do"),
    (block(symmetry(3), horizon={"ratio": 1}), "/horizon", "too small"),
    (plate(horizon={"ratio": 900}), "/horizon", "bonds"),
    (plate(cracks=crack([2, 0], [2, 1])), "/cracks/0", "outside"),
    (plate(cracks=crack([0.2, 0], [0.6, 0])), "/cracks/0", "along its surface"),
    (plate(domain="x^2+y^2>0.2", cracks=crack([0.1, 0.1], [0.2, 0.2])), "/cracks/0", "outside"),
    (block(symmetry(3), cracks=crack([2, 0, 0], [2, 1, 0], [2, 0, 1])), "/cracks/0", "outside"),
    (
        plate([CLAMP, {"at": [0.1, 0.1], "force": [1, 0]}], domain="x^2+y^2>0.2"),
        "/boundary/1/at",
        "outside",
    ),
    (plate([CLAMP, {"on": "xmax", "traction": ["log(y-0.5)", 0]}]), "/boundary/1", "log(y-0.5)"),
    (plate(regions=[{"where": "sqrt(x-0.5)", "material": STIFF}]), "/regions/0", "sqrt(x-0.5)"),
]


@pytest.mark.parametrize("job, pointer, words", ERRORS, ids=[words for *_, words in ERRORS])
def test_a_wrong_model_is_refused_at_once(server, job, pointer, words):
    answer = server.post("/v1/jobs", job)
    assert answer.status == 422, answer.body
    error = answer.json["errors"][0]
    assert error["pointer"].startswith(pointer) and words in error["detail"], error


def test_a_large_wrong_model_fails_in_the_same_words(server):
    document = server.run(plate([PULL], cells=(600, 600)))
    assert document["status"] == "failed"
    assert "translation along x" in json.dumps(document["error"])


WARNINGS = [
    (plate([ROLLER, PULL]), "can move freely: translation along y."),
    (plate([CLAMP, {"on": "xmin", "traction": [1, 0]}]), "condition 1 has no effect"),
    (plate([CLAMP], cracks=CUT), "cut-off piece around (0.75, 0.5) can move freely"),
    (plate(domain="abs(x-0.5)>0.1 || abs(y-0.52)<0.025"), "less than two cells thick"),
    (plate(domain="abs(y-0.5)<0.09", solver={"check": False}), "less than two horizons thick"),
    (plate([CLAMP], domain="x<0.5 || abs(y-0.52)<0.01"), "less than a cell thick"),
    (plate(domain="abs(x-0.52)>0.005 || y>0.5"), "a hole or slot near"),
    (plate(domain="(x-0.5)^2+(y-0.5)^2>0.0001"), "a hole or slot near"),
    (block(symmetry(3), domain="z<0.5", solver={"check": False}), "less than two horizons thick"),
    (plate(regions=[{"where": "x>2", "material": STIFF}]), "region 0 holds no node"),
    (plate(regions=[{"where": "abs(x-0.5)<0.01", "material": STIFF}]), "a layer of material"),
    (plate(cracks=crack([0.5, 0], [0.5, 0.9])), "K and J are unreliable"),
    (
        plate(cracks=crack([0.5, 0], [0.5, 0.5]), regions=[{"where": "x>0.5", "material": STIFF}]),
        "on or beside an interface",
    ),
    (plate([CLAMP, {"on": "xmax", "pressure": 1}], cracks=crack([0.5, 0], [0.5, 0.5])), "overlap"),
    (plate(material={"young": 1, "poisson": 0.495}), "nearly incompressible"),
]


@pytest.mark.parametrize("job, words", WARNINGS, ids=[words for _, words in WARNINGS])
def test_a_doubtful_model_is_solved_with_a_warning(server, job, words):
    warnings = server.solve(job)["result"]["warnings"]
    assert any(words in warning for warning in warnings), warnings


@pytest.mark.parametrize(
    "job",
    [
        plate(cells=(64, 64), domain="(x-0.5)^2+(y-1)^2>0.0625"),
        plate(cells=(32, 48), cracks=crack([0.5, 0], [0.5, 0.5])),
        plate(cells=(32, 32), cracks=crack([0.25, 0], [0.625, 0.375])),
        plate(cells=(32, 32), domain="x<0.5 || y<0.5"),
    ],
    ids=["notch", "crack on a grid line", "crack through nodes", "L-shape"],
)
def test_an_ordinary_model_gets_no_warning(server, job):
    result = server.solve(job)["result"]
    assert result["warnings"] == []
    np.testing.assert_allclose(forces(result).sum(0), 0, atol=1e-8)


@pytest.mark.parametrize("method", ["cholmod", "umfpack", "iterative"])
def test_each_free_piece_keeps_its_strain_and_loses_its_rigid_motion(server, method):
    job = plate(
        [{"on": "ymin", "traction": [0, -1]}, {"on": "ymax", "traction": [0, 1.01]}],
        material={"young": 1, "poisson": 0},
        domain="abs(x-0.5)>0.125",
        solver={"method": method},
    )
    document = server.solve(job)
    assert sum("rigid motion was removed" in text for text in document["result"]["warnings"]) == 2
    y = np.linspace(0, 1, 25)
    want = y + 0.005 * y**2 - (0.5 + 0.005 / 3)  # the excess load accelerates the piece
    for column in field(server, document, "displacement")[[0, -1]]:
        np.testing.assert_allclose(column, np.c_[0 * y, want], atol=2e-4)


@pytest.mark.parametrize("key", ["domain", "regions", "boundary"])
def test_the_estimate_counts_long_formulas(server, key):
    def seconds(terms):
        where = "hypot(x-0.5,y-0.5)>0.2" + "+0*sin(x)" * terms
        settings = {
            "domain": where,
            "regions": [{"where": where, "material": STIFF}],
            "boundary": [CLAMP, {**PULL, "where": where}],
        }
        return server.post("/v1/estimate", plate(**{key: settings[key]})).json["seconds"]

    assert seconds(1500) > 2 * seconds(0)


def test_a_poissons_ratio_near_minus_one_is_warned_of(server):
    job = make_job(material={"young": 1, "poisson": -0.9, "plane": "stress"}, boundary=[CLAMP])
    assert any("near -1" in warning for warning in server.solve(job)["result"]["warnings"])


def pulled_square(*boundary, **settings):
    material = {"young": 1, "poisson": 0, "plane": "stress"}
    return make_job((32, 32), material=material, boundary=[CLAMP, *boundary], **settings)


@pytest.mark.parametrize("domain", ["hypot(x-0.51, y-1)>0.015", "y<0.99+abs(x-0.51)"])
def test_a_nick_in_a_loaded_surface_is_warned_of(server, domain):
    result = server.solve(pulled_square(PULL, domain=domain))["result"]
    assert result["peak"]["singular"] or any("notch near" in w for w in result["warnings"])


@pytest.mark.parametrize("middle", [0.5, 0.507, 0.515, 0.523])
@pytest.mark.parametrize("depth", [0.2, 0.07])
def test_a_sharp_notch_is_singular_wherever_it_lies(server, middle, depth):
    job = pulled_square(PULL, domain=f"y<{1 - depth}+abs(x-{middle})")
    assert server.solve(job)["result"]["peak"]["singular"]


@pytest.mark.parametrize("earlier", [{"displacement": [None, 0]}, {"traction": [1, None]}])
def test_a_load_that_loses_a_component_is_warned_of(server, earlier):
    job = pulled_square({"on": "xmax", **earlier}, {"on": "xmax", "force": [2, 1]})
    assert any("overrides" in warning for warning in server.solve(job)["result"]["warnings"])
