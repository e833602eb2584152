"""packaging/install-packages, on a PATH where the tools that change a machine only take notes."""
import shutil

import pytest

from support.daemon import ROOT
from support.programs import run

NOTE = 'echo "${0##*/} $*" >>"$NOTES"'
STAND_INS = {
    "dpkg-query": 'case " $ABSENT " in *" $3 "*) exit 1 ;; esac; echo installed',
    "apt-get": f'{NOTE}; case "$*" in *update) : >"$INDEX" ;; esac; [ -e "$INDEX" ]',
    "sudo": 'exec "$@"',
    "install": "grep -q 'exit 101'",
    "rm": ":",
    "systemctl": ":",
}


@pytest.fixture
def install(tmp_path):
    folder = tmp_path / "bin"
    folder.mkdir()
    for name in ("bash", "dirname", "env", "grep", "sort"):
        (folder / name).symlink_to(shutil.which(name))

    def call(*groups, absent, tools=STAND_INS):
        for name, script in tools.items():
            (folder / name).write_text(f"#!/bin/sh\n{script}\n")
            (folder / name).chmod(0o755)
        notes = tmp_path / "notes"
        notes.write_text("")
        variables = {"PATH": folder, "NOTES": notes, "INDEX": tmp_path / "index", "ABSENT": absent}
        ended = run(ROOT / "packaging/install-packages", *groups, env=variables)
        calls = [line for line in notes.read_text().splitlines() if "--simulate" not in line]
        return [line.split("Timeout=300 ")[1] for line in calls], ended.stderr

    return call


def test_only_what_the_task_lacks_is_installed_and_the_index_is_fetched_once(install):
    absent = "libuv1-dev ninja-build lammps slurmd"
    assert install("build", absent=absent)[0] == ["update", "install libuv1-dev ninja-build"]
    assert install("bench", absent=absent)[0] == ["install lammps"]
    assert install("build", absent="lammps") == ([], "")


def test_a_command_from_elsewhere_stands_for_its_package(install):
    assert install("serve", absent="jq")[0][-1] == "install jq"
    assert install("serve", absent="jq", tools={**STAND_INS, "jq": ":"})[0] == []


def test_off_debian_the_packages_are_named(install):
    calls, message = install("build", absent="", tools={})
    assert calls == [] and "libsuitesparse-dev" in message and "chromium" not in message
