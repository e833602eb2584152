"""Runs the ```sh blocks of a page in one shell, and then its ```python blocks in one interpreter.

They run in a copy of the sources whose build/ is the build under test, against a server of the
test's own, whose address replaces the default one. There `./run` only checks that its task exists:
serving would never return and testing would recurse. test_clone.py runs the real one.
"""
import re
import sys

import pytest

from support.daemon import BUILD, ROOT
from support.programs import copy_sources, run

PAGES = ["README.md", "docs/tutorial.md", "docs/clients.md"]
RUN = """#!/bin/sh
case "${1--}" in -*) exit 0 ;; esac
"$REAL_RUN" help | grep "^./run $1 "
"""


def blocks(page, language, url):
    found = re.findall(rf"^ *```{language}\n(.*?)^ *```$", page, re.M | re.S)
    text = re.sub(r"(http://)?(127\.0\.0\.1|localhost):8080", url, "\n".join(found))
    assert not re.search(r"\b8080\b", text), "this could reach somebody else's server"
    return text


@pytest.mark.parametrize("name", PAGES)
def test_the_commands_run_as_written(name, server, tmp_path):
    checkout = copy_sources(tmp_path / "perinav")
    (checkout / "build").symlink_to(BUILD)
    (checkout / "run").write_text(RUN)
    variables = {
        "REAL_RUN": ROOT / "run",
        "HOME": tmp_path,
        "PERINAV_URL": server.url,
        "PERINAV_PORT": 0,
        "PYTHONPATH": checkout / "clients/python/src",
        # Without this, curl takes a 404 for a success.
        "CURL_HOME": tmp_path,
        "no_proxy": "127.0.0.1",
    }
    (tmp_path / ".curlrc").write_text("fail-with-body\n")
    page = (ROOT / name).read_text()
    commands = blocks(page, "sh", server.url)
    assert commands
    python = f'python3() {{ "{sys.executable}" "$@"; }}\n'
    run("bash", "-euxo", "pipefail", "-c", python + commands, env=variables, cwd=checkout)
    run(sys.executable, "-c", blocks(page, "python", server.url), env=variables, cwd=checkout)
