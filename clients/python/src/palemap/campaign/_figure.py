"""The plot of a campaign."""
import io
import textwrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from ._study import GRID, Setting, Study
from ._summary import Summary, curves

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]
_MARKERS = "osD^v"
_MOST_IN_LEGEND = 24


def summary_png(study: Study, summaries: dict[Setting, Summary]) -> bytes:
    lines = curves(study, summaries)
    figure = Figure(figsize=(12, 4.4), layout="constrained")
    miss, coverage, quality = figure.subplots(1, 3, sharex=True)
    for index, (name, curve) in enumerate(lines.items()):
        x = [value for value, _ in curve]
        y = {
            field: np.array([getattr(summary, field) for _, summary in curve], dtype=np.float64)
            for field in Summary._fields
        }
        few = len(lines) <= len(_COLOURS)
        colour = _COLOURS[index] if few else colormaps["viridis"](index / len(lines))
        style: dict[str, Any] = {"color": colour, "marker": _MARKERS[index % 5], "markersize": 4}
        miss.errorbar(x, y["rms_miss_deg"], np.nan_to_num(y["rms_miss_error_deg"]), **style)
        miss.plot(x, y["median_stated_error_deg"], linestyle="--", linewidth=1, color=colour)
        coverage.plot(x, 100 * y["coverage_68"], **style)
        coverage.plot(x, 100 * y["coverage_95"], linestyle="--", fillstyle="none", **style)
        quality.plot(x, y["map_correlation"], label=name, **style)

    miss.set(title="rms miss (solid), median stated (dashed)", ylabel="error of ζ (°)")
    if any(summary.rms_miss_deg for summary in summaries.values()):
        miss.set_yscale("log")
        miss.yaxis.set(
            major_locator=LogLocator(subs=(1, 2, 3, 5, 7)),
            major_formatter=FormatStrFormatter("%g"),
            minor_formatter=NullFormatter(),
        )
    if study.goal_deg is not None:
        miss.axhline(study.goal_deg, color="0.3", linestyle=":")
    coverage.set(title="68 % (solid) and 95 % (dashed) intervals", ylim=(0, 103))
    coverage.set_ylabel("years in which it holds the true ζ (%)")
    for claimed in (68, 95):
        coverage.axhline(claimed, color="0.3", linestyle=":")
    quality.set(title="land map against the truth", ylabel="mean correlation")
    quality.set_ylim(min(0, quality.get_ylim()[0]), 1)
    for ax in (miss, coverage, quality):
        ax.set_xlabel(GRID[study.against].label)
        ax.title.set_fontsize("medium")
        ax.grid(alpha=0.25)
    if 1 < len(lines) <= _MOST_IN_LEGEND:
        quality.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)

    facts = [f"{key} = {values[0]:g}" for key, values in study.grid.items() if len(values) == 1]
    facts += [study.world, study.method, f"{len(study.seeds)} years a point"]
    if failed := sum(summary.failed for summary in summaries.values()):
        facts.append(f"{failed} cells FAILED")
    figure.suptitle(f"{study.title}\n{textwrap.fill(', '.join(facts), 120)}", parse_math=False)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=110)
    return png.getvalue()
