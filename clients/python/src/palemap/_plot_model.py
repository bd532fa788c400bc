"""The figure of the model at each exposure."""
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._details import Model
from ._matplotlib import pyplot

MOST_BANDS = 4
MOST_ERROR_BARS = 400


def plot_model(fit: Model, bands: Sequence[str] | None, days: tuple[float, float] | None) -> Any:
    known = list(dict.fromkeys(fit.band.tolist()))
    if not bands:
        spread = np.linspace(0, len(known) - 1, min(len(known), MOST_BANDS))
        bands = [known[round(k)] for k in spread]
    bands = [bands] if isinstance(bands, str) else bands
    if unknown := [band for band in bands if band not in known]:
        raise ValueError(f"no band {unknown[0]!r} was measured; there are {', '.join(known)}")
    origin = np.floor(fit.time.min())
    time = fit.time - origin
    first, last = days or (0, np.inf)
    wanted = ~fit.outlier & (time >= first) & (time <= last)
    if not wanted.any():
        raise ValueError(f"no exposure lies in those days; they run from 0 to {time.max():.1f}")

    figure = pyplot.figure(figsize=(8, 0.6 + 2.4 * len(bands)), layout="constrained")
    axes = figure.subplots(2 * len(bands), sharex=True, height_ratios=[2.5, 1] * len(bands))
    for band, upper, lower in zip(bands, axes[::2], axes[1::2]):
        rows = wanted & (fit.band == band)
        few = rows.sum() <= MOST_ERROR_BARS
        dots = {"marker": ".", "markersize": 4 if few else 1, "linestyle": ""}
        errors = fit.error[rows] if few else None
        upper.errorbar(time[rows], fit.flux[rows], errors, elinewidth=0.5, label="data", **dots)
        upper.plot(*_broken_at_gaps(time[rows], fit.model[rows]), lw=1, label="model", zorder=3)
        upper.set_ylabel(band, parse_math=False)
        lower.plot(time[rows], fit.residual[rows] / fit.error[rows], color="0.4", **dots)
        lower.axhline(0, color="black", lw=0.5)
        lower.set_ylabel("residual / σ", fontsize="small")
    above = {"loc": "lower right", "bbox_to_anchor": (1, 1)}
    axes[0].legend(fontsize="small", ncols=2, frameon=False, **above)
    axes[-1].set_xlabel(f"days since JD {origin:.0f}")
    return figure


def _broken_at_gaps(time: Any, values: Any) -> tuple[Any, Any]:
    steps = np.diff(time)
    gaps = np.flatnonzero(steps > 5 * np.median(steps)) + 1 if len(steps) else np.zeros(0, int)
    return np.insert(time, gaps, np.nan), np.insert(values, gaps, np.nan)
