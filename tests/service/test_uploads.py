"""Users' files on the server."""
import hashlib
import http.client
import io
import resource
import sqlite3
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from support.daemon import PATIENCE, SANITIZED, Daemon, make_job, wait_until
from support.operating import (
    ADA,
    BOB,
    BOSS,
    connect,
    edit_store,
    metric,
    occupy,
    problem,
    stored_files,
    tokens_flag,
)
from support.uploads import array_file, box_file

POST = "POST /v1/files?name=big HTTP/1.1\r\nHost: localhost\r\n"
FORM = {"Content-Type": 'multipart/form-data; boundary="edge"'}


def form(*parts):
    """Each part is the rest of its Content-Disposition, and its bytes."""
    head = b"--edge\r\nContent-Disposition: form-data; %s\r\n\r\n"
    return b"".join(head % names + body + b"\r\n" for names, body in parts) + b"--edge--\r\n"


def post_chunks(daemon, content, size):
    with closing(http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=PATIENCE)) as client:
        chunks = (content[at : at + size] for at in range(0, len(content), size))
        client.request("POST", "/v1/files", chunks)
        answer = client.getresponse()
        return answer.status, answer.read()


def drafts(daemon):
    return list((daemon.data / "uploads").iterdir())


def test_a_shape_is_described_served_and_deleted(server):
    content = box_file((1, 2, 3), (3, 5, 7))
    name = 'Träger "1"\r\n../x.stl'
    answer = server.post(f"/v1/files?name={urllib.parse.quote(name)}", content)
    document, digest = answer.json, hashlib.sha256(content).hexdigest()
    assert (answer.status, answer.headers["Location"]) == (201, f"/v1/files/{digest[:32]}")
    assert document["id"] == digest[:32] and document["sha256"] == digest
    assert (document["name"], document["bytes"]) == (name, len(content))
    assert (document["format"], document["dimension"], document["sets"]) == ("stl", 3, ["box"])
    assert document["bounds"] == {"min": [1, 2, 3], "max": [3, 5, 7]}
    assert document["volume"] == pytest.approx(24) and document["warnings"] == []
    assert server.reread(document) == document == server.get("/v1/files").json["files"][0]

    whole = server.get(document["links"]["content"])
    assert whole.body == content and whole.headers.get_filename() == name
    part = server.get(document["links"]["content"], headers={"Range": "bytes=2-9"})
    assert (part.status, part.body) == (206, content[2:10])
    known = {"If-None-Match": whole.headers["ETag"]}
    assert server.get(document["links"]["content"], headers=known).status == 304

    assert server.delete(document["links"]["self"]).status == 204
    for link in document["links"].values():
        problem(server.get(link), 404)
    assert document["id"] not in stored_files(server)


def test_raw_chunked_and_form_uploads_give_one_file(server):
    values = np.random.default_rng(1).uniform(-2, 5, (90, 80, 70))
    np.save(buffer := io.BytesIO(), values)
    content = buffer.getvalue()
    raw = server.upload(content)
    assert (raw["shape"], raw["range"]) == ([90, 80, 70], [values.min(), values.max()])

    for size in (1000, 1 << 20):
        status, body = post_chunks(server, content, size)
        assert status == 201 and raw["sha256"].encode() in body
    file = (b'name="file"; filename="scan.npy"', content)
    for parts, name in [([file], "scan.npy"), ([file, (b'name="name"', b"mine")], "mine")]:
        document = server.post("/v1/files", form(*parts), headers=FORM).json
        assert document == {**raw, "name": name}
    assert server.get(raw["links"]["content"]).body == content
    assert [file["id"] for file in server.get("/v1/files").json["files"]].count(raw["id"]) == 1


