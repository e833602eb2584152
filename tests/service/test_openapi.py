"""Real answers of every route, and every example, held against the served OpenAPI description."""
import copy
import json
import re

import pytest
from jsonschema import Draft202012Validator
from support.daemon import ROOT, make_job
from support.series import breaking_job, moving_job
from support.uploads import array_file, box_file

STUDY = make_job((4, 4), scheme="quasi_discrete", probes=[[0.5, 0.5]], study={"levels": 3})
CRACKED = make_job(
    (32, 32),
    domain="hypot(x-1, y-1) > 0.2",
    boundary=[{"on": "ymin", "displacement": [0, 0]}, {"on": "ymax", "traction": [0, 1]}],
    cracks=[{"points": [[0, 0.5], [0.5, 0.5]]}],
)


def objects(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, (dict, list)):
        for item in list(value.values() if isinstance(value, dict) else value):
            yield from objects(item)


class Contract:
    """Calls the server, and checks each answer. Here a key that is not described is a fault."""

    def __init__(self, server):
        self.server = server
        self.document = server.get("/v1/openapi.json").json
        self.strict = copy.deepcopy(self.document)
        for schema in objects(self.strict):
            if "properties" in schema:
                schema.setdefault("additionalProperties", False)
        self.called = set()

    def follow(self, node):
        if "$ref" not in node:
            return node
        _, section, kind, name = node["$ref"].split("/")
        return self.strict[section][kind][name]

    def validator(self, schema):
        if isinstance(schema, str):
            schema = {"$ref": f"#/components/schemas/{schema}"}
        return Draft202012Validator({"allOf": [schema], "components": self.strict["components"]})

    def call(self, method, url, status=200, body=None, headers=None):
        path, _, query = url.partition("?")
        (template,) = [
            template
            for template in self.strict["paths"]
            if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), path)
        ]
        operation = self.strict["paths"][template][method.lower()]
        self.called.add(operation["operationId"])
        known = {self.follow(parameter)["name"] for parameter in operation.get("parameters", [])}
        assert {*re.findall(r"(\w+)=", query), *(headers or {})} <= known

        answer = self.server.request(method, url, body, headers)
        assert answer.status == status, answer.body
        if isinstance(body, dict) and status < 300:
            schema = operation["requestBody"]["content"]["application/json"]["schema"]
            self.validator(schema).validate(body)
        content = self.follow(operation["responses"][str(status)]).get("content")
        if not content:
            assert answer.body == b""
        elif "*/*" not in content:
            kind = answer.headers.get_content_type()
            assert kind in content, url
            if kind.endswith("json"):
                self.validator(content[kind]["schema"]).validate(answer.json)
        return answer

    def run(self, collection, body):
        document = self.call("POST", f"/v1/{collection}", 201, body).json
        while document["status"] in ("queued", "running"):
            document = self.call("GET", document["links"]["self"] + "?wait=0.05").json
        return document


@pytest.fixture(scope="module")
def contract(server):
    return Contract(server)


def test_the_description_is_well_formed(server, contract):
    assert contract.document["info"]["version"] == server.get("/v1/info").json["version"]
    for schema in contract.document["components"]["schemas"].values():
        Draft202012Validator.check_schema(schema)
    for node in objects(contract.document):
        assert "$ref" not in contract.follow(node)


def download_everything(contract, document):
    for link in document["links"]["fields"].values():
        for extension in ("json", "npy", "bin", "csv"):
            contract.call("GET", f"{link}.{extension}?stride=2")
        contract.call("GET", f"{link}.png?component=0&min=0&max=1")
    for link in document["links"]["files"].values():
        tag = contract.call("GET", link).headers["ETag"]
        contract.call("GET", link, 206, headers={"Range": "bytes=0-9"})
        contract.call("GET", link, 304, headers={"If-None-Match": tag})


def call_job_routes(contract):
    for job in (STUDY, CRACKED):
        contract.call("POST", "/v1/estimate", 200, job)
        document = contract.run("jobs", job)
        assert document["status"] == "succeeded"
        download_everything(contract, document)
    path = contract.run("jobs", make_job(exact=["1/x", 0]))["links"]["self"]
    contract.call("GET", f"{path}/solution.vti", 409)
    events = re.findall(r"^data: (.*)", contract.call("GET", f"{path}/events").body.decode(), re.M)
    contract.validator("Event").validate(json.loads(events[-1]))
    contract.call("POST", f"{path}/cancel")
    contract.call("DELETE", path, 204)
    contract.call("GET", path, 404)
    contract.call("POST", "/v1/jobs", 400, b"{")
    contract.call("POST", "/v1/jobs", 422, {})
    contract.call("POST", "/v1/estimate", 200, make_job((5000, 5000, 5000)))
    page = contract.call("GET", "/v1/jobs?status=succeeded&limit=1").json
    contract.call("GET", f"/v1/jobs?after={page['next']}")


def call_series_routes(contract):
    for job in (moving_job(), breaking_job()):
        sweep = contract.run("sweeps", {"job": job, "vary": {"/name": ["a"]}})
        path = f"/v1/jobs/{sweep['rows'][0]['id']}"
        download_everything(contract, contract.call("GET", path).json)
        for name in ("frames/0.vti", "solution.vti?frame=1", "fields/damage.npy?frame=0"):
            contract.call("GET", f"{path}/{name}")


