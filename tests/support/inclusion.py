"""A hole or an inclusion of radius 1 in an endless body under unit tension, in 2D or 3D.

These are the solutions of Kirsch, Goodier and Eshelby in one form. With Q = (e·x)² - r²/d for the
load's direction e, the displacement inside is a x + b ∇Q. Outside it is the remote one plus three
fields that decay, and the five constants follow from the balance at r = 1.
"""
import numpy as np

from support.parts import lame, symmetry


class Inclusion:
    def __init__(self, centre, direction, poisson=0.3, young=0, plane="strain"):
        """`young` is the inclusion's modulus over the body's: 0 makes it a hole."""
        self.centre = np.array(centre, dtype=float)
        self.direction = np.array(direction) / np.linalg.norm(direction)
        self.d = d = len(centre)
        self.poisson, self.young, self.plane = poisson, young, plane
        self.lam, self.mu = lame(1, poisson)
        if plane == "stress":
            self.lam *= 2 * self.mu / (self.lam + 2 * self.mu)
        self.remote = [1 / (d * (d * self.lam + 2 * self.mu)), 1 / (4 * self.mu)]
        normals = self.sphere(12)

        def mismatch(outside, inside):
            x = self.centre + normals
            jump = self._stress(outside, x) - young * self._stress(inside, x)
            gap = self._displacement(outside, x) - self._displacement(inside, x)
            return np.concatenate([np.einsum("kij,kj->ki", jump[:, :d, :d], normals), gap]).ravel()

        unit, none = np.eye(5), np.zeros(5)
        columns = [mismatch(row, none) for row in unit[2:]]
        columns += [mismatch(none, row) for row in unit[:2]]
        given = mismatch([*self.remote, 0, 0, 0], none)
        found = np.linalg.lstsq(np.transpose(columns), -given, rcond=None)[0]
        self.outside, self.inside = [*self.remote, *found[:3]], [*found[3:], 0, 0, 0]

    def sphere(self, count):
        points = np.random.default_rng(1).normal(size=(count, self.d))
        return points / np.linalg.norm(points, axis=1)[:, None]

    def formulas(self, constants):
        d, (a, b, c1, c2, c3) = self.d, (f"({float(c)!r})" for c in constants)
        x = [f"({axis}-({at!r}))" for axis, at in zip("xyz", self.centre.tolist())]
        e = [f"({value!r})" for value in self.direction.tolist()]
        r = f"sqrt({'+'.join(f'{v}^2' for v in x)})"
        along = f"({'+'.join(f'{p}*{q}' for p, q in zip(e, x))})"
        q = f"({along}^2/{r}^2-1/{d})"
        soft = 2 * self.mu / (self.lam + self.mu)
        radial = f"({a}+({c1}+{q}*({2 * d}*{c2}-{d + 2}*{c3}/{r}^2))/{r}^{d})"
        slope = f"({b}+({soft!r}*{c2}+{c3}/{r}^2)/{r}^{d})"
        return [f"{radial}*{x[i]}+{slope}*2*({along}*{e[i]}-{x[i]}/{d})" for i in range(d)]

    def _displacement(self, constants, points):
        names = {"sqrt": np.sqrt, **dict(zip("xyz", points.T))}
        texts = self.formulas(constants)
        return np.transpose([eval(text.replace("^", "**"), names) for text in texts])

    def _stress(self, constants, points):
        """As 3 by 3 tensors, in the body's material, by complex steps."""
        d = self.d
        slopes = [self._displacement(constants, points + 1e-20j * e).imag * 1e20 for e in np.eye(d)]
        gradient = np.zeros((len(points), 3, 3))
        gradient[:, :d, :d] = np.transpose(slopes, (1, 2, 0))
        pressure = self.lam * np.trace(gradient, axis1=1, axis2=2)[:, None, None]
        loaded = np.diag([1, 1, self.plane != "stress"])
        return self.mu * (gradient + gradient.transpose(0, 2, 1)) + pressure * loaded

    def stress(self, points):
        """Outside the inclusion."""
        return self._stress(self.outside, np.array(points, dtype=float))

    def peak(self):
        shells = np.concatenate([radius * self.sphere(3000) for radius in (1, 1.15, 1.3, 1.5)])
        within = self.young * self._stress(self.inside, self.centre + self.sphere(1))
        return max(von_mises(self.stress(self.centre + shells)).max(), von_mises(within)[0])

    def job(self, cells, ratio=3, reach=2.2, mirrored=False):
        """With `cells` to the radius, and the true displacement on a box about the origin.

        A mirrored job has only the part with positive coordinates, on rollers.
        """
        cells = np.broadcast_to(cells, self.d)
        half = np.round(reach * cells).astype(int)
        axes = "xyz"[: self.d]
        square = "+".join(f"({a}-({at!r}))^2" for a, at in zip(axes, self.centre.tolist()))
        sides = [a + end for a in axes for end in (["max"] if mirrored else ["min", "max"])]
        material = {"young": 1, "poisson": self.poisson}
        job = {
            "grid": {
                "cells": (half if mirrored else 2 * half).tolist(),
                "min": (0 * half if mirrored else -half / cells).tolist(),
                "max": (half / cells).tolist(),
            },
            "horizon": {"ratio": ratio},
            "material": {**material, **({"plane": self.plane} if self.d == 2 else {})},
            "boundary": [{"on": sides, "displacement": self.formulas(self.outside)}],
        }
        if mirrored:
            job["boundary"] += symmetry(self.d)
        if self.young:
            job["regions"] = [
                {"where": f"{square}<=1", "material": {**material, "young": self.young}}
            ]
        else:
            job["domain"] = f"{square}>=1"
        return job


def von_mises(stress):
    deviator = stress - np.trace(stress, axis1=1, axis2=2)[:, None, None] / 3 * np.eye(3)
    return np.sqrt(1.5 * (deviator**2).sum(axis=(1, 2)))
