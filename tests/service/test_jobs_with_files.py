"""How the server takes, refuses, keeps and runs jobs that name files."""
import io

import numpy as np
import pytest
from scipy.io import mmread

from support.daemon import SANITIZED, Daemon, make_job
from support.operating import ADA, BOB, BOSS, occupy, problem, tokens_flag
from support.shapes import block, inp, npy, stl

BAR = inp(block((4, 1, 1), (2, 1, 1)), wall=0, tip=-1)
HELD = {"on": {"set": "wall"}, "displacement": [0, 0, 0]}
PULLED = {"on": {"set": "tip"}, "force": [1, 0, 0]}
SOFT = {"young": 0.5, "poisson": 0}


def bar(file, **settings):
    """It stretches by its length."""
    return make_job(
        **{
            "grid": {"spacing": 0.25},
            "horizon": {"ratio": 2},
            "material": {"young": 1, "poisson": 0},
            "domain": {"file": file},
            "boundary": [HELD, PULLED],
            **settings,
        }
    )


def wrong_jobs(mesh, picture):
    def on(place):
        return {"boundary": [{**HELD, "on": place}]}

    def region(where):
        return {"regions": [{"where": where, "material": SOFT}]}

    def array(name="a", **keys):
        return {"arrays": {name: {"file": picture, **keys}}}

    flat = {"grid": {"cells": [8, 8]}, "domain": "x > 0", "boundary": []}
    return [
        (on({"set": "wal"}), "/boundary/0/on/set", 'did you mean "wall"'),
        (on({"near": [40, 0, 0]}), "/boundary/0/on/near", "far from the surface"),
        (on({"near": [1e300, 0, 0]}), "/boundary/0/on/near", "far from the surface"),
        (on({"near": [0, 0]}), "/boundary/0/on/near", "a list of 3"),
        (on({"set": "wall", "near": [0, 0, 0]}), "/boundary/0/on/near", "not both"),
        (on({}), "/boundary/0/on", "picked by"),
        ({**flat, "boundary": [{"on": {"set": "a"}, "pressure": 1}]}, "/boundary/0/on", "is none"),
        (region({"set": "tip"}), "/regions/0/where/set", "no volume"),
        (region({}), "/regions/0/where", "needs"),
        (region({"file": mesh, "shift": [9, 0, 0]}), "/regions/0/where", "outside the box"),
        ({**flat, **region({"set": "a"})}, "/regions/0/where/set", "is none"),
        (
            {"grid": {"spacing": 1, "min": [5, 0, 0], "max": [9, 1, 1]}},
            "/domain",
            "outside the box",
        ),
        ({"grid": {"cells": [8, 8, 8], "max": [0.004, 0.001, 0.001]}}, "/domain", "no units"),
        ({"grid": {"spacing": 0.00025}}, "/grid/spacing", '"scale": 0.001'),
        ({"grid": {"spacing": 250}}, "/grid/spacing", '"scale": 1000'),
        ({"grid": {"spacing": -1}}, "/grid/spacing", "positive"),
        ({"grid": {"spacing": 1, "cells": [4, 4, 4]}}, "/grid/spacing", "not both"),
        ({"grid": {}}, "/grid/cells", "spacing"),
        ({**flat, "grid": {"spacing": 0.1}}, "/grid/max", "2D or 3D"),
        ({**flat, "domain": {"file": mesh}}, "/domain/file", "3D, and the grid is 2D"),
        ({"domain": {"file": mesh, "scale": 0}}, "/domain/scale", "not be 0"),
        ({"domain": {}}, "/domain/file", "missing"),
        ({"domain": {"file": "0" * 32}}, "/domain/file", "no file with this id"),
        ({"domain": {"file": __file__}}, "/domain/file", "opens no paths"),
        ({"domain": {"file": f"../anonymous/{mesh}"}}, "/domain/file", "opens no paths"),
        ({"domain": {"file": "example:brackett.stl"}}, "/domain/file", '"bracket.stl"'),
        ({**flat, "domain": {"file": picture}}, "/domain/file", "not a shape"),
        (array(), "/arrays/a/file", "2D, and the grid is 3D"),
        (array(file=mesh), "/arrays/a/file", "not an array"),
        ({**flat, **array("x")}, "/arrays/x", "another name"),
        ({**flat, **array(), "parameters": {"a": 1}}, "/arrays/a", "a parameter"),
        ({**flat, **array(min=[2, 0], max=[3, 1])}, "/arrays/a", "outside the box"),
        ({**flat, **array(max=[0, 1])}, "/arrays/a/max", "must exceed"),
        ({**flat, **array("phase"), "domain": "phas > 0"}, "/domain", 'mean "phase"'),
        ({**flat, **array(), "horizon": {"length": "a"}}, "/horizon/length", "of position"),
    ]