def call_sweep_routes(contract):
    vary = {"/solver": [{}, {"method": "iterative", "max_iterations": 1}]}
    sweep = contract.run("sweeps", {"name": "s", "job": CRACKED, "vary": vary})
    assert [row["status"] for row in sweep["rows"]] == ["succeeded", "failed"]
    links = sweep["links"]
    for url in (links["table"], links["jobs"], "/v1/sweeps?limit=1"):
        contract.call("GET", url)
    contract.call("POST", links["self"] + "/cancel")
    contract.call("DELETE", links["self"], 204)


def call_file_routes(contract):
    for content in (box_file(), array_file(1)):
        links = contract.call("POST", "/v1/files?name=a", 201, content).json["links"]
        for url in (links["self"] + "?owner=anonymous", links["content"], "/v1/files?limit=1"):
            contract.call("GET", url)
    contract.call("DELETE", links["self"], 204)
    contract.call("POST", "/v1/files", 422, b"?")


def test_every_route_answers_as_described(contract):
    call_job_routes(contract)
    call_series_routes(contract)
    call_sweep_routes(contract)
    call_file_routes(contract)
    contract.call("POST", "/v1/estimate/sweep", 200, {"job": STUDY, "vary": {"/name": ["a"]}})
    contract.call("POST", "/v1/preview", 200, STUDY)
    contract.call("POST", "/v1/symbol", 200, {"job": STUDY, "wavevectors": [[1, 2]]})
    for url in ("/v1/info", "/v1/examples", "/v1/examples/paper", "/v1/openapi.json"):
        contract.call("GET", url)
    for url in ("/healthz", "/metrics", "/"):
        contract.call("GET", url)
    described = {
        node["operationId"] for node in objects(contract.document) if "operationId" in node
    }
    assert contract.called == described


@pytest.mark.parametrize("path", sorted(ROOT.glob("api/examples/*.json")), ids=lambda p: p.stem)
def test_each_example_fits_the_schema_and_is_a_valid_job(contract, path):
    job = contract.call("GET", f"/v1/examples/{path.stem}").json
    assert job == json.loads(path.read_text())
    contract.call("POST", "/v1/estimate", 200, job)


def test_the_schema_takes_the_reference_jobs(contract):
    for name in ("solve", "study", "surfaces"):
        for case in json.loads((ROOT / f"tests/reference/{name}.json").read_text()):
            contract.validator("Job").validate(case.get("body", case)["job"])


@pytest.mark.parametrize(
    "settings",
    [
        {"kernal": "inverse"},
        {"horizon": 3},
        {"horizon": {"ratio": 3, "length": 1}},
        {"grid": {"cells": [8.5, 8]}},
        {"kernel": {"type": "constant", "exponent": 1}},
        {"material": {"young": 1, "poisson": 0.5}},
        {"material": {"young": 1, "poisson": 0.3, "mu": 1}},
        {"parameters": {"mu": 1}},
        {"kernel": "power"},
        {"kernel": {"type": "formula"}},
        {"material": {"young": 1}},
        {"solver": {"tolerance": 1}},
        {"study": {}},
        {"boundary": [{"on": "xmin", "at": [0, 0], "force": [1, 0]}]},
        {"boundary": [{"on": "xmin"}]},
        {"boundary": [{"at": [0, 0], "pressure": 1}]},
    ],
)
def test_the_schema_refuses_what_the_server_refuses(contract, settings):
    contract.call("POST", "/v1/estimate", 422, make_job(**settings))
    assert not contract.validator("Job").is_valid(make_job(**settings))


def test_the_schema_states_the_limits_of_the_server(server, contract):
    limits = server.get("/v1/info").json["limits"]
    schemas = contract.document["components"]["schemas"]
    job = schemas["Job"]["properties"]
    stated = {
        "name_length": job["name"]["maxLength"],
        "formula_length": schemas["Formula"]["maxLength"],
        "parameters": job["parameters"]["maxProperties"],
        "probes": job["probes"]["maxItems"],
        "levels": job["study"]["properties"]["levels"]["maximum"],
        "conditions": job["boundary"]["maxItems"],
        "cracks": job["cracks"]["maxItems"],
        "crack_points": job["cracks"]["items"]["properties"]["points"]["maxItems"],
        "regions": job["regions"]["maxItems"],
        "sweep_pointers": schemas["Vary"]["maxProperties"],
    }
    assert stated == {name: limits[name] for name in stated}


def test_the_schema_states_the_schemes_and_the_reserved_names(contract):
    job = contract.document["components"]["schemas"]["Job"]["properties"]
    assert job["constraint"]["x-schemes"] == ["collocation", "quasi_discrete"]
    assert job["cracks"]["x-schemes"] == [job["cracks"]["x-implies-scheme"]] == ["meshfree"]
    for name in job["parameters"]["propertyNames"]["not"]["enum"]:
        contract.call("POST", "/v1/estimate", 422, make_job(parameters={name: 1}))
