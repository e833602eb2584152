"""A wrong job gets a pointer to every fault, the cause, and nothing that merely follows."""
import copy

import pytest
from support.daemon import make_job

HELD = {"on": "xmin", "displacement": [0, 0]}
STEEL = {"young": 210e9, "poisson": 0.3}


def faults(server, job):
    answer = server.post("/v1/jobs", job)
    assert answer.status == 422, answer.body
    assert answer.headers["Content-Type"].startswith("application/problem+json")
    found = {error["pointer"]: error["detail"] for error in answer.json["errors"]}
    assert len(found) == len(answer.json["errors"])
    return found


def condition(**settings):
    return {"boundary": [HELD, settings]}


def cube(**settings):
    return {"grid": {"cells": [8, 8, 8]}, **settings}


def polygon(*points):
    return cube(cracks=[{"points": points}])


ONE_FAULT = [
    ({"kernal": "constant"}, "/kernal", 'did you mean "kernel"'),
    ({"bodyForce": [0, 0]}, "/bodyForce", '"body_force"'),
    ({"a/b~": 1}, "/a~1b~0", '"time_limit"'),
    ({"tolerance": 1e-6}, "/tolerance", 'inside "solver"'),
    ({"material": {"young": 1, "nu": 0.3}}, "/material/nu", '"poisson"'),
    ({"material": {"young": 1}}, "/material/poisson", "needed"),
    ({"material": {"Young": 1, "Poisson": 0.5}}, "/material/Poisson", "0.499"),
    ({"material": {**STEEL, "Young": 2}}, "/material/young", "duplicate"),
    ({"material": {"young": 1, "poisson": "0,3"}}, "/material/poisson", "decimal point"),
    ({"material": {"young": 1e300, "poisson": 0}}, "/material/young", "units"),
    ({"material": {"lambda": -1, "mu": 1}}, "/material/lambda", "bulk modulus"),
    ({"material": {"bulk": 1, "shear": 0}}, "/material/shear", "positive"),
    (cube(material={**STEEL, "plane": "strain"}), "/material/plane", "3D"),
    ({"grid": {"cells": [8]}, "exact": ["z", 0, 0], "probes": [[5, 5]]}, "/grid/cells", "2 or 3"),
    ({"grid": {"cells": [8, 1]}}, "/grid/cells/1", "2 cells"),
    ({"grid": {"cells": [8, 8], "max": [1, 1, 1]}}, "/grid/max", "list of 2"),
    ({"grid": {"cells": [8, 8], "min": [0, 2]}, "probes": [[0, 3]]}, "/grid/max/1", "exceed"),
    ({"grid": {"cells": [4096, 4096]}, "study": {"levels": 12}}, "/grid/cells", "finest"),
    ({"horizon": {"ratio": 3, "length": 0.1}}, "/horizon", "not both"),
    ({"horizon": {"ration": 3}}, "/horizon/ration", '"ratio"'),
    ({"horizon": {"length": "3*x"}}, "/horizon/length", "formula in h"),
    ({"horizon": {"length": "h-0.02"}, "study": {"levels": 3}}, "/horizon/length", "0.015625"),
    ({"kernel": "gausian"}, "/kernel", '"gaussian"'),
    ({"kernel": "power"}, "/kernel/exponent", "missing"),
    ({"kernel": {"type": "constant", "exponent": 0}}, "/kernel/exponent", "only"),
    ({"kernel": {"type": "power", "exponent": 1, "rho": "1"}}, "/kernel/rho", "only"),
    ({"kernel": {"exponent": 1}}, "/kernel/type", "missing"),
    ({"kernel": {"type": "formula", "rho": "1-x"}}, "/kernel/rho", "formula in r"),
    ({"scheme": "quasi-discrete", "quadrature_points": 4}, "/scheme", '"quasi_discrete"'),
    ({"quadrature_points": 4}, "/quadrature_points", "quasi_discrete"),
    ({"scheme": "quasi_discrete", "quadrature_points": 0}, "/quadrature_points", "at least 1"),
    ({"scheme": "collocation", "boundary": [HELD]}, "/boundary", "meshfree"),
    ({"boundary": [HELD], "constraint": [0, 0]}, "/constraint", "boundary"),
    ({"parameters": {"h": 1}}, "/parameters/h", "another name"),
    ({"parameters": {"2a": 1}}, "/parameters/2a", "digit"),
    ({"parameters": {"a": "x"}, "exact": ["1/(a-1)", 0]}, "/parameters/a", "number"),
    ({"parameters": {"Load": 1}, "body_force": ["load", 0]}, "/body_force/0", '"Load"'),
    ({"body_force": "manufactured_local"}, "/body_force", '"exact"'),
    ({"body_force": "manufactured_local", "exakt": [0, 0]}, "/exakt", '"exact"'),
    ({"body_force": [0, "1/0"]}, "/body_force/1", "not finite"),
    ({"exact": ["x", "z"]}, "/exact/1", "2D"),
    ({"exact": None}, "/exact", "null"),
    ({"domain": "x^2+y^2-0.25"}, "/domain", "holds everywhere"),
    ({"domain": "x>5", "probes": [[0, 0], [1, 1]]}, "/domain", "no node"),
    ({"domain": "0.2<x<0.8"}, "/domain", "&&"),
    ({"domain": "hypot(x-0.5,y-0.5)>0.2", "probes": [[0.5, 0.5]]}, "/probes/0", "body"),
    ({"probes": [[0, 0], [0.5, 1.001]]}, "/probes/1", "box"),
    ({"solver": {"method": "cg"}}, "/solver/method", '"iterative"'),
    ({"solver": {"tolerance": 0}}, "/solver/tolerance", "between"),
    ({"solver": {"max_iterations": 2.5}}, "/solver/max_iterations", "whole"),
    ({"study": {"levels": 0}}, "/study/levels", "from 1"),
    ({"time_limit": 0}, "/time_limit", "positive"),
    (condition(on="zmax", pressure=1), "/boundary/1/on", "2D"),
    (condition(on=["xmax", "ymx"], pressure=1), "/boundary/1/on/1", '"ymax"'),
    (condition(on="domain", pressure=1), "/boundary/1/on", 'no "domain"'),
    (condition(pressure=1), "/boundary/1/on", "missing"),
    (condition(on="xmax"), "/boundary/1", "sets nothing"),
    (condition(on="xmax", tracton=[1, 0]), "/boundary/1/tracton", '"traction"'),
    (condition(on="xmax", force=[1, 0], pressure=1), "/boundary/1/pressure", "already"),
    (condition(on="xmax", force=["y", 0]), "/boundary/1/force/0", "total"),
    (condition(on="xmax", displacement=[None, None]), "/boundary/1/displacement", "null"),
    (condition(on="xmax", stress=[[1, 0], [0]]), "/boundary/1/stress/1", "list of 2"),
    (condition(at=[1, 1], traction=[1, 0]), "/boundary/1/traction", "no area"),
    (condition(at=[1, 1], where="x>0", force=[1, 0]), "/boundary/1/where", "one node"),
    (condition(at=[2, 1], force=[1, 0]), "/boundary/1/at", "box"),
    ({"cracks": [{"points": [[0, 0.5]]}]}, "/cracks/0/points", "at least 2"),
    ({"cracks": [{"points": [[0, 0.5], [0, 0.5]]}]}, "/cracks/0/points/1", "repeats"),
    (polygon([0, 0, 0], [1, 0, 0], [1, 1, 0.3], [0, 1, 0]), "/cracks/0/points", "not flat"),
    (polygon([0, 0, 0], [0.5, 0.5, 0], [1, 1, 0]), "/cracks/0/points", "no area"),
    ({"regions": [{"material": STEEL}]}, "/regions/0/where", "missing"),
    (
        {"regions": [{"where": "x>0", "material": {**STEEL, "plane": "stress"}}]},
        "/regions/0/material/plane",
        "inherit",
    ),
    (
        {
            "regions": [{"where": "x>0", "material": STEEL}],
            "exact": [0, 0],
            "body_force": "manufactured_local",
        },
        "/body_force",
        "regions",
    ),
]


