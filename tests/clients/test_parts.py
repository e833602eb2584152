"""Parts and arrays in the command line and in Python."""
import json

import numpy as np
import perinav
import pytest

from support.daemon import Daemon, make_job
from support.operating import ADA, BOSS, tokens_flag
from support.programs import PERINAV, run, run_on_terminal
from support.shapes import block, inp, npy

BAR = make_job(
    grid={"spacing": 0.25},
    material={"young": "E", "poisson": 0},
    domain={"file": "parts/2.inp"},
    arrays={"E": {"file": "E.npy"}},
    boundary=[
        {"on": {"set": "wall"}, "displacement": [0, 0, 0]},
        {"on": {"set": "tip"}, "force": [1, 0, 0]},
    ],
)


@pytest.fixture
def job(tmp_path):
    """Its energy is a quarter of its bar's length. The text is as lax as the server allows."""
    folder = tmp_path / "project"
    (folder / "parts").mkdir(parents=True)
    for length in (2, 3):
        (folder / f"parts/{length}.inp").write_bytes(inp(block((length, 1, 1)), wall=0, tip=-1))
    (folder / "E.npy").write_bytes(npy(np.full((1, 1, 1), 2.0)))
    text = json.dumps(BAR).replace("0.25", "+.25")[:-1] + ', /* "a" */ } # end'
    (folder / "job.json").write_text(text, encoding="utf-16")
    return folder / "job.json"


@pytest.fixture
def cli(server, tmp_path):
    def call(*words, **options):
        return run(PERINAV, *words, env={"PERINAV_URL": server.url}, cwd=tmp_path, **options)

    return call


def energy(ended):
    return json.loads(ended.stdout)["result"]["strain_energy"]


def test_paths_are_relative_to_the_jobs_file(cli, job, tmp_path):
    local = cli("solve", "project/job.json", "--json", "-o", "out", "--file", "matrix.mtx")
    assert energy(local) == pytest.approx(0.5) == energy(cli("submit", job, "--json"))
    assert json.loads(local.stdout)["job"]["domain"] == BAR["domain"]
    assert (tmp_path / "out/matrix.mtx").stat().st_size > 0
    assert json.loads(cli("estimate", job, "--json").stdout)["fits"]
    vary = "/domain/file=parts/2.inp,parts/3.inp"
    rows = json.loads(cli("sweep", "submit", job, "--vary", vary, "--json").stdout)["rows"]
    assert [row["strain_energy"] for row in rows] == pytest.approx([0.5, 0.75])

    assert "/domain/file: parts/2.inp: " in cli("solve", "-", input=BAR, code=3).stderr
    assert "No such file" in cli("submit", "-", input=BAR, code=8).stderr


def test_an_examples_files_need_no_upload(cli, server):
    example = json.loads(cli("examples", "bimetal").stdout) | {"grid": {"spacing": 0.125}}
    before = server.get("/v1/files").json
    energies = [energy(cli(way, "-", "--json", input=example)) for way in ("solve", "submit")]
    energies.append(perinav.Client(server.url).solve(example).result["strain_energy"])
    assert len(set(energies)) == 1 and server.get("/v1/files").json == before


def test_files_are_described_uploaded_listed_downloaded_and_deleted(cli, server, tmp_path):
    path = tmp_path / "my bar.inp"
    path.write_bytes(inp(block((5, 2, 1)), wall=0))
    described = cli("files", path).stdout
    assert "(5, 2, 1)" in described and "Sets\n  wall\n" in described
    facts = json.loads(cli("files", "describe", path, "--json").stdout)
    assert facts["volume"] == pytest.approx(10)

    status, screen = run_on_terminal(PERINAV, "files", "upload", path, "--url", server.url)
    assert status == 0 and b"% " in screen and facts["id"].encode() in screen
    assert facts.items() <= server.get(f"/v1/files/{facts['id']}").json.items()
    assert "my bar.inp" in cli("files").stdout
    assert "there already" in cli("files", "download", facts["id"], code=8).stderr
    cli("files", "download", facts["id"], "-o", "copies")
    assert (tmp_path / "copies/my bar.inp").read_bytes() == path.read_bytes()
    cli("files", "delete", facts["id"])
    cli("files", "download", facts["id"], code=4)

    path.write_bytes(b"*NODE\n1, 0, zero\n")
    for command in ("describe", "upload"):
        assert "my bar.inp: line 2" in cli("files", command, path, code=3).stderr


