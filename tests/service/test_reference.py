"""The cases of tests/reference, whose answers come from a separate model and from closed forms."""
import json

import numpy as np
import pytest
from support.daemon import ROOT


def load(name):
    cases = json.loads((ROOT / "tests/reference" / f"{name}.json").read_text())
    return [
        pytest.param(case, method, id=f"{name}: {case['name']}" + (f", {method}" if method else ""))
        for case in cases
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


@pytest.mark.parametrize("case, method", load("solve") + load("study") + load("surfaces"))
def test_the_answer_matches_the_reference(server, case, method):
    if "route" in case:
        answer = server.post(case["route"], case["body"])
        assert answer.status == 200, answer.body
        document = answer.json
    elif method:
        document = server.solve({**case["job"], "solver": {"method": method}})
        assert document["result"]["solver"]["method"] == method
    else:
        document = server.solve(case["job"])
    for path, want in case["expect"].items():
        check(pick(document, path), want, path)


@pytest.mark.parametrize("case, _", load("invalid"))
def test_a_wrong_job_is_refused_at_its_fault_alone(server, case, _):
    answer = server.post("/v1/jobs", case["job"])
    assert answer.status == 422, answer.body
    pointers = [error["pointer"] for error in answer.json["errors"]]
    assert pointers and all(pointer.startswith(case["refused"]) for pointer in pointers), pointers
