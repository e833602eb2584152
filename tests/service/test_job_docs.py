"""docs/jobs.md and docs/api.md, held against the server."""
import json
import re
import shlex

import pytest
from support.daemon import ROOT, make_job

JOBS = (ROOT / "docs/jobs.md").read_text()
API = (ROOT / "docs/api.md").read_text()


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", page, re.S)
    assert found
    return found


@pytest.mark.parametrize("text", blocks(JOBS, "json"), ids=lambda _: "job")
def test_each_job_solves(server, text):
    assert server.solve(text.encode())["result"]["strain_energy"] > 0


@pytest.mark.parametrize(
    "command", [c for c in blocks(API, "sh") if "/files" not in c], ids=lambda _: "curl"
)
def test_each_request_is_accepted(server, command):
    _, url, _, body = shlex.split(command)
    assert server.post(url.removeprefix("127.0.0.1:8080"), body.encode()).status == 201


def test_the_error_is_a_real_one(server):
    job = make_job(kernal="inverse", material={"young": -1, "poisson": 0.3})
    assert [server.post("/v1/jobs", job).json] == [json.loads(t) for t in blocks(API, "json")]


def test_the_limits_are_the_servers(server):
    stated = {name: int(value) for value, name in re.findall(r"\| (\d+) \| `(\w+)` \|\n", JOBS)}
    assert stated and stated.items() <= server.get("/v1/info").json["limits"].items()


def keys_of(schema, path=()):
    """Yields the path and the schema of every key, leaving out the indices of lists."""
    for name, inner in schema.get("properties", {}).items():
        yield (*path, name), inner
        yield from keys_of(inner, (*path, name))
    for inner in (
        schema.get("items"),
        schema.get("additionalProperties"),
        *schema.get("anyOf", []),
    ):
        if isinstance(inner, dict):
            yield from keys_of(inner, path)


def test_the_keys_are_those_of_the_table(server):
    keys = dict(keys_of(server.get("/v1/openapi.json").json["components"]["schemas"]["Job"]))
    table = JOBS.split("## Keys\n\n")[1].split("\n\n")[0]
    rows = [line[2:-2].split(" | ") for line in table.splitlines()[2:]]
    listed = {
        tuple(name.split(".")): row[-1] for row in rows for name in re.findall("`(.*?)`", row[0])
    }
    assert listed.keys() <= keys.keys()
    assert {path[0] for path in listed} == {path[0] for path in keys}
    for path, schema in keys.items():
        assert re.search(rf'[`".]{path[-1]}[`".]', JOBS), path
        assert schema["description"]
        if path in listed and "default" in schema:
            assert json.loads(listed[path].strip("`")) == schema["default"]