def test_a_downloads_name_cannot_leave_the_folder(cli, server, tmp_path):
    id = server.upload(npy(np.arange(5)), "../../escaped.npy")["id"]
    cli("files", "download", id, "-o", "a/b")
    (tmp_path / "c").mkdir()
    assert perinav.Client(server.url).file(id).download(tmp_path / "c").parent == tmp_path / "c"
    assert sorted(tmp_path.rglob("*.npy")) == [tmp_path / f"{d}/escaped.npy" for d in ("a/b", "c")]


def test_python_takes_paths_arrays_and_uploads(server, job):
    client = perinav.Client(server.url)
    assert client.solve(job).result["strain_energy"] == pytest.approx(0.5)

    seen = []
    mesh = client.upload(job.parent / "parts/3.inp", progress=seen.append)
    assert seen[-1] == {"stage": "upload", "fraction": 1} and mesh.name == "3.inp"
    moduli = np.array([1.0, 2, 4]).reshape(3, 1, 1)
    base = {**BAR, "domain": {"file": mesh}, "arrays": {"E": {"file": moduli[:1]}}}
    sweep = client.submit_sweep(base, {"/arrays/E/file": [moduli[1:2], moduli[2:]]}).wait()
    assert [row["strain_energy"] for row in sweep.rows()] == pytest.approx([0.75, 0.375])

    assert mesh.id in [file.id for file in client.files()]
    assert mesh.download(job.parent).read_bytes() == (job.parent / "parts/3.inp").read_bytes()
    mesh.delete()
    with pytest.raises(perinav.NotFound):
        client.file(mesh.id)
    with pytest.raises(perinav.InvalidFile):
        client.upload(b"no part at all")


def test_a_file_is_sent_once_for_each_user(job, tmp_path):
    """Sending it again would rename it. An admin sees another's copy, but needs one too."""
    with Daemon(tmp_path, *tokens_flag(tmp_path)) as daemon:
        mesh = daemon.upload((job.parent / "parts/2.inp").read_bytes(), "first", **ADA)
        for submit in (
            lambda token: run(PERINAV, "submit", job, "--url", daemon.url, "--token", token),
            lambda token: perinav.Client(daemon.url, token).solve(job),
        ):
            for user in (ADA, BOSS):
                submit(user["token"])
            assert daemon.reread(mesh, **ADA)["name"] == "first"
            assert daemon.reread(mesh, **BOSS)["name"] == "2.inp"
            assert daemon.delete(mesh["links"]["self"], **BOSS).status == 204


def test_a_field_or_a_masked_array_may_be_a_file(server):
    client = perinav.Client(server.url)
    axes = {"x": np.arange(2.0), "y": np.arange(2.0)}
    field = perinav.Field("heat", np.full((2, 2, 1), 3.0), ("heat",), axes)
    masked = np.ma.masked_equal([[3, 3], [3, 99]], 99)
    for source in (field, masked):
        job = make_job(
            (4, 4),
            arrays={"f": {"file": source, "at": "nodes"}},
            boundary=[
                {"on": "xmin", "displacement": [0, 0]},
                {"on": "xmax", "traction": ["f", 0]},
            ],
        )
        assert client.solve(job).result["boundary"][1]["force"] == pytest.approx([3, 0])
    with pytest.raises(ValueError, match="a file holds one"):
        client.upload(perinav.Field("u", np.zeros((2, 2, 2)), ("x", "y"), axes))
