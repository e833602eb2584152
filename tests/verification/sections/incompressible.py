"""Studies as ν approaches 1/2, of the paper's solution and of one that keeps its volume."""
from bench import Bench, Json, studies_table

POISSON_RATIOS = (0.4, 0.495, 0.4999)

SOLENOIDAL = {
    "exact": ["sin(pi*x)^2*sin(2*pi*y)/16", "-sin(2*pi*x)*sin(pi*y)^2/16"],
    "body_force": [
        "-mu*pi^2/8*sin(2*pi*y)*(2*cos(2*pi*x) - 1)",
        "mu*pi^2/8*sin(2*pi*x)*(2*cos(2*pi*y) - 1)",
    ],
}


def studies_of(bench: Bench, job: Json) -> dict[str, Json]:
    return {
        f"ν = {poisson}": bench.solve({**job, "material": {"young": 1, "poisson": poisson}})
        for poisson in POISSON_RATIOS
    }


def make(bench: Bench) -> str:
    jobs = {
        "The paper's solution, δ = h": bench.example("paper-horizon-h"),
        "The paper's solution, δ = 1/4": bench.example("paper-fixed-horizon"),
        "The paper's solution, quasi-discrete, δ = 2h": bench.example("paper-quasi-discrete"),
        "A solution with no divergence, δ = h": {**bench.example("paper-horizon-h"), **SOLENOIDAL},
    }
    return "\n\n".join(
        f"{title}:\n\n{studies_table(studies_of(bench, job))}" for title, job in jobs.items()
    )