@pytest.mark.parametrize("settings, pointer, words", ONE_FAULT, ids=[row[1] for row in ONE_FAULT])
def test_one_mistake_gives_one_fault(server, settings, pointer, words):
    found = faults(server, make_job(**settings))
    assert list(found) == [pointer]
    assert words in found[pointer]


def test_every_fault_is_in_one_answer(server):
    job = {
        "grid": {"cells": [0, 8.5]},
        "horizon": {"length": -1},
        "kernel": {"type": "formula", "rho": "0.5-r"},
        "material": {"young": -1, "poisson": 2},
        "body_force": ["q", True],
        "probes": [[0]],
        "solver": {"tolerance": 7, "methd": "auto"},
    }
    assert set(faults(server, job)) == {
        "/grid/cells/0",
        "/grid/cells/1",
        "/horizon/length",
        "/kernel/rho",
        "/material/young",
        "/material/poisson",
        "/body_force/0",
        "/body_force/1",
        "/probes/0",
        "/solver/tolerance",
        "/solver/methd",
    }
    assert set(faults(server, {})) == {"/grid", "/horizon", "/material"}
    assert set(faults(server, [make_job()])) == {""}


def places(value, pointer=""):
    if isinstance(value, (dict, list)):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key, f"{pointer}/{key}"
            yield from places(value[key], f"{pointer}/{key}")


