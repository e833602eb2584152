"""The main job from the Python client as pip installs it, with no package index."""
import json
import re
import sys

import pytest

from support.daemon import BUILD
from support.programs import MAIN_JOB, MAIN_L2, make_repository, run

OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
SCRIPT = """
import json, sys, perinav
job = perinav.Client().solve(json.load(sys.stdin))
print(json.dumps([perinav.__file__, job.result["errors"]["l2"], job.field().values.shape]))
"""


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("git") / "perinav"
    return folder, make_repository(folder)


def check_installation(requirement, server, folder):
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder / "venv")
    python = folder / "venv/bin/python"
    run(python, "-m", "pip", "install", *OFFLINE, requirement, cwd=folder)
    ended = run(python, "-c", SCRIPT, input=MAIN_JOB, env={"PERINAV_URL": server.url}, cwd=folder)
    origin, l2, shape = json.loads(ended.stdout)
    assert origin.startswith(str(folder / "venv")) and l2 == MAIN_L2 and shape == [33, 65, 2]
    assert list(folder.glob("venv/**/perinav/py.typed"))
    (metadata,) = folder.glob("venv/**/perinav-*.dist-info/METADATA")
    needs = re.findall(r"^Requires-Dist: (\w+)(?!.*extra)", metadata.read_text(), re.M)
    assert needs == ["numpy"]


def test_from_a_wheel(repository, server, tmp_path):
    source = repository[0] / "clients/python"
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, source, cwd=tmp_path)
    wheel = tmp_path / f"perinav-{server.get('/v1/info').json['version']}-py3-none-any.whl"
    check_installation(wheel, server, tmp_path)


def test_from_a_git_url(repository, server, tmp_path):
    check_installation(f"git+{repository[1]}#subdirectory=clients/python", server, tmp_path)

    # With no server and nothing on PATH, it finds the build of the checkout that it came from.
    (repository[0] / "build").symlink_to(BUILD)
    script = SCRIPT.replace(".Client()", "")
    ended = run(
        tmp_path / "venv/bin/python", "-c", script, input=MAIN_JOB, env={"PATH": ""}, cwd=tmp_path
    )
    assert json.loads(ended.stdout)[1] == MAIN_L2