def test_bad_uploads_are_refused_and_leave_nothing(server):
    before, whole = stored_files(server), box_file()
    file = (b'name="file"; filename="a.stl"', whole)
    for body, words in [(form(file, file), "more than one"), (form(file)[:-14], "cut off")]:
        assert words in problem(server.post("/v1/files", body, headers=FORM), 400)["detail"]
    assert "255" in problem(server.post("/v1/files?name=" + "x" * 256, whole), 400)["detail"]
    open_box = whole[: whole.rindex(b"facet normal")] + b"endsolid box\n"
    for body, words in [
        (b"", "empty"),
        (whole[:300], "line"),
        (open_box, "gap"),
        (array_file(1)[:-1], ""),
        (b"ISO-10303-21;\nHEADER;", "STEP"),
    ]:
        refused = problem(server.post("/v1/files?name=part", body), 422)
        assert refused["type"].endswith("invalid-file")
        assert refused["detail"].startswith("part: ") and words in refused["detail"]
    with connect(server, POST + "Content-Length: 9000000\r\n\r\n") as connection:
        connection.sendall(bytes(3 << 20))
        wait_until(lambda: any(path.stat().st_size >> 20 for path in drafts(server)), "a draft")
    wait_until(lambda: not drafts(server), "the drafts to go")
    assert stored_files(server) == before


def test_nobody_can_learn_of_another_s_file(tmp_path):
    content = array_file(1)
    with Daemon(tmp_path, *tokens_flag(tmp_path)) as daemon:
        home = f"/v1/files/{hashlib.sha256(content).hexdigest()[:32]}"

        def seen_by_bob():
            paths = [home, f"{home}?owner=ada", f"{home}/content", "/v1/files"]
            answers = [daemon.get(path, **BOB) for path in paths] + [daemon.delete(home, **BOB)]
            totals = [metric(daemon, name, **BOB) for name in ("files", "file_bytes")]
            return [(answer.status, answer.body) for answer in answers], totals

        before = seen_by_bob()
        ada = daemon.upload(content, "secret.npy", **ADA)
        assert seen_by_bob() == before
        bob = daemon.upload(content, "mine.npy", **BOB)
        assert (bob["name"], bob["owner"]) == ("mine.npy", "bob")
        assert bob["created"] > ada["created"] and daemon.reread(ada, **ADA) == ada

        assert metric(daemon, "file_bytes", **BOSS) == 2 * len(content)
        first = daemon.get("/v1/files?limit=1", **BOSS).json
        second = daemon.get(f"/v1/files?after={first['next']}", **BOSS).json
        assert [file["owner"] for file in first["files"] + second["files"]] == ["bob", "ada"]
        assert daemon.delete(first["files"][0]["links"]["self"], **BOSS).status == 204
        problem(daemon.get(home, **BOB), 404)
        assert daemon.get(f"{home}/content", **ADA).body == content


def test_a_file_over_the_limit_is_refused_before_it_is_sent(server, tmp_path):
    assert server.get("/v1/info").json["limits"]["file_bytes"] == 512 << 20
    with connect(server, POST + f"Content-Length: {(512 << 20) + 1}\r\n\r\n") as connection:
        assert connection.recv(4096).startswith(b"HTTP/1.1 413")

    content = array_file(1, 100000)
    with Daemon(tmp_path, "--max-file", len(content), "--max-body", 100) as daemon:
        daemon.upload(content)
        part = (b'name="file"; filename="a"', content)
        assert daemon.post("/v1/files", form(part), headers=FORM).status == 201
        problem(daemon.post("/v1/files", form((part[0], content + b" ")), headers=FORM), 413)
        assert post_chunks(daemon, content + b" ", 4096)[0] == 413
        for size in (len(content) + 1, 30 << 20):
            assert "--max-file" in problem(daemon.post("/v1/files", bytes(size)), 413)["detail"]


def test_the_quota_is_each_user_s_own_and_holds_for_uploads_at_once(tmp_path):
    files = [array_file(seed, 1000) for seed in range(8)]
    with Daemon(tmp_path, "--file-quota", 3 * len(files[0]), *tokens_flag(tmp_path)) as daemon:
        with ThreadPoolExecutor(8) as clients:
            answers = list(clients.map(lambda f: daemon.post("/v1/files", f, **ADA), files))
        statuses = [answer.status for answer in answers]
        assert sorted(statuses) == [201] * 3 + [413] * 5 and len(stored_files(daemon)) == 3
        kept, refused = statuses.index(201), statuses.index(413)
        assert "--file-quota" in answers[refused].json["detail"]
        head = POST + "Authorization: Bearer ada-secret\r\nContent-Length: 5\r\n\r\n"
        with connect(daemon, head) as connection:
            assert connection.recv(4096).startswith(b"HTTP/1.1 413")

        daemon.upload(files[refused], **BOB)
        daemon.upload(files[kept], **ADA)
        daemon.delete(answers[kept].json["links"]["self"], **ADA)
        daemon.upload(files[refused], **ADA)


