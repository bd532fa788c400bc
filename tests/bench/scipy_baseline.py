"""The paper's fit as a careful SciPy user would write it: plainly, and with palemap's search.

solver.py runs it once for each BLAS kernel, which OpenBLAS chooses as it loads.
"""
import json
import statistics
import sys
import time

import numpy as np
import threadpoolctl
from scipy.ndimage import minimum_filter
from scipy.optimize import lsq_linear, minimize

SECTORS, RINGS = 23, 9
NODES, WEIGHTS = np.polynomial.legendre.leggauss(3)
NODES, WEIGHTS = (NODES + 1) / 2, WEIGHTS / 2
LON = ((np.arange(SECTORS)[:, None] + NODES) * 2 * np.pi / SECTORS)[:, None, :, None]


class Problem:
    """Each row holds s and o in the orbit's frame, the spin's cosine and sine, and a scale."""

    def __init__(self, rows, land):
        self.rows, self.land = rows, land

    def design(self, obliquity_deg, theta_s_deg):
        tilt, psi = np.radians(obliquity_deg), -np.radians(theta_s_deg)
        n = np.array([np.sin(tilt) * np.cos(psi), np.sin(tilt) * np.sin(psi), np.cos(tilt)])
        x = np.array([-np.cos(tilt) * np.cos(psi), -np.cos(tilt) * np.sin(psi), np.sin(tilt)])
        cos, sin, scale = self.rows[:, 6:].T

        def on_planet(v):
            a, b = v @ x, v @ np.cross(n, x)
            return np.stack([a * cos + b * sin, b * cos - a * sin, v @ n], 1).astype(np.float32)

        s, o = on_planet(self.rows[:, 0:3] * scale[:, None]), on_planet(self.rows[:, 3:6])
        reach = np.sqrt(max(0, 1 - float(o[0, 2]) ** 2))
        edges = np.arcsin(np.linspace(*((1, -reach) if o[0, 2] > 0 else (reach, -1)), RINGS + 1))
        lat = (edges[1:, None] - np.diff(edges)[:, None] * NODES)[None, :, None, :]
        area = -np.diff(edges)[:, None, None] * np.cos(lat) * np.outer(WEIGHTS, WEIGHTS)
        points = np.stack(
            np.broadcast_arrays(np.cos(lat) * np.cos(LON), np.cos(lat) * np.sin(LON), np.sin(lat))
        )
        weighted = points * area * 2 * np.pi / SECTORS
        # Nodes first, so that the sum over a pixel adds whole slabs.
        lit, seen = (
            v @ p.reshape(3, -1, 9).transpose(0, 2, 1).reshape(3, -1).astype(np.float32)
            for v, p in ((s, weighted), (o, points))
        )
        np.maximum(lit, 0, out=lit)
        lit *= np.maximum(seen, 0, out=seen)
        return lit.reshape(len(s), 9, -1).sum(1).astype(float)

    def chi2(self, axis):
        tilt = abs((axis[0] + 180) % 360 - 180)
        return 2 * lsq_linear(self.design(tilt, axis[1]), self.land, (0, 1), method="bvls").cost

    def refine(self, start, step, tolerance):
        simplex = start + step * np.array([[0, 0], [1, 0], [0, 1]])
        options = {"initial_simplex": simplex, "xatol": tolerance, "fatol": np.inf}
        return minimize(self.chi2, start, method="Nelder-Mead", options=options)

    def fit(self):
        grid = np.stack(np.meshgrid(range(0, 181, 15), range(0, 360, 20), indexing="ij"), -1)
        chi2 = np.apply_along_axis(self.chi2, -1, grid)
        lowest = chi2 == minimum_filter(chi2, 3, mode=["nearest", "wrap"])
        starts = grid[lowest][np.argsort(chi2[lowest])[:4]]
        best = min((self.refine(start, 8, 0.5) for start in starts), key=lambda found: found.fun)
        return self.refine(best.x, 1, 0.02)

    def plain_fit(self):
        """A coarse scan of prograde axes, then one Nelder–Mead search. Counts its solves too."""
        grid = [(tilt, theta) for tilt in (15, 45, 75) for theta in range(0, 360, 45)]
        best = self.refine(np.array(min(grid, key=self.chi2), float), 10, 0.1)
        return best.fun, len(grid) + best.nfev

    def refit(self, axis, seed):
        counts = np.bincount(
            np.random.default_rng(seed).integers(0, len(self.land), self.land.size)
        )
        drawn = np.flatnonzero(counts)
        rows, factor = self.rows[drawn], np.sqrt(counts[drawn])
        rows[:, 8] *= factor
        return Problem(rows, self.land[drawn] * factor).refine(axis, 3, 0.1)


def timed(work, *arguments):
    began = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - began, result


def run(ours, threads, refits):
    problem = Problem(np.reshape(ours["rows"], (-1, 9)), np.array(ours["land"]))
    with threadpoolctl.threadpool_limits(threads):
        walk = list(zip(ours["walk_obliquity_deg"], ours["walk_theta_s_deg"]))
        problem.chi2(walk[0])
        times, chi2 = zip(*(timed(problem.chi2, axis) for axis in walk))
        result = {
            "kernel": threadpoolctl.threadpool_info()[0].get("architecture"),
            "threads": threads,
            "solve_s": statistics.median(times),
            "design_s": statistics.median(timed(problem.design, *axis)[0] for axis in walk),
            "walk_chi2": chi2,
        }
        if refits:
            result["fit_s"], best = timed(problem.fit)
            result["fit_chi2"] = best.fun
            result["refit_s"] = statistics.mean(
                timed(problem.refit, best.x, seed)[0] for seed in range(refits)
            )
    if refits:
        with threadpoolctl.threadpool_limits(1):
            began = time.process_time()
            result["plain_chi2"], result["plain_solves"] = problem.plain_fit()
            result["plain_s"] = time.process_time() - began
    return result


def main():
    print(json.dumps(run(json.load(sys.stdin), int(sys.argv[1]), int(sys.argv[2]))))