def test_a_value_of_the_wrong_type_is_the_only_fault_wherever_it_stands(server):
    job = make_job(
        name="n",
        grid={"cells": [16, 16], "min": [0, 0], "max": [1, 1]},
        kernel={"type": "power", "exponent": 1},
        scheme="meshfree",
        domain="x>a",
        parameters={"a": 0.1},
        body_force=[0, 0],
        exact=[0, 0],
        probes=[[0.5, 0.5]],
        boundary=[
            {"on": ["domain", "cracks"], "where": 1, "displacement": [0, 0]},
            {"at": [1, 1], "force": [1, 0]},
            {"on": "ymax", "stress": [[1, 0], [0, 0]]},
        ],
        cracks=[{"points": [[0.4, 0.3], [0.7, 0.3]]}],
        regions=[{"where": "x>0.5", "material": copy.copy(STEEL)}],
        solver={"method": "auto", "tolerance": 1e-8, "max_iterations": 100},
        study={"levels": 1},
        time_limit=10,
    )
    assert server.post("/v1/estimate", job).status == 200
    for parent, key, pointer in list(places(job)):
        kept, parent[key] = parent[key], True
        assert list(faults(server, job)) == [pointer]
        parent[key] = kept


def test_each_stated_limit_is_refused_just_beyond_it(server):
    limits = server.get("/v1/info").json["limits"]
    crack = {"points": [[0, 0.5], [0.5, 0.5]]}
    builders = {
        "name_length": ("/name", lambda n: {"name": "é" * n}),
        "formula_length": ("/domain", lambda n: {"domain": "x>0".ljust(n)}),
        "parameters": ("/parameters", lambda n: {"parameters": {f"p{i}": i for i in range(n)}}),
        "object_keys": ("/solver", lambda n: {"solver": {f"k{i}": i for i in range(n)}}),
        "probes": ("/probes", lambda n: {"probes": [[0, 0]] * n}),
        "levels": ("/study/levels", lambda n: {"study": {"levels": n}}),
        "conditions": ("/boundary", lambda n: {"boundary": [HELD] * n}),
        "cracks": ("/cracks", lambda n: {"cracks": [crack] * n}),
        "crack_points": ("/cracks/0/points", lambda n: {"cracks": [{"points": [[0, 0]] * n}]}),
        "regions": ("/regions", lambda n: {"regions": [{"where": 1, "material": STEEL}] * n}),
    }
    for limit, (pointer, build) in builders.items():
        assert str(limits[limit]) in faults(server, make_job(**build(limits[limit] + 1)))[pointer]
    (cause,) = faults(server, [0] * limits["json_values"]).values()
    assert str(limits["json_values"]) in cause
    for limit in ("name_length", "formula_length", "parameters", "probes"):
        job = make_job(**builders[limit][1](limits[limit]))
        assert server.post("/v1/estimate", job).status == 200


def test_a_formula_that_fails_in_the_solve_names_itself_and_the_point(server):
    error = server.run(make_job(exact=["1/x", 0]))["error"]
    assert [fault["pointer"] for fault in error["errors"]] == ["/exact/0"]
    assert '"1/x"' in error["detail"] and "(x, y) = (0, " in error["detail"]
