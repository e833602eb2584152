"""The 3D study, by both collocation schemes."""
from workshop import Workshop, studies_table


def make(workshop: Workshop) -> str:
    job = workshop.example("study-3d")
    studies = {
        "collocation": workshop.solve(job),
        "quasi-discrete": workshop.solve({**job, "scheme": "quasi_discrete"}),
    }
    plot = workshop.picture(studies["collocation"], "convergence.svg", "study-3d.svg")
    return studies_table(studies) + "\n\n" + plot
