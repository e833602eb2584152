"""The commands of `perinav` that need no server, and its handling of the command line."""
import json
import re

import jsonschema
import numpy as np
import pytest

from support.daemon import ROOT, make_job
from support.programs import MAIN_JOB, MAIN_L2, PERINAV, run, run_on_terminal

STRETCH = make_job((8, 12), exact=["0.1*x", "0.2*y"], body_force=[0, 0])


def solve(job, *words, **options):
    return run(PERINAV, "solve", "-", *words, input=job, **options)


def test_solve_prints_the_job_document():
    document = json.loads(solve(MAIN_JOB, "--json").stdout)
    assert document["status"] == "succeeded"
    description = json.loads((ROOT / "api/openapi.json").read_text())
    description["components"]["schemas"]["JobDocument"]["required"].remove("links")
    schema = {"$ref": "#/components/schemas/JobDocument", "components": description["components"]}
    jsonschema.validate(document, schema)
    assert document["result"]["errors"]["l2"] == MAIN_L2
    again = json.loads(solve(document["job"], "--json", "--threads=1").stdout)
    assert again["result"]["errors"] == document["result"]["errors"]


def test_solve_prints_a_table_for_people(tmp_path):
    path = tmp_path / "a job.json"
    path.write_text(json.dumps({**MAIN_JOB, "probes": [[0.25, 0.5]]}), encoding="utf-16")
    ended = run(PERINAV, "solve", path)
    assert float(re.search(r"^l2 error +(\S+)$", ended.stdout, re.M)[1]) == MAIN_L2
    assert re.search(r"^cells +32 x 64$", ended.stdout, re.M)
    assert "(0.25, 0.5)" in ended.stdout and "Warning: " in ended.stdout
    assert ended.stderr == ""


def test_a_study_shows_a_row_for_each_level():
    table = solve(make_job((8, 8), study={"levels": 3})).stdout.split("Study")[1]
    assert re.findall(r"^  (\d+) x \d+", table, re.M) == ["8", "16", "32"]


def test_a_study_shows_its_figures_with_their_orders(tmp_path):
    job = make_job(
        (16, 16),
        boundary=[{"on": "ymin", "traction": [0, -1]}, {"on": "ymax", "traction": [0, 1]}],
        cracks=[{"points": [[0, 0.5], [0.5, 0.5]]}],
        probes=[[0, 1]],
        study={"levels": 3},
    )
    text = solve(job, "-o", tmp_path, "--file", "document.json").stdout
    study = json.loads((tmp_path / "document.json").read_text())["result"]["study"]
    lines = text.split("Figures of each level\n")[1].split("\n\n")[0].splitlines()[1:]
    rows = {name: cells for name, *cells in (re.split(r"  +", line.strip()) for line in lines)}
    assert len(rows) == len(study["figures"]) and "peak/von_mises (singular)" in rows
    for name, read in [
        ("cracks/0/tips/0/k1", lambda level: level["cracks"][0]["tips"][0]["k1"]),
        ("probes/0/displacement/1", lambda level: level["probes"][0]["displacement"][1]),
    ]:
        *values, limit, change, order = rows[name]
        (figure,) = (each for each in study["figures"] if name.startswith(each["path"]))
        assert values == [f"{read(level):.6g}" for level in study["levels"]]
        assert limit == (f"{read(study['extrapolated']):.6g}" if figure["extrapolated"] else "-")
        assert (change, order) == (f"{100 * figure['change']:.3g}%", f"{figure['order']:.3g}")


def test_a_meshfree_solid_comes_with_its_surface(tmp_path):
    solve(make_job((4, 4, 4), boundary=[{"on": "xmin", "displacement": [0, 0, 1]}]), "-o", tmp_path)
    assert b'type="PolyData"' in (tmp_path / "surface.vtp").read_bytes()


def test_solve_writes_the_fields_to_a_new_folder(tmp_path):
    folder = tmp_path / "deep" / "er"
    solve(STRETCH, "--output", folder)
    document = json.loads((folder / "document.json").read_text())
    fields = {f"{name}.npy" for name in document["result"]["fields"]}
    assert {path.name for path in folder.iterdir()} == {*fields, "solution.vti", "document.json"}
    x, y = np.meshgrid(np.linspace(0, 1, 9), np.linspace(0, 1, 13), indexing="ij")
    expected = np.stack([0.1 * x, 0.2 * y], axis=-1)
    np.testing.assert_allclose(np.load(folder / "displacement.npy"), expected, atol=1e-9)


def test_solve_writes_only_the_chosen_files(tmp_path):
    solve(STRETCH, "-o", tmp_path, "--file", "strain.npy", "--component=yy", "--stride", "4")
    assert [path.name for path in tmp_path.iterdir()] == ["strain.npy"]
    np.testing.assert_allclose(np.load(tmp_path / "strain.npy"), np.full((3, 4, 1), 0.2), atol=1e-8)


def test_a_file_that_cannot_be_made_costs_no_other(tmp_path):
    ended = solve(STRETCH, "-o", tmp_path, "--file=strss.npy", "--file=stress.csv", code=4)
    assert "strss" in ended.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["stress.csv"]


