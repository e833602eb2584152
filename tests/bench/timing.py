"""Times jobs from the POST to the answer, on servers that have not seen them."""
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from support.daemon import Daemon

Job = dict[str, Any]

WARM_UP: Job = {
    "grid": {"cells": [5, 7]},
    "horizon": {"ratio": 1},
    "material": {"young": 2, "poisson": 0.1},
    "solver": {"method": "cholmod"},
}


def relative_l2(result: Any) -> float:
    return float(result["errors"]["relative_l2"])


@dataclass(frozen=True)
class Case:
    """A job, the relative error that it must not exceed, and how its result gives that."""

    name: str
    job: Job
    error_bound: float
    error: Callable[[Any], float] = relative_l2

    def by(self, method: str) -> "Case":
        job = {**self.job, "solver": {"method": method}}
        return Case(f"{self.name}, {method}", job, self.error_bound, self.error)


@dataclass(frozen=True)
class Timing:
    case: Case
    threads: int
    seconds: float
    document: dict[str, Any]

    @property
    def result(self) -> Any:
        return self.document["result"]

    @property
    def memory(self) -> float:
        """The peak of the job's own process; 0 for a job that ran on the pool."""
        return float((self.document.get("usage") or {}).get("peak_memory_bytes") or 0)


def check_error(case: Case, document: dict[str, Any]) -> None:
    error = case.error(document["result"])
    if not error <= case.error_bound:
        raise SystemExit(f"{case.name}: the error is {error:.3e}, above {case.error_bound:.3e}")


@contextmanager
def fresh_daemon(threads: int) -> Iterator[Any]:
    start: Any = Daemon
    with tempfile.TemporaryDirectory() as folder, start(folder, "--threads", threads) as daemon:
        yield daemon


def time_once(case: Case, threads: int) -> Timing:
    with fresh_daemon(threads) as daemon:
        daemon.solve(WARM_UP)
        start = time.perf_counter()
        document = daemon.solve(case.job)
        seconds = time.perf_counter() - start
    check_error(case, document)
    return Timing(case, threads, seconds, document)


class Stopwatch:
    """Takes the best of several runs, and keeps the first such time of each case."""

    def __init__(self, repeats: int, scale: float = 1) -> None:
        self.repeats = repeats
        self.scale = scale
        self.timings: dict[tuple[str, int], Timing] = {}

    def cells(self, full: int) -> int:
        return round(self.scale * full)

    def __call__(self, case: Case, threads: int = 2) -> Timing:
        return self.timings.get((case.name, threads)) or self.in_turn((case, threads))[0]

    def in_turn(self, *entries: tuple[Case, int]) -> list[Timing]:
        """Measures anew, by turns, so that a drift in the machine's speed cancels in a ratio."""
        rounds: list[list[Timing]] = []
        deadline = time.monotonic() + 6 * len(entries)
        while not rounds or (len(rounds) < self.repeats and time.monotonic() < deadline):
            rounds.append([time_once(case, threads) for case, threads in entries])
        best: list[Timing] = [min(runs, key=attrgetter("seconds")) for runs in zip(*rounds)]
        for timing in best:
            self.timings.setdefault((timing.case.name, timing.threads), timing)
        return best
