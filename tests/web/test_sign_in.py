"""The dashboard of a server that needs tokens."""
import json
import os
import subprocess

import pytest

from support.daemon import Daemon, make_job
from support.operating import ADA, BOB, tokens_flag


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tokens")
    with Daemon(folder, *tokens_flag(folder)) as daemon:
        yield daemon


def sign_in(page, token):
    page.type("Token", token)
    page.press("Sign in")


def test_a_link_leads_through_signing_in_to_the_job(page, server):
    document = server.solve(make_job(name="of Ada"), **ADA)
    page.open(server, f"jobs/{document['id']}")
    sign_in(page, "wrong")
    page.see("does not know that token")
    sign_in(page, **ADA)
    page.see("of Ada", "h1")
    assert page.script("return localStorage.length") == 0

    page.press("Sign out")
    sign_in(page, **BOB)
    page.see("cannot be shown")
    assert "of Ada" not in page.driver.page_source


def test_everything_works_with_a_token_that_is_never_shown(page, server):
    page.open(server, "new")
    page.control("Remember in this browser").click()
    sign_in(page, **BOB)
    page.type("Cells x", "256")
    page.press("Run")
    path = f"/v1/jobs/{page.opened_id('jobs')}"
    page.find(".colour-bar")
    expected = server.get(f"{path}/solution.vti", **BOB).body
    assert page.download("solution.vti", "solution.vti") == expected

    addresses = page.script("return performance.getEntries().map((entry) => entry.name)")
    assert BOB["token"] not in " ".join([page.driver.page_source, *addresses])
    command = page.find("pre").get_property("textContent")
    environment = {**os.environ, "PERINAV_TOKEN": BOB["token"]}
    answer = subprocess.run(["sh", "-c", command], env=environment, capture_output=True, check=True)
    assert json.loads(answer.stdout)["owner"] == "bob"

    page.script("sessionStorage.clear()")
    page.open(server)
    page.press("Sign out")
    page.see("Sign in", "h1")
    assert page.script("return localStorage.length") == 0
