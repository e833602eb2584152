"""Seeded random parts whose displacement is known, on grids from far too coarse to fine.

Each function takes a `random.Random`, and gives a job and a function of its result that yields the
error of the displacement, relative to the largest.
"""
import math


def between(rng, low, high):
    """Evenly spread in the logarithm."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def base(rng, cells, low, high, **settings):
    ratio = rng.choice([1.5, 2, 3, 3, 4] if len(cells) == 2 else [1.8, 2, 3])
    material = {"young": 1, "poisson": round(rng.uniform(0, 0.42), 2)}
    if len(cells) == 2:
        material["plane"] = "stress"
    return {
        "grid": {"cells": [max(2, round(count)) for count in cells], "min": low, "max": high},
        "horizon": {"ratio": ratio},
        "material": material,
        "parameters": {"nu": material["poisson"]},
        "solver": {"tolerance": 1e-8},
        **settings,
    }


def field_error(result):
    return result["errors"]["max"] / result["max_displacement"]["value"]


def probe_error(component, truth):
    return lambda result: abs(result["probes"][0]["displacement"][component] / truth - 1)


def cantilever_field(s, t, length):
    """Timoshenko and Goodier's beam of depth 1 under an end load: u, v, σ_ss and σ_st."""
    u = f"(2*{t}*((6*{length}-3*{s})*{s}+(2+nu)*({t}^2-0.25)))"
    v = f"(-2*(3*nu*{t}^2*({length}-{s})+(4+5*nu)*{s}/4+(3*{length}-{s})*{s}^2))"
    return u, v, f"(12*({length}-{s})*{t})", f"(-6*(0.25-{t}^2))"


def beam(rng, stretch=1):
    length, across = round(rng.uniform(3, 8), 2), between(rng, 4, 36)
    u, v, normal, shear = cantilever_field("x", "y", length)
    boundary = [
        {"on": "xmin", "displacement": [u, v]},
        {"on": "xmax", "traction": [normal, shear]},
    ]
    cells = [across * length / stretch, across]
    return base(rng, cells, [0, -0.5], [length, 0.5], exact=[u, v], boundary=boundary), field_error


def beam_of_long_cells(rng):
    return beam(rng, rng.uniform(1.1, 1.4))


def turned_beam(rng):
    length, across = round(rng.uniform(3, 5), 2), between(rng, 5, 30)
    angle = rng.uniform(0, math.pi / 4)
    c, n = math.cos(angle), math.sin(angle)
    s, t = f"({c}*x+{n}*y)", f"({c}*y-{n}*x)"
    u, v, normal, shear = cantilever_field(s, t, length)
    exact = [f"{c}*{u}-{n}*{v}", f"{n}*{u}+{c}*{v}"]
    xy = f"{c * n}*{normal}+{c * c - n * n}*{shear}"
    stress = [
        [f"{c * c}*{normal}-{2 * c * n}*{shear}", xy],
        [xy, f"{n * n}*{normal}+{2 * c * n}*{shear}"],
    ]
    low = [-0.6 - rng.uniform(0, 0.2), -0.6 - rng.uniform(0, 0.2)]
    cells = [math.ceil((length * along + 1.4) * across) for along in (c, n)]
    high = [start + count / across for start, count in zip(low, cells)]
    boundary = [
        {"on": "domain", "where": f"{s}<0.1", "displacement": exact},
        {"on": "domain", "where": f"{s}>{length - 0.1}", "stress": stress},
    ]
    domain = f"{s}>=0 && {s}<={length} && abs({t})<=0.5"
    return base(rng, cells, low, high, domain=domain, exact=exact, boundary=boundary), field_error


def stiff_layer(rng):
    """Pure bending of a sandwich, whose layers have one Poisson's ratio."""
    across, half = between(rng, 12, 48), round(rng.uniform(0.12, 0.35), 3)
    contrast = round(between(rng, 10, 1e4))
    exact = ["x*y", "-(x^2+nu*y^2)/2"]
    boundary = [
        {"on": "xmin", "displacement": exact},
        {"on": "xmax", "traction": [f"y*(abs(y)<={half} ? {contrast} : 1)", 0]},
    ]
    job = base(rng, [2 * across, across], [0, -0.5], [2, 0.5], exact=exact, boundary=boundary)
    material = {"young": contrast, "poisson": job["material"]["poisson"]}
    return {**job, "regions": [{"where": f"abs(y)<={half}", "material": material}]}, field_error


