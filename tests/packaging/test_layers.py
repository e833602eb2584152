"""The lint's check of includes, on small made-up trees."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / ".ci" / "layers.py"


def check(root, files):
    """Runs the check on a tree of {path: what it includes}, with spaces between the includes."""
    for name, headers in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("".join(f"#include {header}\n" for header in headers.split()))
    return subprocess.run([sys.executable, SCRIPT, root], capture_output=True, text=True)


def test_includes_that_point_one_way_pass(tmp_path):
    files = {
        "solver/base/a.h": "<math.h>",
        "api/job/job.h": '"solver/base/a.h" <cJSON.h>',
        "api/job/job.c": '"api/job/job.h" "api/job/read/read.h"',
        "api/job/read/read.h": '"api/job/job.h"',
    }
    done = check(tmp_path, files)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize(
    "stems, circle",
    [
        (["api/a/x", "server/b/x"], "api, server"),
        (["api/a/x", "api/b/x", "api/c/x"], "api/a, api/b, api/c"),
        (["clients/cli/exit", "clients/cli/show/x"], "clients/cli/exit, clients/cli/show"),
        (["solver/m/a/x", "solver/m/b/deep/x"], "solver/m/a, solver/m/b"),
    ],
)
def test_a_circle_is_found_at_any_depth(tmp_path, stems, circle):
    files = {f"{stem}.h": "" for stem in stems}
    files |= {f"{stem}.c": f'"{stems[i - 1]}.h"' for i, stem in enumerate(stems)}
    done = check(tmp_path, files)
    assert done.returncode == 1
    assert done.stdout.startswith(f"a circle: {circle}\n")


@pytest.mark.parametrize(
    "header",
    ['"api/a.h"', '"../../server/a.h"', "<cJSON.h>", "<uv.h>", "<sqlite3.h>", "<microhttpd.h>"],
)
def test_the_solver_may_not_use_what_lies_above_it(tmp_path, header):
    done = check(tmp_path, {"solver/base/a.c": header, "api/a.h": "", "server/a.h": ""})
    assert done.returncode == 1
    assert "which the solver must not use" in done.stdout
