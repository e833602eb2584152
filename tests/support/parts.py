"""Pieces of meshfree jobs."""
import numpy as np

CLAMP = {"on": "xmin", "displacement": [0, 0]}
PULL = {"on": "xmax", "traction": [1, 0]}


def symmetry(dimension):
    """Rollers on the lower faces of the box."""
    return [
        {"on": f"{name}min", "displacement": [0 if c == axis else None for c in range(dimension)]}
        for axis, name in enumerate("xyz"[:dimension])
    ]


def forces(result):
    return np.array([condition["force"] for condition in result["boundary"]])


def lame(young, poisson):
    return young * poisson / ((1 + poisson) * (1 - 2 * poisson)), young / (2 + 2 * poisson)