@pytest.mark.skipif(SANITIZED, reason="a sanitizer has its own allocator")
def test_a_large_file_passes_through_little_memory(tmp_path):
    def peak():
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        return 1024 * int(status.split("VmHWM:")[1].split()[0])

    content = array_file(1, 80 << 20)
    with Daemon(tmp_path) as daemon:
        daemon.upload(array_file(2))
        before = peak()
        assert daemon.get(daemon.upload(content)["links"]["content"]).body == content
        assert peak() - before < 16 << 20
        daemon.stop()
        daemon.flags = ["--check-memory", "40M"]
        daemon.start()
        assert problem(daemon.post("/v1/files", content), 422)["type"].endswith("over-limit")


def test_a_file_that_cannot_be_written_fails_alone(tmp_path):
    with Daemon(tmp_path) as daemon:
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (2 << 20, 2 << 20))
        problem(daemon.post("/v1/files", array_file(1, 5 << 20)), 507)
        daemon.upload(array_file(1))


def link(daemon, job, file):
    """Notes in the store that the job needs the file."""
    with closing(sqlite3.connect(daemon.data / "perinav.db")) as store, store:
        store.execute(
            "INSERT INTO job_files SELECT jobs.seq, files.seq FROM jobs, files"
            " WHERE jobs.id = ? AND files.id = ?",
            (job["id"], file["id"]),
        )


def test_a_file_stays_while_a_job_needs_it_and_expires_after_its_last_use(tmp_path):
    with Daemon(tmp_path) as daemon:
        needed, old, renewed = (daemon.upload(array_file(seed)) for seed in range(3))
        job = occupy(daemon)
        link(daemon, job, needed)
        assert job["id"] in problem(daemon.delete(needed["links"]["self"]), 409)["detail"]
        edit_store(daemon, "UPDATE files SET used = used - 864e9")
        daemon.upload(array_file(2))
        daemon.stop()
        daemon.flags = ["--keep-for", "7d"]
        daemon.start()
        wait_until(lambda: stored_files(daemon) == {needed["id"], renewed["id"]}, "expiry")
        problem(daemon.get(old["links"]["self"]), 404)

        daemon.cancel(job)
        daemon.stop()
        edit_store(daemon, f"UPDATE files SET used = 0 WHERE id = '{renewed['id']}'")
        daemon.start()
        wait_until(lambda: renewed["id"] not in stored_files(daemon), "the next expiry")
        assert daemon.delete(needed["links"]["self"]).status == 204


def test_files_count_towards_the_size_that_is_kept(tmp_path):
    with Daemon(tmp_path, "--keep-size", 250000) as daemon:
        ids = [daemon.upload(array_file(seed, 100000))["id"] for seed in range(4)]
        wait_until(lambda: stored_files(daemon) == set(ids[2:]), "two to expire")
        job, large = daemon.solve(make_job()), daemon.upload(array_file(9, 300000))
        wait_until(lambda: stored_files(daemon) == {large["id"]}, "the other two to expire")
        assert daemon.reread(job) == job


def test_a_crash_leaves_no_stray_file_and_a_lost_one_can_be_sent_again(tmp_path):
    with Daemon(tmp_path) as daemon:
        kept, stray = daemon.upload(array_file(1)), daemon.upload(array_file(2))
        daemon.kill()
        edit_store(daemon, f"DELETE FROM files WHERE id = '{stray['id']}'")
        (daemon.data / "uploads/draft").touch()
        daemon.start()
        assert stored_files(daemon) == {kept["id"]} and not drafts(daemon)

        (path,) = daemon.data.glob(f"files/*/{kept['id']}")
        path.write_bytes(b"damaged")
        assert "upload it again" in problem(daemon.get(kept["links"]["content"]), 507)["detail"]
        daemon.upload(array_file(1))
        assert daemon.get(kept["links"]["content"]).body == array_file(1)
