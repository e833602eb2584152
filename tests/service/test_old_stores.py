"""Data folders that were written by earlier releases still open, and serve what they held.

A release that changes a stored format adds a folder of its own, and leaves the others as they are:

    PYTHONPATH=tests /usr/bin/python3 tests/service/test_old_stores.py 1.1.0
"""
import hashlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from support.daemon import ROOT, Daemon, make_job
from support.operating import ADA, BOB, edit_store, occupy, problem, tokens_flag
from support.uploads import array_file, box_file

STORES = ROOT / "tests/reference/stores"
KEY = {"headers": {"Idempotency-Key": "kept"}}
PLATE = [{"on": "xmin", "displacement": [0, 0]}, {"on": "xmax", "traction": [1, 0]}]
BRITTLE = {"young": 1, "poisson": 0.25, "fracture_energy": 1}
MOTION = {"duration": 1, "frames": 3}
SWEEP = {"job": make_job((4, 4)), "vary": {"/material/poisson": [0.2, 0.4]}}
ENDED = [
    make_job((4, 6), name="Gr\u00f6\u00dfe", probes=[[0.5, 0.5]], study={"levels": 2}),
    make_job((3, 3, 3), scheme="quasi_discrete"),
    make_job((8, 8), boundary=PLATE),
    make_job((4, 4), body_force=["1/(x-0.5)", 0]),
    make_job((8, 8), boundary=PLATE, material={**BRITTLE, "density": 1}, dynamics=MOTION),
    make_job((8, 8), boundary=PLATE, material=BRITTLE, growth={"frames": 3}),
]


def field_paths(document):
    frames = (document.get("result") or {}).get("frames") or []
    queries = [f"&frame={k}" for k in range(len(frames))] or [""]
    urls = document["links"].get("fields", {}).values()
    return [f"{url}.json?stride=2{query}" for url in urls for query in queries]


def part_job(file):
    held = [{"on": "xmin", "displacement": [0, 0, 0]}, {"on": "xmax", "traction": [1, 0, 0]}]
    return make_job((4, 4, 4), domain={"file": file["id"]}, boundary=held)


def write_store(release):
    with tempfile.TemporaryDirectory() as scratch:
        with Daemon(scratch, "--workers", 1, *tokens_flag(Path(scratch))) as daemon:
            files = [daemon.upload(content, **ADA) for content in (box_file(), array_file(1))]
            documents = [daemon.run(job, **ADA) for job in [*ENDED, part_job(files[0])]]
            documents.append(daemon.post("/v1/sweeps?wait=300", SWEEP, **ADA, **KEY).json)
            paths = [path for document in documents for path in field_paths(document)]
            fields = {path: daemon.get(path, **ADA).json for path in paths}
            histories = {
                path: daemon.get(path, **ADA).body.decode()
                for document in documents
                for path in document["links"].get("files", {}).values()
                if path.endswith("history.csv")
            }
            blocker = occupy(daemon, **ADA)
            documents.append(daemon.cancel(daemon.submit(make_job(), **ADA), **ADA))
            queued = daemon.submit(ENDED[0], **ADA)
        edit_store(daemon, f"DELETE FROM jobs WHERE id = '{blocker['id']}'")
        shutil.copytree(daemon.data, STORES / release / "data")
    expected = {"documents": documents, "fields": fields, "queued": queued, "files": files}
    expected["histories"] = histories
    (STORES / release / "expected.json").write_text(json.dumps(expected) + "\n")


def assert_holds(now, then):
    """A later release may add members to a document."""
    if isinstance(then, dict):
        for key in then:
            assert_holds(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


@pytest.mark.parametrize("release", sorted(path.name for path in STORES.glob("*")))
def test_an_old_store_opens(tmp_path, release):
    shutil.copytree(STORES / release / "data", tmp_path / "data")
    expected = json.loads((STORES / release / "expected.json").read_text())
    documents = expected["documents"]
    assert {job["status"] for job in documents} == {"succeeded", "failed", "cancelled"}
    with Daemon(tmp_path, *tokens_flag(tmp_path)) as daemon:
        for document in documents:
            assert_holds(daemon.reread(document, **ADA), document)
            problem(daemon.get(document["links"]["self"], **BOB), 404)
            for path in document["links"].get("files", {}).values():
                assert daemon.get(path, **ADA).status == 200, path
        for path, then in expected["fields"].items():
            now = daemon.get(path, **ADA).json
            assert now["shape"] == then["shape"]
            assert now["data"] == pytest.approx(then["data"], rel=1e-12, abs=1e-13), path
        for path, then in expected.get("histories", {}).items():
            assert daemon.get(path, **ADA).body.decode() == then, path

        errors = daemon.finish(expected["queued"], **ADA)["result"]["errors"]
        assert errors == pytest.approx(documents[0]["result"]["errors"], rel=1e-6)
        (sweep,) = [document for document in documents if "rows" in document]
        assert daemon.post("/v1/sweeps", SWEEP, **ADA, **KEY).json["id"] == sweep["id"]

        for file in [*expected.get("files", []), daemon.upload(array_file(2), **ADA)]:
            assert_holds(daemon.reread(file, **ADA), file)
            content = daemon.get(file["links"]["content"], **ADA).body
            assert hashlib.sha256(content).hexdigest() == file["sha256"]


@pytest.mark.parametrize(
    "job, digest",
    [
        (ENDED[2], 5683978996460099066),
        (make_job((8, 8), domain="x + y > 0.5", body_force=[1, 0]), -9174255076293709771),
    ],
)
def test_an_idempotency_key_of_1_0_0_still_finds_its_job(tmp_path, job, digest):
    """Release 1.0.0 stored these digests, and described both jobs with fewer keys."""
    with Daemon(tmp_path) as daemon:
        first = daemon.solve(job, **KEY)
        edit_store(daemon, f"UPDATE idempotency_keys SET digest = {digest}")
        assert daemon.submit(job, **KEY)["id"] == first["id"]
        problem(daemon.post("/v1/jobs", job | {"name": "other"}, **KEY), 409)


if __name__ == "__main__":
    write_store(sys.argv[1])
