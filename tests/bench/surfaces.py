"""The sections on bodies with free faces. They run on one thread unless a row says otherwise."""
import shutil
from collections.abc import Iterator

from bench import bodies, calculix, peer
from bench.cases import box
from bench.rows import Row, at_least, at_most, skipped, slowdown
from bench.timing import Stopwatch

# The motion lasts for this many steps of LAMMPS, each of one spacing.
STEPS = 100


def block(run: Stopwatch) -> Iterator[Row]:
    for size, threads, most in ((64, 1, 8), (128, 2, 6)):
        cells = run.cells(size)
        yield slowdown(run, bodies.clamped_block(cells), box(3, cells), most, threads)


def lug(run: Stopwatch) -> Iterator[Row]:
    for program, package in (("ccx", "calculix-ccx"), ("gmsh", "gmsh")):
        if not shutil.which(program):
            yield skipped("the lug over CalculiX", program, package)
            return
    theirs, ours = calculix.solve_lug(min(run.repeats, 3)), run(bodies.lug(), threads=1)
    if bodies.miss(theirs.deflection, bodies.LUG_DEFLECTION) > 0.02:
        raise SystemExit(f"CalculiX gives the lug a deflection of {theirs.deflection:.4f}")
    what = (
        f"the lug over CalculiX: {ours.seconds:.2f} s for a peak of "
        f"{ours.result['peak']['von_mises']:.0f} MPa, against {theirs.seconds:.2f} s for "
        f"{theirs.peak:.0f} MPa on {theirs.nodes} nodes"
    )
    yield at_most(what, ours.seconds / theirs.seconds, 3)


def dynamics(run: Stopwatch) -> Iterator[Row]:
    if not shutil.which("lmp"):
        yield skipped("dynamics over LAMMPS", "lmp", "lammps")
        return
    for size, least in ((48, 10), (96, 20)):
        cells, steps = run.cells(size), run.cells(STEPS)
        ours = run(bodies.swelling_cube(cells, steps), threads=1)
        theirs = peer.expand(cells, steps)
        energy = ours.result["energy"]
        kinetic = energy["kinetic"] / (energy["kinetic"] + energy["strain"])
        if abs(kinetic - theirs.kinetic[-1]) > 0.05 + 8 / cells:
            raise SystemExit(f"{kinetic:.2f} is kinetic, and in LAMMPS {theirs.kinetic[-1]:.2f}")
        what = (
            f"speed over LAMMPS, {ours.case.name}: {ours.seconds:.2f} s in steps of "
            f"{ours.result['dynamics']['step'] * cells:.2f} h, against {theirs.seconds:.1f} s in "
            "steps of h"
        )
        yield at_least(what, theirs.seconds / ours.seconds, least)
    yield "the largest stable step of LAMMPS", f"{peer.largest_pace():.2f} h", "", None


def dynamics_memory(run: Stopwatch) -> Iterator[Row]:
    cells = run.cells(96)
    timing = run(bodies.swelling_cube(cells, run.cells(STEPS)), threads=1)
    each = timing.memory / (cells + 1) ** 3
    met = each <= 400 if timing.memory else None
    yield f"memory per node, {timing.case.name}", f"{each:.0f} bytes", "at most 400", met


def running_crack(run: Stopwatch) -> Iterator[Row]:
    cases = [bodies.notched_cube(run.cells(48), breaks) for breaks in (True, False)]
    cracking, intact = (
        timing.result["seconds"]["solve"] / timing.result["dynamics"]["steps"]
        for timing in run.in_turn(*((case, 1) for case in cases))
    )
    yield at_most(f"a step of {cases[0].name} over an intact one", cracking / intact, 1.5)


def growth(run: Stopwatch) -> Iterator[Row]:
    parted, static = (bodies.notched_square(run.cells(128), parts) for parts in (True, False))
    yield slowdown(run, parted, static, 150, threads=1)


def body_threads(run: Stopwatch) -> Iterator[Row]:
    cells = run.cells(64)
    for case in (bodies.clamped_block(cells), bodies.swelling_cube(cells, run.cells(STEPS))):
        alone, team = run.in_turn((case, 1), (case, 2))
        gain = alone.seconds / team.seconds
        yield at_least(f"speed of two threads over one, {case.name}", gain, 1.7)


def body_scaling(run: Stopwatch) -> Iterator[Row]:
    sizes, steps = (run.cells(44), run.cells(96)), run.cells(STEPS)
    for cases in (
        [bodies.clamped_block(cells) for cells in sizes],
        [bodies.swelling_cube(cells, steps) for cells in sizes],
    ):
        small, large = run.in_turn(*((case, 1) for case in cases))
        what = f"ten times the nodes, {small.case.name} to {large.case.name}"
        yield at_most(f"{what}: time", large.seconds / small.seconds, 12)
        if small.memory:
            yield at_most(f"{what}: memory", large.memory / small.memory, 12)


def porous(run: Stopwatch) -> Iterator[Row]:
    cells = run.cells(64)
    yield slowdown(run, bodies.gyroid(cells), bodies.clamped_block(cells), 2, threads=1)


def slender(run: Stopwatch) -> Iterator[Row]:
    flat, solid = bodies.wire([100, 10]), bodies.wire([100, 4, 4]).by("cholmod")
    yield slowdown(run, flat, flat.by("cholmod"), 1.5, threads=1)
    for timing in (run(flat, threads=1), run(solid, threads=1)):
        ratio = timing.document["estimate"]["seconds"] / timing.seconds
        what = f"estimated time over the measured, {timing.case.name}"
        yield what, f"{ratio:.2f} times", "1/3 to 3", 1 / 3 <= ratio <= 3


SECTIONS = [
    block,
    lug,
    dynamics,
    dynamics_memory,
    running_crack,
    growth,
    body_threads,
    body_scaling,
    porous,
    slender,
]
