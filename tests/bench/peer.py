"""LAMMPS on one core: the 3D verification problem, and a free cube in motion."""
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

# The time step, in spacings, is a little below the stable limit. The damping is a little below
# the critical one of the lowest mode, which settles soonest.
PACE = 1.5
DAMPING = 4.5


def run_deck(name: str, **variables: float) -> list[tuple[float, float]]:
    """The seconds of stepping so far, and the deck's own figure, at each step that it prints."""
    command = ["lmp", "-in", str(Path(__file__).with_name(name)), "-log", "none"]
    for variable, value in variables.items():
        command += ["-var", variable, str(value)]
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    output = subprocess.run(
        command, env=environment, capture_output=True, text=True, check=True, timeout=3600
    ).stdout
    table = output[output.index("Step CPU") :]
    return [
        (float(seconds), float(figure))
        for seconds, figure in re.findall(r"^ *\d+ +([\d.e+-]+) +([\d.e+-]+) *$", table, re.M)
    ]


def relax(cells: int) -> tuple[float, float]:
    """The seconds of stepping after which the l2 error stays within 1% of its limit, and that
    limit. Setting up is not counted."""
    rows = run_deck("relaxation.lammps", cells=cells, steps=4 * cells, pace=PACE, damping=DAMPING)
    limit = rows[-1][1]
    unsettled = [k for k, (_, error) in enumerate(rows) if abs(error - limit) > 0.01 * limit]
    return rows[unsettled[-1] + 1][0], limit


@dataclass(frozen=True)
class Motion:
    seconds: float  # of stepping
    kinetic: list[float]  # at each step, over that at the start


def expand(cells: int, steps: int, pace: float = 1) -> Motion:
    rows = run_deck("expansion.lammps", cells=cells, steps=steps, pace=pace)
    return Motion(rows[-1][0], [energy / rows[0][1] for _, energy in rows])


def is_stable(pace: float) -> bool:
    """On a small cube. All the energy starts as kinetic, so a stable motion never has much more."""
    try:
        return max(expand(10, 300, pace).kinetic) < 1.5
    except subprocess.CalledProcessError:
        return False


def largest_pace() -> float:
    """The largest stable step in spacings, to within 0.02."""
    stable, unstable = 1.0, 3.0
    while unstable - stable > 0.02:
        pace = (stable + unstable) / 2
        stable, unstable = (pace, unstable) if is_stable(pace) else (stable, pace)
    return stable
