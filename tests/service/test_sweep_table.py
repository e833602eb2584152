"""How a sweep's values reach its jobs, and its jobs' results the table."""
import csv
import io

import pytest
from support.daemon import make_job, wait_until


def run_sweep(server, job, vary):
    answer = server.post("/v1/sweeps?wait=30", {"job": job, "vary": vary})
    assert answer.status == 201, answer.body
    path = answer.headers["Location"]
    wait_until(lambda: server.get(path).json["finished"], "the sweep to end")
    table = server.get(f"{path}/table.csv").body.decode()
    return server.get(path).json["rows"], list(csv.DictReader(io.StringIO(table, newline="")))


def test_pointers_replace_add_and_remove_values(server):
    job = make_job((4, 4), Kernel="conical", parameters={"a": 1, "A": 2})
    vary = {
        "/grid/cells/1": [5, 6],
        "/parameters/A": [7],
        "/Solver/method": ["umfpack"],
        "/kernel": ["constant", None],
    }
    rows, _ = run_sweep(server, job, vary)
    jobs = [server.get(f"/v1/jobs/{row['id']}").json["job"] for row in rows]
    assert [(job["grid"]["cells"][1], job["kernel"]) for job in jobs] == [
        (5, "constant"),
        (5, "inverse"),
        (6, "constant"),
        (6, "inverse"),
    ]
    assert jobs[0]["parameters"] == {"a": 1, "A": 7}
    assert jobs[0]["solver"]["method"] == "umfpack"


@pytest.mark.parametrize(
    "vary, pointer, words",
    [
        ({"/material/poisson": [0.1, 0.7]}, "/vary/~1material~1poisson/1", "2 of 2"),
        ({"/grid": [{"cells": [4, 0]}]}, "/vary/~1grid/0/cells/1", '{"/grid":{"cells":[4,0]}}'),
        ({"/material/poison": [0.1]}, "/vary/~1material~1poison/0", 'did you mean "poisson"'),
        ({"/grid/max": [[1, 1], [0.4, 1]]}, "/job/probes/0", "[0.4,1]"),
        ({"/grid/cells/2": [4]}, "/vary/~1grid~1cells~12/0", "no list with an entry 2"),
        ({"/horizon/ratio/x": [4]}, "/vary/~1horizon~1ratio~1x/0", "plain value"),
        ({"material.poisson": [0.1]}, "/vary/material.poisson", "JSON pointer"),
        ({"/name": []}, "/vary/~1name", "at least one"),
        ({"/horizon/ratio": [1], "/horizon": [{"ratio": 2}]}, "/vary/~1horizon", "overwrite"),
        ({"/name": ["a"] * 40, "/time_limit": [1] * 40}, "/vary", "1600"),
        ({}, "/vary", "from 1"),
    ],
)
def test_a_wrong_sweep_is_refused_at_its_place(server, vary, pointer, words):
    answer = server.post("/v1/sweeps", {"job": make_job(probes=[[0.5, 0.5]]), "vary": vary})
    assert answer.status == 422
    assert [error["pointer"] for error in answer.json["errors"]] == [pointer]
    assert words in answer.json["detail"]


def test_the_table_has_the_numbers_of_each_result_whatever_the_others_hold(server):
    vary = {"/probes": [[], [[0.5, 0.5], [0.2, 0.3]]], "/exact/0": ["x*y", "1/x"]}
    rows, table = run_sweep(server, make_job((4, 4), exact=[0, 0]), vary)
    assert [line["id"] for line in table] == [row["id"] for row in rows]
    assert [line["status"] for line in table] == ["succeeded", "failed"] * 2
    assert all(None not in line and None not in line.values() for line in table)
    assert "not finite" in table[1]["error"]
    assert table[0]["probes.1.von_mises"] == table[1]["errors.l2"] == ""
    result = server.get(f"/v1/jobs/{rows[2]['id']}").json["result"]
    assert float(table[2]["probes.1.stress.0.1"]) == result["probes"][1]["stress"][0][1]
    assert float(table[2]["errors.l2"]) == result["errors"]["l2"]
    assert float(table[2]["peak.von_mises"]) == result["peak"]["von_mises"]
    assert float(table[2]["seconds"]) == result["seconds"]["total"]


def test_text_stays_text_in_a_spreadsheet(server):
    plain = ['a, "b";\nc', "梁"]
    guarded = ["=1+1", "+A1", "-x", "@SUM(A1)", "\t=1", " =1", "007", "1/2"]
    vary = {"/name": plain + guarded, "/material/poisson": [-0.25]}
    _, table = run_sweep(server, make_job((4, 4)), vary)
    assert [line["/name"] for line in table] == plain + ["'" + text for text in guarded]
    assert table[0]["/material/poisson"] == "-0.25"
