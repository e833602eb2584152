"""Runs the ```sh blocks of a page in one shell, and then its ```python blocks in one interpreter.

They run against a server of the test's own, whose address replaces the default one. A page that
speaks of a checkout gets a copy of the sources, whose build/ is the build under test. There `./run`
only checks that its task exists: serving would never return and testing would recurse.
test_clone.py runs the real one. Any other page gets an empty folder, and the programs on its path.
"""
import os
import re
import sys

import pytest

from support.daemon import BUILD, ROOT
from support.programs import copy_sources, run

IN_A_CHECKOUT = ["README.md", "docs/clients.md"]
ANYWHERE = ["docs/tutorial.md", "docs/decks.md"]
RUN = """#!/bin/sh
case "${1--}" in -*) exit 0 ;; esac
"$REAL_RUN" help | grep "^./run $1 "
"""
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
END = "-- the end of a block --"


def blocks(page, language, url):
    found = re.findall(rf"^ *```{language}\n(.*?)^ *```$", page, re.M | re.S)
    texts = [re.sub(r"(http://)?(127\.0\.0\.1|localhost):8080", url, text) for text in found]
    assert not re.search(r"\b8080\b", "".join(texts)), "this could reach somebody else's server"
    return texts


def run_page(page, server, folder, **variables):
    """Returns what each ```sh block printed."""
    variables |= {
        "HOME": folder.parent,
        "PERINAV_URL": server.url,
        "PERINAV_PORT": 0,
        "PYTHONPATH": ROOT / "clients/python/src",
        "PYTHONDONTWRITEBYTECODE": 1,
        # Without this, curl takes a 404 for a success.
        "CURL_HOME": folder.parent,
        "no_proxy": "127.0.0.1",
    }
    (folder.parent / ".curlrc").write_text("fail-with-body\n")
    commands = blocks(page, "sh", server.url)
    assert commands
    script = f'python3() {{ "{sys.executable}" "$@"; }}\n' + f"echo '{END}'\n".join(commands)
    ended = run("bash", "-euxo", "pipefail", "-c", script, env=variables, cwd=folder)
    python = "\n".join(blocks(page, "python", server.url))
    run(sys.executable, "-c", python, env=variables, cwd=folder)
    return ended.stdout.split(END)


def begins_like(line, quoted):
    """The same words, and the same numbers to three digits. Rounding picks the sign of a ±."""
    if "±" in quoted:
        line, quoted = (re.sub(r"(?<=[ (])[-±]", "", text) for text in (line, quoted))

    def words(text):
        return " ".join(re.sub(NUMBER, "#", text).split())

    numbers = [float(number) for number in re.findall(NUMBER, quoted)]
    printed = [float(number) for number in re.findall(NUMBER, line)][: len(numbers)]
    return words(line).startswith(words(quoted)) and printed == pytest.approx(numbers, rel=2e-3)


@pytest.mark.parametrize("name", IN_A_CHECKOUT)
def test_the_commands_run_as_written(name, server, tmp_path):
    checkout = copy_sources(tmp_path / "perinav")
    (checkout / "build").symlink_to(BUILD)
    (checkout / "run").write_text(RUN)
    run_page((ROOT / name).read_text(), server, checkout, REAL_RUN=ROOT / "run")


@pytest.mark.parametrize("name", ANYWHERE)
def test_the_commands_print_what_is_quoted_and_no_other_warning(name, server, tmp_path):
    page = (ROOT / name).read_text()
    (tmp_path / "empty").mkdir()
    outputs = run_page(page, server, tmp_path / "empty", PATH=f"{BUILD}/bin:{os.environ['PATH']}")
    for output, passage in zip(outputs, page.split("```sh\n")[1:], strict=True):
        quoted = "".join(blocks(passage, "text", server.url)).splitlines()
        for line in quoted:
            assert any(begins_like(each, line) for each in output.splitlines()), (line, output)
        assert output.count("Warning:") == "".join(quoted).count("Warning:"), output
