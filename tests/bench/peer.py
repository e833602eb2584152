"""LAMMPS on the 3D verification problem, on one core."""
import os
import re
import subprocess
from pathlib import Path

DECK = Path(__file__).with_name("relaxation.lammps")

# The time step, in spacings, is a little below the stable limit. The damping is a little below
# the critical one of the lowest mode, which settles soonest.
PACE = 1.5
DAMPING = 4.5


def relax(cells: int) -> tuple[float, float]:
    """The seconds of stepping after which the l2 error stays within 1% of its limit, and that
    limit. Setting up is not counted."""
    variables = {"cells": cells, "steps": 4 * cells, "pace": PACE, "damping": DAMPING}
    command = ["lmp", "-in", str(DECK), "-log", "none"]
    for name, value in variables.items():
        command += ["-var", name, str(value)]
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    output = subprocess.run(
        command, env=environment, capture_output=True, text=True, check=True, timeout=900
    ).stdout
    table = output[output.index("v_l2") :]
    rows = [
        (float(seconds), float(error))
        for seconds, error in re.findall(r"^ *\d+ +([\d.e+-]+) +([\d.e+-]+) *$", table, re.M)
    ]
    limit = rows[-1][1]
    unsettled = [k for k, (_, error) in enumerate(rows) if abs(error - limit) > 0.01 * limit]
    return rows[unsettled[-1] + 1][0], limit
