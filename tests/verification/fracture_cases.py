"""The loads at which known cracks break, and how a crack's path is read from the damage."""
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]

CRACKED = 0.25  # the damage from which a node counts as part of a crack


def edge_factor(a: float) -> float:
    """K of an edge crack in a strip of unit width under a unit stress, by Tada's formula."""
    angle = math.pi * a / 2
    shape = 0.752 + 2.02 * a + 0.37 * (1 - math.sin(angle)) ** 3
    return math.sqrt(2 * math.tan(angle)) * shape / math.cos(angle)


def compact_tension_load() -> float:
    """Of the example, per thickness: K √W / f(a/W), by ASTM E399."""
    toughness, width, a = 1e6, 0.05, 0.5
    shape = 0.886 + 4.64 * a - 13.32 * a**2 + 14.72 * a**3 - 5.6 * a**4
    return toughness * math.sqrt(width) * math.pow(1 - a, 1.5) / ((2 + a) * shape)


def sneddon_load() -> float:
    """Of the example's penny crack, were its body endless: K = 2σ √(a/π)."""
    toughness, radius = 32, 4
    return toughness / (2 * math.sqrt(radius / math.pi))


def kalthoff_angle(damage: NDArray[np.float64]) -> float:
    """In degrees from the notch: a line through the crack's nodes, on square cells."""
    x, y = np.nonzero(np.nan_to_num(damage[..., 0]) > CRACKED)
    above = y > 0.27 * damage.shape[1]
    return math.degrees(math.atan2(1, np.polyfit(y[above], x[above], 1)[0]))


def count_branches(damage: NDArray[np.float64], share: float) -> int:
    """The cracks that cross the line at this share of the length along x."""
    cracked = damage[round(share * (len(damage) - 1)), :, 0] > CRACKED
    return int(np.sum(cracked[1:] & ~cracked[:-1]))
