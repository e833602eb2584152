"""Measures the tables of docs/performance.md, and prints them."""
import argparse
import shutil
import subprocess
from collections.abc import Callable, Iterator
from functools import cache

from bench import cases, parts, peer, surfaces, throughput
from bench.cases import box
from bench.rows import Row, at_least, at_most, skipped, slowdown
from bench.timing import Stopwatch, Timing
from support.daemon import BUILD

VERDICTS = {True: "yes", False: "NO", None: ""}


@cache
def unit(dimension: int) -> float:
    """F, in seconds. FFTW's measured plans vary, so this is the best of three."""
    length = 1050 if dimension == 2 else 140
    command = [str(BUILD / "tests/fft_unit"), str(dimension), str(length), "2"]
    return min(float(subprocess.check_output(command)) for _ in range(3))


def headline(run: Stopwatch) -> Iterator[Row]:
    for dimension, cells in ((2, 1024), (3, 128)):
        timing = run(box(dimension, cells))
        units = timing.seconds / unit(dimension)
        figure = f"{timing.seconds:.2f} s = {units:.0f} F, F = {unit(dimension) * 1e3:.1f} ms"
        yield f"verification job, {timing.case.name}", figure, "at most 30 F", units <= 30


def variations(run: Stopwatch) -> Iterator[Row]:
    yield slowdown(run, box(2, 1021), box(2, 1024), 1.5)
    yield slowdown(run, box(3, 127), box(3, 128), 1.5)
    yield slowdown(run, cases.wide_horizon(), box(2, 1024), 1.5)
    yield slowdown(run, cases.ring(), box(2, 1024), 4)
    yield slowdown(run, cases.stiff(1024, 0.495, 5.1e-5), box(2, 1024), 4)


def scaling(run: Stopwatch) -> Iterator[Row]:
    for dimension, fewer, more in ((2, 648, 2048), (3, 80, 171)):
        small, large = run.in_turn((box(dimension, fewer), 2), (box(dimension, more), 2))
        what = f"ten times the unknowns, {small.case.name} to {large.case.name}"
        yield at_most(f"{what}: time", large.seconds / small.seconds, 14)
        yield at_most(f"{what}: memory", large.memory / small.memory, 11)


def memory(run: Stopwatch) -> Iterator[Row]:
    for case in (box(2, 1024), box(3, 128), box(3, 256)):
        timing = run(case)
        each = timing.memory / timing.result["unknowns"]
        yield f"memory per unknown, {case.name}", f"{each:.0f} bytes", "at most 120", each <= 120


def threads(run: Stopwatch) -> Iterator[Row]:
    for case in (box(2, 1024), box(3, 128)):
        alone, team = run.in_turn((case, 1), (case, 2))
        gain = alone.seconds / team.seconds
        yield at_least(f"speed of two threads over one, {case.name}", gain, 1.6)


def lammps(run: Stopwatch) -> Iterator[Row]:
    if not shutil.which("lmp"):
        yield skipped("speed over LAMMPS", "lmp", "lammps")
        return
    seconds, error = peer.relax(32)
    for case in (box(3, 32), cases.quasi_discrete(box(3, 32))):
        ours = run(case, threads=1)
        what = (
            f"speed over LAMMPS on one core, {case.name}: {ours.seconds:.3f} s at an l2 error of "
            f"{ours.result['errors']['l2']:.4f}, against {seconds:.1f} s at {error:.4f}"
        )
        yield at_least(what, seconds / ours.seconds, 200)


def methods(run: Stopwatch) -> Iterator[Row]:
    gain = run(box(2, 256).by("cholmod")).seconds / run(box(2, 256)).seconds
    yield at_least("speed over the CHOLMOD path, 256²", gain, 100)
    sizes = [box(2, 8), box(2, 16), box(2, 64), box(2, 128), box(3, 8), box(3, 12)]
    others = [cases.stiff(32, 0.4999, 0.09), cases.plate(16), cases.plate(64), cases.block(12)]
    worst = max(
        (
            run(case).seconds
            / min(run(case.by(method)).seconds for method in ("cholmod", "umfpack", "iterative")),
            case.name,
        )
        for case in sizes + others
    )
    yield at_most(f"`auto` over the best method, the worst of ten jobs ({worst[1]})", worst[0], 1.5)