def test_a_wrong_job_is_refused_at_its_fault_alone(server):
    mesh, picture = (server.upload(content)["id"] for content in (BAR, npy(np.ones((2, 3)))))
    for settings, pointer, words in wrong_jobs(mesh, picture):
        errors = problem(server.post("/v1/jobs", bar(mesh, **settings)), 422)["errors"]
        assert [error["pointer"] for error in errors] == [pointer], (settings, errors)
        assert words in errors[0]["detail"]


def test_a_message_names_a_file_as_its_owner_last_did(server):
    content = inp(block((3, 1, 1), (2, 1, 1)), wall=0, tip=-1)
    for name, shown in [("arm.inp", "arm.inp"), ("b%C3%BCgel%20%25s.inp", "bügel %s.inp")]:
        file = server.upload(content, name)["id"]
        job = bar(file, regions=[{"where": {"file": file, "set": "wal"}, "material": SOFT}])
        for route in ("jobs", "estimate", "preview"):
            assert f"{shown}: " in problem(server.post(f"/v1/{route}", job), 422)["detail"]
    assert server.post("/v1/files", content).status == 201
    assert f"{file}: " in problem(server.post("/v1/jobs", job), 422)["detail"]


def test_doubtful_settings_are_warned_of(server):
    cube = server.upload(stl(block((1, 1, 1))))["id"]
    job = bar(
        cube,
        arrays={"idle": {"file": server.upload(npy(np.ones((2, 2, 2))))["id"]}},
        boundary=[{"on": {"near": [0.3, 0.5, 0.5]}, "displacement": [0, 0, 0]}],
    )
    warnings = " ".join(server.solve(job)["result"]["warnings"])
    assert "picks the face through (0, 0.5, 0.5)" in warnings and "array idle" in warnings


def test_a_spacing_gives_each_axis_the_nearest_number_of_cells(server):
    document = server.solve(make_job(grid={"spacing": 0.1, "max": [1.04, 0.56]}))
    assert document["result"]["grid"]["cells"] == [10, 6]
    assert document["job"]["grid"] == {"spacing": 0.1, "min": [0, 0], "max": [1.04, 0.56]}


def test_the_described_job_serves_again_and_as_the_base_of_a_sweep_or_a_study(server):
    short, long = (server.upload(inp(block((n, 1, 1)), wall=0, tip=-1))["id"] for n in (2, 3))
    first = server.solve(bar(short))
    assert (first["job"]["grid"], first["job"]["domain"]) == ({"spacing": 0.25}, {"file": short})
    assert server.solve(first["job"])["job"] == first["job"]

    vary = {"/domain/file": [short, long], "/grid/spacing": [0.5, 0.25]}
    sweep = server.finish(server.post("/v1/sweeps", {"job": first["job"], "vary": vary}).json)
    results = [server.get(f"/v1/jobs/{row['id']}").json["result"] for row in sweep["rows"]]
    assert [result["grid"]["cells"][0] for result in results] == [4, 8, 6, 12]
    assert [2 * result["strain_energy"] for result in results] == pytest.approx([2, 2, 3, 3])

    study = server.solve({**first["job"], "study": {"levels": 2}})["result"]
    assert study["grid"]["cells"] == [16, 8, 8] and study["strain_energy"] == pytest.approx(1)


