"""The paper's five curves."""
from workshop import Workshop, studies_table, table

CURVES = {
    "δ = 1/4": "paper-fixed-horizon",
    "δ = h": "paper-horizon-h",
    "δ = h²": "paper-horizon-h-squared",
    "δ = √h": "paper-horizon-root-h",
    "quasi-discrete, δ = 2h": "paper-quasi-discrete",
}


def make(workshop: Workshop) -> str:
    studies = {label: workshop.solve(workshop.example(name)) for label, name in CURVES.items()}
    plots = [
        workshop.picture(studies[label], "convergence.svg", f"{name}.svg")
        for label, name in CURVES.items()
    ]
    rows = [(plots + [""])[first : first + 2] for first in range(0, len(plots), 2)]
    return studies_table(studies) + "\n\n" + table(["", ""], rows)
