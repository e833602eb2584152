"""The cases of tests/reference, whose answers come from a separate model and from closed forms."""
import json

import numpy as np
import pytest
from support.daemon import ROOT


def load(*names, refused=False):
    return [
        pytest.param(case, method, id=f"{name}: {case['name']}" + (f", {method}" if method else ""))
        for name in names
        for case in json.loads((ROOT / "tests/reference" / f"{name}.json").read_text())
        if ("refused" in case) == refused
        for method in case.get("methods", [None])
    ]


def pick(document, path):
    for step in path.split("."):
        document = document[int(step)] if isinstance(document, list) else document[step]
    return document


def check(got, want, path):
    assert want.keys() in ({"value", "rtol"}, {"equals"}, {"min"}, {"max"}, {"min", "max"})
    if "value" in want:
        assert np.shape(got) == np.shape(want["value"]), path
        bound = want["rtol"] * np.max(np.abs(want["value"]))
        np.testing.assert_allclose(got, want["value"], rtol=0, atol=bound, err_msg=path)
    elif "equals" in want:
        assert got == want["equals"], path
    else:
        assert want.get("min", -np.inf) <= got <= want.get("max", np.inf), path


def uploaded(server, value):
    """With ids in place of the paths of files."""
    if isinstance(value, list):
        return [uploaded(server, item) for item in value]
    if not isinstance(value, dict):
        return value
    value = {key: uploaded(server, item) for key, item in value.items()}
    if "file" in value:
        value["file"] = server.upload((ROOT / "tests/reference" / value["file"]).read_bytes())["id"]
    return value


@pytest.mark.parametrize(
    "case, method", load("solve", "study", "surfaces", "trust", "parts", "fracture")
)
def test_the_answer_matches_the_reference(server, case, method):
    case = uploaded(server, case)
    if "route" in case:
        answer = server.post(case["route"], case["body"])
        assert answer.status == 200, answer.body
        document = answer.json
    elif method:
        document = server.solve({**case["job"], "solver": {"method": method}})
        assert document["result"]["solver"]["method"] == method
    else:
        document = server.solve(case["job"])
    if case.get("warned") == "unless right" and document["result"]["warnings"]:
        return
    if isinstance(case.get("warned"), bool):
        assert bool(document["result"]["warnings"]) == case["warned"]
    for path, want in case["expect"].items():
        check(pick(document, path), want, path)


@pytest.mark.parametrize("case, _", load("invalid", "parts", "fracture", refused=True))
def test_a_wrong_job_is_refused_at_its_fault_alone(server, case, _):
    answer = server.post("/v1/jobs", uploaded(server, case["job"]))
    assert answer.status == 422, answer.body
    pointers = [error["pointer"] for error in answer.json["errors"]]
    assert pointers and all(pointer.startswith(case["refused"]) for pointer in pointers), pointers
