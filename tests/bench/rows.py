"""The rows of the benchmark's table."""
from bench.timing import Case, Stopwatch

# What is measured, the figure, the target, and whether it is met. None if it was not measured.
Row = tuple[str, str, str, bool | None]


def at_most(what: str, ratio: float, most: float) -> Row:
    return what, f"{ratio:.2f} times", f"at most {most:g}", ratio <= most


def at_least(what: str, ratio: float, least: float) -> Row:
    figure = f"{ratio:.2f}" if ratio < 10 else f"{ratio:.0f}"
    return what, f"{figure} times", f"at least {least:g}", ratio >= least


def skipped(what: str, program: str, package: str) -> Row:
    return what, f"skipped: there is no `{program}`; install the package {package}", "", None


def slowdown(run: Stopwatch, case: Case, base: Case, most: float, threads: int = 2) -> Row:
    slow, fast = run.in_turn((case, threads), (base, threads))
    what = f"{case.name} over {base.name}{', one thread' if threads == 1 else ''}"
    return at_most(what, slow.seconds / fast.seconds, most)
