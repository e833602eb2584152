"""Formulas against NumPy. With no load the displacement is zero, so the error field is -exact."""
import json
import operator
import random
from functools import reduce

import numpy as np
import pytest
from scipy import special
from test_reference import check, pick

from support.daemon import ROOT, make_job
from support.downloads import field

CHOICE, OR, AND, COMPARISON, SUM, PRODUCT, PREFIX, POWER, ATOM = range(9)
INFIX = {
    "||": (OR, np.logical_or),
    "&&": (AND, np.logical_and),
    "<": (COMPARISON, operator.lt),
    "<=": (COMPARISON, operator.le),
    ">": (COMPARISON, operator.gt),
    ">=": (COMPARISON, operator.ge),
    "==": (COMPARISON, operator.eq),
    "!=": (COMPARISON, operator.ne),
    "+": (SUM, np.add),
    "-": (SUM, np.subtract),
    "*": (PRODUCT, np.multiply),
    "/": (PRODUCT, np.divide),
    "^": (POWER, np.power),
    "**": (POWER, np.power),
}
PREFIXES = {"-a": np.negative, "+a": np.positive, "!a": np.logical_not}
PLAIN = "sin cos tan sinh cosh tanh exp log log2 log10 sqrt cbrt abs sign floor ceil rint"
UNARY = {
    **{name: getattr(np, name) for name in PLAIN.split()},
    **{f"a{name}": getattr(np, f"arc{name}") for name in "sin cos tan sinh cosh tanh".split()},
    "ln": np.log,
    "erf": special.erf,
    "erfc": special.erfc,
    "round": lambda a: np.copysign(np.floor(np.abs(a) + 0.5), a),
}
BINARY = {"atan2": np.arctan2, "pow": np.power, "hypot": np.hypot, "mod": np.mod}
VARIADIC = {
    "min": lambda *a: reduce(np.minimum, a),
    "max": lambda *a: reduce(np.maximum, a),
    "sum": lambda *a: reduce(np.add, a),
    "avg": lambda *a: reduce(np.add, a) / len(a),
}
OPERATIONS = {
    **{name: function for name, (_, function) in INFIX.items()},
    **PREFIXES,
    **UNARY,
    **BINARY,
    **VARIADIC,
    "?": lambda c, a, b: np.where(c != 0, a, b),
}
# Two maths libraries may round these differently.
INEXACT = {*UNARY, "^", "**", "pow", "atan2", "hypot"} - {
    *"sqrt abs sign floor ceil rint round".split()
}
CONSTANTS = {"0": 0, "1": 1, "2": 2, "3": 3, "4": 4, ".5": 0.5, "3e-1": 0.3, "pi": np.pi, "P": -1.7}
GRIDS = {
    2: {"cells": [4, 8], "min": [-0.75, 0.125], "max": [0.75, 2.125]},
    3: {"cells": [4, 4, 4], "min": [-0.75, 0.125, 1], "max": [0.75, 1.625, 2.5]},
}


def grow(rng, depth, leaves, name=None):
    """A tree (name, operands). Its branches join the leaves, so that some of them repeat."""
    if not name and (depth == 0 or rng.random() < 0.1):
        return rng.choice(leaves)
    name = name or rng.choice([*OPERATIONS, *2 * [*INFIX, *PREFIXES], *5 * "?"])
    count = 3 if name == "?" else 2 if name in INFIX or name in BINARY else 1
    count = rng.randint(1, 4) if name in VARIADIC else count
    leaves.append((name, [grow(rng, depth - 1, leaves) for _ in range(count)]))
    return leaves[-1]


def spell(tree, loosest=CHOICE):
    """The text, with only the brackets that the documented precedence needs."""
    name, operands = tree
    if name == "?":
        level, text = CHOICE, "{}?{}:{}".format(*map(spell, operands, (OR, CHOICE, CHOICE)))
    elif name in INFIX:
        level = INFIX[name][0]
        sides = {POWER: (ATOM, PREFIX), COMPARISON: (SUM, SUM)}.get(level, (level, level + 1))
        text = f" {name} ".join(map(spell, operands, sides))
    elif name in PREFIXES:
        both_signs = {name, operands[0][0]} <= {"-a", "+a"}
        level, text = PREFIX, name[0] + spell(operands[0], PREFIX if both_signs else POWER)
    else:
        level, text = ATOM, f"{name}({','.join(map(spell, operands))})" if operands else name
    return text if level >= loosest else f"({text})"


def evaluate(tree, names, noise=lambda: 0):
    name, operands = tree
    if not operands:
        return np.float64(names[name])
    value = np.float64(OPERATIONS[name](*(evaluate(each, names, noise) for each in operands)))
    return value * (1 + noise()) if name in INEXACT else value


def draw(rng, root, names):
    """A formula with that operation in it, which is finite, varies, and is well conditioned."""
    variables = [name for name in names if name not in CONSTANTS]
    while True:
        leaves = [(name, []) for name in [*CONSTANTS, *5 * variables]]
        tree = (rng.choice("+-*"), [grow(rng, 3, leaves, root), grow(rng, 3, leaves)])
        value = evaluate(tree, names)
        if not np.isfinite(value).all() or np.ptp(value) == 0 or len(spell(tree)) > 2000:
            continue
        shaken = (evaluate(tree, names, lambda: rng.uniform(-1e-14, 1e-14)) for _ in range(12))
        if all(np.allclose(other, value, rtol=1e-11, atol=1e-11) for other in shaken):
            return spell(tree), value


@pytest.mark.parametrize("d, rounds", [(2, 4), (3, 1)])
def test_random_formulas_agree_with_numpy(server, d, rounds):
    rng, grid = random.Random(d), GRIDS[d]
    axes = [np.linspace(a, b, n + 1) for a, b, n in zip(grid["min"], grid["max"], grid["cells"])]
    names = {**CONSTANTS, **dict(zip("xyz", np.meshgrid(*axes, indexing="ij")))}
    with np.errstate(all="ignore"):
        cases = [draw(rng, root, names) for root in rounds * [*OPERATIONS]]
    for first in range(0, len(cases), d):
        group = (cases + cases)[first:][:d]
        job = make_job(
            grid=grid,
            horizon={"ratio": 1},
            parameters={"P": CONSTANTS["P"]},
            exact=[text for text, _ in group],
            constraint=[0] * d,
            body_force=[0] * d,
        )
        values = -field(server, server.solve(job), "error")
        for axis, (text, want) in enumerate(group):
            np.testing.assert_allclose(values[..., axis], want, 1e-10, 1e-10, err_msg=text)


@pytest.mark.parametrize(
    "case",
    json.loads((ROOT / "tests/reference/formulas.json").read_text()),
    ids=operator.itemgetter("name"),
)
def test_a_formula_means_what_the_manual_says(server, case):
    document = server.solve(case["job"])
    for path, want in case["expect"].items():
        check(pick(document, path), want, path)