def test_a_folder_that_cannot_be_written_is_found_before_solving(tmp_path):
    (tmp_path / "file").touch()
    ended = solve(STRETCH, "-o", tmp_path / "file", code=8)
    assert ended.stdout == "" and "Not a directory" in ended.stderr


def test_an_invalid_job_names_every_fault():
    job = make_job(material={"young": 1, "poisson": 0.7}, kernal="inverse")
    ended = solve(job, "--json", code=3)
    pointers = {fault["pointer"] for fault in json.loads(ended.stdout)["errors"]}
    assert pointers == {"/material/poisson", "/kernal"}
    assert "  /material/poisson: " in ended.stderr and "kernel" in ended.stderr


def test_bad_syntax_names_the_line():
    assert "line 2" in solve('{"grid":\n ]', code=3).stderr.lower()


def test_a_failed_solve_exits_with_1(failing_job):
    ended = solve(failing_job, "--json", code=1)
    assert json.loads(ended.stdout)["error"]["type"].endswith("not-converged")
    assert "the job failed" in ended.stderr


def test_a_job_beyond_the_memory_is_refused():
    ended = solve(make_job((5000, 5000, 5000)), code=3)
    assert re.search(r"needs up to [\d.]+ TiB of memory, and this machine has", ended.stderr)


def test_every_example_is_listed_and_printed():
    files = {path.stem: path for path in (ROOT / "api/examples").glob("*.json")}
    rows = run(PERINAV, "examples").stdout.splitlines()[1:]
    assert {row.split()[0] for row in rows} == set(files)
    assert run(PERINAV, "examples", "paper").stdout == files["paper"].read_text()
    assert "perinav examples" in run(PERINAV, "examples", "nothing", code=4).stderr


def test_a_name_cannot_steer_the_terminal(tmp_path):
    name = "Träger 梁 \x1b]0;title\x07\x9b2J\x7f\u202e"
    path = tmp_path / "job.json"
    path.write_text(json.dumps(make_job(name=name)))
    status, screen = run_on_terminal(PERINAV, "solve", "--quiet", path, env={"LC_ALL": "C"})
    assert status == 0 and "Träger 梁 ?]0;title??2J??\r\n" in screen.decode()
    printed = run(PERINAV, "solve", "--json", path).stdout
    assert json.loads(printed)["name"] == name and not re.search("[\x1b\x7f\x9b]", printed)


def test_a_terminal_gets_a_bar_that_is_erased(tmp_path):
    path = tmp_path / "job.json"
    path.write_text(json.dumps(MAIN_JOB))
    status, screen = run_on_terminal(PERINAV, "solve", path)
    assert status == 0 and re.search(rb"\r\[[# ]+\] +\d+% .*\r\x1b\[Kid ", screen)


@pytest.mark.parametrize(
    "words, message",
    [
        (["slove", "-"], 'no command "slove"'),
        (["sweep"], "followed by submit"),
        (["solve"], "usage: perinav solve"),
        (["solve", "a", "b"], "usage: perinav solve"),
        (["solve", "-", "--jsno"], "no option --jsno"),
        (["solve", "-", "--threads"], "--threads needs a value"),
        (["solve", "-", "--threads=2x"], "whole number"),
        (["solve", "-", "--limit=1"], "solve takes no --limit"),
        (["solve", "-", "--format=csv"], "--format needs --output"),
        (["solve", "-", "-o", "out", "--format=xls"], "npy, csv"),
        (["solve", "-", "-o", "out", "--file=../stress.npy"], "names no file"),
        (["solve", "-", "-o", "-", "--file=stress.npy"], "perinav fetch"),
        (["list", "--url=ftp://127.0.0.1"], "not an address"),
    ],
)
def test_a_wrong_command_line_is_explained(words, message, tmp_path):
    assert message in run(PERINAV, *words, input=STRETCH, cwd=tmp_path, code=2).stderr
    assert not list(tmp_path.iterdir())


def test_local_files_that_fail_exit_with_8(tmp_path):
    assert "No such file" in run(PERINAV, "solve", tmp_path / "none.json", code=8).stderr
    assert "No space" in run("sh", "-c", '"$0" examples >/dev/full', PERINAV, code=8).stderr


def test_the_manual_has_every_command_option_and_exit_code():
    manual = (ROOT / "docs/clients.md").read_text()
    overview = run(PERINAV, "--help").stdout
    listing = overview.split("Commands\n")[1].split("\n\n")[0]
    commands = re.findall(r"^  ((?:sweep )?[a-z]+)", listing, re.M)
    assert {"solve", "sweep table"} <= set(commands)
    for command in commands:
        assert f"| `{command}" in manual
        for option in re.findall(r"--[a-z-]+", run(PERINAV, "help", *command.split()).stdout):
            assert f"`{option}" in manual
    for code, meaning in re.findall(r"^  (\d)  (.+)$", overview, re.M):
        assert f"| {code} | {meaning}" in manual