def meshfree(run: Stopwatch) -> Iterator[Row]:
    yield slowdown(run, cases.plate(1024), box(2, 1024), 30)
    yield slowdown(run, cases.block(64), cases.block(32), 12)
    for timing in (run(cases.plate(1024)), run(cases.block(64))):
        figure = f"{timing.seconds:.1f} s, {timing.memory / 1e9:.2f} GB"
        met = timing.seconds <= 60 and timing.memory <= 2e9
        yield timing.case.name, figure, "at most 60 s, 2 GB", met


def small_jobs(_: Stopwatch) -> Iterator[Row]:
    rate, syncs = throughput.jobs_per_second(box(2, 16)), throughput.syncs_per_second()
    what = f"16² jobs, stored durably, eight clients; the disk syncs {syncs:.0f} times a second"
    yield what, f"{rate:.0f} a second", "at least 200", rate >= min(200, syncs)


def files(_: Stopwatch) -> Iterator[Row]:
    plain, coarse, fine = parts.formula(), parts.surface(1e5), parts.surface(1e6)
    seconds, megabytes = fine.seconds - plain.seconds, (fine.memory - plain.memory) / 1e6
    yield (
        "a million triangles on 128³, beyond a formula",
        f"{seconds:.1f} s, {megabytes:.0f} MB",
        "at most 5 s, 300 MB",
        seconds <= 5 and megabytes <= 300,
    )
    for what, few, many in (
        ("triangles, 10⁵ to 10⁶", coarse, fine),
        ("voxels, 10⁷ to 10⁸", parts.scan(1e7), parts.scan(1e8)),
    ):
        yield at_most(f"ten times the {what}: time", many.seconds / few.seconds, 14)
        yield at_most(f"ten times the {what}: memory", many.memory / few.memory, 14)


def estimates(run: Stopwatch) -> Iterator[Row]:
    """Of the jobs that the other sections ran."""
    timings = [timing for timing in run.timings.values() if timing.seconds > 0.05]
    times = [timing.document["estimate"]["seconds"] / timing.seconds for timing in timings]
    if times:
        figure, met = (
            f"{min(times):.2f} to {max(times):.2f}",
            1 / 3 <= min(times) <= max(times) <= 3,
        )
        yield "estimated time over the measured, jobs above 50 ms", figure, "1/3 to 3", met
    sizes = [t.document["estimate"]["memory_bytes"] / t.memory for t in timings if t.memory > 1e8]
    if sizes:
        figure, met = f"{min(sizes):.2f} to {max(sizes):.2f}", 1 <= min(sizes) <= max(sizes) <= 2
        yield "estimated memory over the measured, jobs above 100 MB", figure, "1 to 2", met


SECTIONS: list[Callable[[Stopwatch], Iterator[Row]]] = [
    headline,
    variations,
    scaling,
    memory,
    threads,
    lammps,
    methods,
    meshfree,
    *surfaces.SECTIONS,
    files,
    small_jobs,
    estimates,
]


def print_jobs(timings: list[Timing]) -> None:
    print("\n| job | threads | unknowns | iterations | relative error | seconds | MB | estimate |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for timing in timings:
        result, estimate = timing.result, timing.document["estimate"]
        iterations = (result.get("solver") or {}).get("iterations", "")
        print(
            f"| {timing.case.name} | {timing.threads} | {result['unknowns']:,} "
            f"| {iterations} | {timing.case.error(result):.2e} "
            f"| {timing.seconds:.3g} | {f'{timing.memory / 1e6:.0f}' if timing.memory else ''} "
            f"| {estimate['seconds']:.3g} s, {estimate['memory_bytes'] / 1e6:.0f} MB |"
        )


def main() -> None:
    by_name = {section.__name__: section for section in SECTIONS}
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(by_name)}; by default all")
    parser.add_argument("--repeats", type=int, default=9, help="runs of each job; the best counts")
    parser.add_argument("--all-jobs", action="store_true", help="list the small jobs too")
    parser.add_argument("--scale", type=float, default=1, help="of the grids of bodies with faces")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(by_name):
        parser.error(f"there is no section {', '.join(sorted(unknown))}")

    run = Stopwatch(arguments.repeats, arguments.scale)
    print("| what | measured | target | met |\n|---|---|---|---|")
    for name in arguments.sections or by_name:
        for what, figure, target, met in by_name[name](run):
            print(f"| {what} | {figure} | {target} | {VERDICTS[met]} |", flush=True)
    large = [timing for timing in run.timings.values() if timing.result["unknowns"] > 1e5]
    print_jobs(list(run.timings.values()) if arguments.all_jobs else large)


if __name__ == "__main__":
    main()
