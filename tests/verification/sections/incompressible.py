"""Studies as ν approaches 1/2, of the paper's solution and of one that keeps its volume."""
from workshop import Workshop, Json, studies_table

POISSON_RATIOS = (0.4, 0.495, 0.4999)

SOLENOIDAL = {
    "exact": ["sin(pi*x)^2*sin(2*pi*y)/16", "-sin(2*pi*x)*sin(pi*y)^2/16"],
    "body_force": [
        "-mu*pi^2/8*sin(2*pi*y)*(2*cos(2*pi*x) - 1)",
        "mu*pi^2/8*sin(2*pi*x)*(2*cos(2*pi*y) - 1)",
    ],
}


def studies_of(workshop: Workshop, job: Json) -> dict[str, Json]:
    return {
        f"ν = {poisson}": workshop.solve({**job, "material": {"young": 1, "poisson": poisson}})
        for poisson in POISSON_RATIOS
    }


def make(workshop: Workshop) -> str:
    jobs = {
        "The paper's solution, δ = h": workshop.example("paper-horizon-h"),
        "The paper's solution, δ = 1/4": workshop.example("paper-fixed-horizon"),
        "The paper's solution, quasi-discrete, δ = 2h": workshop.example("paper-quasi-discrete"),
        "A solution with no divergence, δ = h": {
            **workshop.example("paper-horizon-h"),
            **SOLENOIDAL,
        },
    }
    return "\n\n".join(
        f"{title}:\n\n{studies_table(studies_of(workshop, job))}" for title, job in jobs.items()
    )