def ring(rng):
    """Lamé's ring under a pressure inside, free and off the grid's centre."""
    inner, across = round(rng.uniform(0.3, 0.8), 3), between(rng, 7, 36)
    radial = f"{inner**2 / (1 - inner**2)}*((1-nu)+(1+nu)/(x^2+y^2))"
    low = [-1.05 - rng.uniform(0, 0.1), -1.05 - rng.uniform(0, 0.1)]
    settings = {
        "domain": f"hypot(x,y)>={inner} && hypot(x,y)<=1",
        "exact": [f"x*{radial}", f"y*{radial}"],
        "boundary": [{"on": "domain", "where": f"hypot(x,y)<{(1 + inner) / 2}", "pressure": 1}],
    }
    return base(rng, [2.3 * across] * 2, low, [a + 2.3 for a in low], **settings), field_error


def half_opening(depth):
    """Tada's, at the mouth of an edge crack in a strip of width 1. It is good to 1%."""
    angle = math.pi * depth / 2
    return 2 * depth * (1.46 + 3.42 * (1 - math.cos(angle))) / math.cos(angle) ** 2


def edge_crack(rng):
    across, depth = between(rng, 12, 48), round(rng.uniform(0.3, 0.6), 3)
    height = round(rng.uniform(1.2, 1.3), 3)
    settings = {
        "cracks": [{"points": [[0, height], [depth, height]]}],
        "boundary": [{"on": ["ymin", "ymax"], "pressure": -1}],
        "probes": [[0, height - 1e-6], [0, height + 1e-6]],
    }

    def error(result):
        below, above = (probe["displacement"][1] for probe in result["probes"])
        return abs((above - below) / 2 - half_opening(depth)) / result["max_displacement"]["value"]

    return base(rng, [across, 2.5 * across], [0, 0], [1, 2.5], **settings), error


def crack_on_a_symmetry_plane(rng):
    across, depth = between(rng, 12, 64), round(rng.uniform(0.3, 0.6), 3)
    boundary = [
        {"on": "ymin", "where": f"x>{depth}", "displacement": [None, 0]},
        {"at": [1, 0], "displacement": [0, None]},
        {"on": "ymax", "traction": [0, 1]},
    ]
    job = base(rng, [across, 1.5 * across], [0, 0], [1, 1.5], boundary=boundary, probes=[[0, 0]])
    return job, probe_error(1, half_opening(depth))


def beam_under_a_point_load(rng):
    length, across = round(rng.uniform(5, 8), 2), between(rng, 4, 24)
    u, v, _, _ = cantilever_field("x", "y", length)
    boundary = [{"on": "xmin", "displacement": [u, v]}, {"at": [length, 0], "force": [0, -1]}]
    x = length - 1
    job = base(rng, [across * length, across], [0, -0.5], [length, 0.5], boundary=boundary)
    truth = -2 * ((4 + 5 * job["material"]["poisson"]) * x / 4 + (3 * length - x) * x * x)
    return {**job, "probes": [[x, 0]]}, probe_error(1, truth)


def plate(rng):
    """A quarter of a plate in pure bending about both axes."""
    across, width = between(rng, 3, 9), round(rng.uniform(1.5, 2.2), 2)
    exact = ["(1-nu)*x*z", "(1-nu)*y*z", "-(1-nu)*(x^2+y^2)/2-nu*z^2"]
    boundary = [
        {"on": "xmin", "displacement": [0, None, None]},
        {"on": "ymin", "displacement": [None, 0, None]},
        {"at": [0, 0, 0], "displacement": [None, None, 0]},
        {"on": "xmax", "traction": ["z", 0, 0]},
        {"on": "ymax", "traction": [0, "z", 0]},
    ]
    cells = [across * width, across * width, across]
    job = base(rng, cells, [0, 0, -0.5], [width, width, 0.5], exact=exact, boundary=boundary)
    return job, field_error


def hollow_sphere(rng):
    inner, across = round(rng.uniform(0.4, 0.7), 3), between(rng, 6, 16)
    radial = f"{inner**3 / (1 - inner**3)}*((1-2*nu)+(1+nu)/2/(x^2+y^2+z^2)^1.5)"
    rollers = [
        {"on": name + "min", "displacement": [0 if name == axis else None for axis in "xyz"]}
        for name in "xyz"
    ]
    inside = {"on": "domain", "where": f"x^2+y^2+z^2<{(1 + inner)**2 / 4}", "pressure": 1}
    settings = {
        "domain": f"x^2+y^2+z^2>={inner**2} && x^2+y^2+z^2<=1",
        "exact": [f"{axis}*{radial}" for axis in "xyz"],
        "boundary": [*rollers, inside],
    }
    high = [rng.uniform(1.02, 1.1)] * 3
    return base(rng, [across] * 3, [0, 0, 0], high, **settings), field_error


PARTS_2D = [
    beam,
    beam_of_long_cells,
    turned_beam,
    stiff_layer,
    ring,
    edge_crack,
    crack_on_a_symmetry_plane,
    beam_under_a_point_load,
]
PARTS_3D = [plate, hollow_sphere]
