"""A job file gives the same job however it was saved, or a refusal with the cause and the place."""
import gzip
import json
import urllib.parse

import pytest
from support.daemon import make_job

JOB = make_job(
    (6, 6),
    name="Träger 梁 😀",
    material={"young": 1000, "poisson": 0.25, "plane": "stress"},
    parameters={"σ": 0.001, "P": 2, "p": 3},
    body_force=["σ*P", "p"],
    solver={"method": "cholmod"},
)
TEXT = json.dumps(JOB, indent=2, ensure_ascii=False) + "\n"


def edited(*pairs):
    text = TEXT
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text.encode()


def form(*files):
    head = b'--bound\r\nContent-Disposition: form-data; name="job"; filename="job.json"\r\n\r\n'
    return b"".join(head + file + b"\r\n" for file in files) + b"--bound--\r\n"


SAME = {
    **{
        encoding: TEXT.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be")
    },
    "PowerShell": ("\ufeff" + TEXT.replace("\n", "\r\n")).encode("utf-16-le"),
    "escapes": json.dumps(JOB).encode(),
    "CRLF": edited(("\n", "\r\n")),
    "tabs and no-break spaces": edited(("    ", "\t"), ("  ", "\u00a0")),
    "quoted numbers": edited(("1000", '" 1e3"'), ("6", '"6"'), ("0.001", '"1E-3"')),
    "other numerals": edited(("1000", "+1000."), ("0.25", ".25"), ("6", "6.0")),
    "a long numeral": edited(("0.25", "0.25" + "0" * 100)),
    "letter case": edited(
        ('"plane": "stress"', '"Plane": "Stress"'), ("grid", "GRID"), ("cholmod", "CHOLMOD")
    ),
    "comments": edited(('"grid"', '// it\'s "fine"\n /* {\n */ "grid"'), ("1000,", "1000, # Pa")),
    "trailing commas": edited(('"p"\n', '"p",\n'), ('"cholmod"', '"cholmod",')),
    "form upload": form(TEXT.encode()),
    "form upload of UTF-16": form(TEXT.encode("utf-16")),
}


@pytest.fixture(scope="module")
def clean(server):
    return server.solve(JOB)


@pytest.mark.parametrize("variant", SAME)
def test_a_variant_gives_the_same_job_and_result(server, clean, variant):
    document = server.solve(SAME[variant])
    assert document["name"] == JOB["name"]
    assert document["job"] == clean["job"]
    assert document["result"]["strain_energy"] == clean["result"]["strain_energy"] > 0


REFUSED = [
    (b" \n", 1, 1, "empty"),
    (b"{\n  'grid': 1}", 2, 3, "single quotes"),
    ("{\r\n\r\n“grid”: 1}".encode(), 3, 1, "typographic"),
    (b"{\rgrid: 1}", 2, 1, "double quotes"),
    (b'{"a": 1,\n "b": 2,\n "a": 3}', 3, 2, 'duplicate key "a", given first at line 1'),
    ('{\n"name": "Träger"}'.encode("cp1252"), 2, 12, "code page"),
    ('{"é": 1\n"b": 2}'.encode("utf-16"), 2, 1, "comma"),
    ('{"é": None}'.encode(), 1, 7, "null"),
    (b'{"a": NaN}', 1, 7, "finite"),
    (b'{"a": 0,3}', 1, 9, "point"),
    (b'{"a": [1,000]}', 1, 10, "thousands"),
    (b'{"a": [1,,2]}', 1, 10, "a value"),
    (b'{"a": "C:\\data"}', 1, 10, "backslash"),
    (b'{"a": "\\ud83d"}', 1, 8, "surrogate"),
    (b'{"a": "b\n}', 1, 7, "closing quote"),
    (b'{"a": 1} /* x', 1, 10, "never closed"),
    (b'{"a": 1, // x "b": 2}', 1, 10, "--data-binary"),
    (b"\xff\xfe{", 1, 1, "--data-binary"),
    (b'{"a": [1', 1, 9, "ends"),
    (b"{}\n{}", 2, 1, "end of the document"),
    (b"{}\0", 1, 3, "zero byte"),
    (b"[" * 100000, 1, 33, "nesting"),
    (b"job.json", 1, 1, "file's name"),
    (urllib.parse.urlencode({"job": TEXT}).encode(), 1, 1, "form"),
    (form(b"{}", b"{}"), 1, 1, "form upload"),
    (gzip.compress(b"{}"), 1, 1, "gzip"),
]


@pytest.mark.parametrize("body, line, column, cause", REFUSED, ids=[row[3] for row in REFUSED])
def test_bad_syntax_is_refused_with_its_cause_and_place(server, body, line, column, cause):
    answer = server.post("/v1/jobs", body)
    assert answer.status == 400
    assert (answer.json["line"], answer.json["column"]) == (line, column)
    assert cause in answer.json["detail"]


@pytest.mark.parametrize(
    "body, pointer",
    [(b'{"probes": [[0,\n1e999]]}', "/probes/0/1"), (b'{\n"name": "a\\u0000b"}', "/name")],
)
def test_a_value_that_cannot_be_held_is_refused_with_its_pointer_and_line(server, body, pointer):
    answer = server.post("/v1/jobs", body)
    assert (answer.status, answer.json["line"]) == (422, 2)
    assert [error["pointer"] for error in answer.json["errors"]] == [pointer]
