"""Finds visits whose mean was taken off, by the surest test of clients/input/removed_means.cc."""
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._cells import Floats

_REMEDIES = {
    0: "taken off {}; the fit needs the planet's whole light, so add each visit's mean back",
    1: "divided out of {}; multiply each visit by its mean again, or set "
    'flux_unit = "relative" and give each visit its own source',
}


def warn_of_removed_means(
    times: Floats, fluxes: Floats, sources: NDArray[Any], flux_unit: str
) -> None:
    """Noise leaves a mean within the scatter over √n of a level, and a pipeline far closer."""
    rows = np.flatnonzero(np.isfinite(times) & np.isfinite(fluxes).any(axis=1))
    rows = rows[np.lexsort((times[rows], sources[rows].astype(str)))]
    steps = np.diff(times[rows])
    gap = max(0.2, 5 * float(np.median(steps[steps > 0]))) if (steps > 0).any() else math.inf
    other_source = sources[rows[1:]] != sources[rows[:-1]]
    for ends in other_source | (steps > gap), other_source:
        visits = np.split(rows, np.flatnonzero(ends) + 1)
        for level in (0,) if flux_unit == "relative" else (0, 1):
            chances = np.array([_chance(fluxes[visit] - level) for visit in visits])
            suspects = np.flatnonzero(chances < 1e-2)
            ways = math.log(math.comb(len(visits), len(suspects)))
            if np.log(chances[suspects]).sum() + ways < math.log(1e-4):
                first = times[visits[suspects[0]][0]]
                which = f"{len(suspects)} of {len(visits)} visits, the first from JD {first:.3f}"
                warnings.warn(f"the mean seems to have been {_REMEDIES[level].format(which)}")
                return


def _chance(offsets: Floats) -> float:
    """That every band's mean, or every band's median, lies so close to 0."""
    if len(offsets) < 4:
        return 1
    farthest, bands = np.array([1e-5, 1e-3]), 0
    for band in offsets.T:
        band = band[np.isfinite(band)]
        if len(band) >= 4 and 4 * len(np.unique(band)) >= 3 * len(band):
            averages = np.array([band.mean(), np.median(band)])
            farthest = np.maximum(farthest, abs(averages) * len(band) / np.linalg.norm(band))
            bands += 1
        if farthest.min() >= 0.1:
            return 1
    return max(1e-300, 3 * float(0.8 * farthest.min()) ** bands)
