"""The 3D study, by both collocation schemes."""
from bench import Bench, studies_table


def make(bench: Bench) -> str:
    job = bench.example("study-3d")
    studies = {
        "collocation": bench.solve(job),
        "quasi-discrete": bench.solve({**job, "scheme": "quasi_discrete"}),
    }
    plot = bench.picture(studies["collocation"], "convergence.svg", "study-3d.svg")
    return studies_table(studies) + "\n\n" + plot