def test_an_id_is_of_use_to_its_owner_alone(tmp_path):
    with Daemon(tmp_path, *tokens_flag(tmp_path)) as daemon:
        file = daemon.upload(BAR, **ADA)
        job = bar(file["id"])
        bodies = {
            "/v1/jobs": job,
            "/v1/estimate": job,
            "/v1/sweeps": {"job": job, "vary": {"/grid/spacing": [0.5]}},
            "/v1/symbol": {"job": job, "wavevectors": [[1, 1, 1]]},
        }

        def answers(user):
            return [problem(daemon.post(*request, **user), 422) for request in bodies.items()]

        done = daemon.solve(job, **ADA)
        while_there = answers(BOB), answers(BOSS)
        assert daemon.get(done["links"]["files"]["rhs.mtx"], **BOSS).status == 200
        assert daemon.delete(file["links"]["self"], **ADA).status == 204
        assert while_there == (answers(BOB), answers(BOSS))


def test_a_file_is_kept_for_its_jobs_and_parsed_only_in_other_processes(tmp_path):
    with Daemon(tmp_path, "--workers", 1, "--pool-seconds", 100) as daemon:
        files = [daemon.upload(BAR), daemon.upload(npy(np.full((1, 1, 1), 2.0)))]
        blocker = occupy(daemon)
        arrays = {"E": {"file": files[1]["id"]}}
        job = daemon.submit(
            bar(files[0]["id"], arrays=arrays, material={"young": "E", "poisson": 0})
        )
        for file in files:
            assert job["id"] in problem(daemon.delete(file["links"]["self"]), 409)["detail"]
        daemon.stop()
        daemon.start()
        daemon.cancel(blocker)
        for document in (daemon.finish(job), daemon.solve(job["job"])):
            assert document["result"]["strain_energy"] == pytest.approx(1)
            assert document["usage"]["peak_memory_bytes"] > 0  # which only a process has
        assert [daemon.delete(file["links"]["self"]).status for file in files] == [204, 204]


def test_only_the_linear_system_needs_the_file_afterwards(server):
    file = server.upload(BAR + b"** a copy of its own\n")
    document = server.solve(bar(file["id"], grid={"spacing": 0.5}))
    links = document["links"]["files"]
    matrix, rhs = (mmread(io.BytesIO(server.get(links[n]).body)) for n in ("matrix.mtx", "rhs.mtx"))
    work = rhs[:, 0] @ np.linalg.solve(matrix.toarray(), rhs[:, 0])
    assert work == pytest.approx(4)
    assert server.get(links["unknowns.csv"]).body.count(b"\n") == len(rhs) + 1

    picture = server.get(links["solution.vti"]).body
    assert server.delete(file["links"]["self"]).status == 204
    assert server.get(links["solution.vti"]).body == picture
    assert "/domain/file is gone" in problem(server.get(links["matrix.mtx"]), 409)["detail"]


def test_the_estimate_covers_the_file(server):
    def estimate(facets_along):
        nodes = block((4, 1, 1), (facets_along,) * 3)
        job = bar(server.upload(stl(nodes))["id"], boundary=[{"on": "all", "pressure": 1}])
        return job, server.post("/v1/estimate", job).json

    (_, coarse), (job, fine) = estimate(1), estimate(80)
    assert fine["seconds"] > coarse["seconds"] + 0.1
    assert fine["memory_bytes"] > coarse["memory_bytes"] + 12 * 80**2 * 100
    assert SANITIZED or server.solve(job)["usage"]["peak_memory_bytes"] < fine["memory_bytes"]
