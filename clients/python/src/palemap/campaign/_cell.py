"""What a worker does: simulates one year, solves it, and holds the estimate against the truth."""
import math
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._errors import Error
from .._estimate import Estimate
from .._pixels import pixel_at
from .._program import run_program
from .._wire import from_json
from ..messages import Fit, Map, SpinSearch, Truth
from ._options import Value, words
from ._planning import planned
from ._study import Cell

WRONG_SIGMAS = 4


class Score(NamedTuple):
    """None marks what the fit did not give. A cell that failed has only `failure`."""

    constrained: bool | None = None
    fitted_obliquity_deg: float | None = None
    stated_error_deg: float | None = None
    miss_deg: float | None = None
    within_68: bool | None = None
    within_95: bool | None = None
    map_correlation: float | None = None
    failure: str = ""
    axis_miss_deg: float | None = None
    wrong: bool | None = None  # Of a constrained fit: ζ or Θs misses by over WRONG_SIGMAS.
    searched: bool | None = None  # For the spin period.
    period_miss_percent: float | None = None
    period_error_percent: float | None = None
    sea: bool | None = None
    glint_log_bayes_factor: float | None = None
    hidden: str = ""  # Why a listed star's planet could not be observed at all.


def program_version() -> str:
    return run_program("--version", timeout=60).stdout.split()[-1]


def options_of(cell: Cell, files: dict[str, bytes], scratch: Path) -> dict[str, Value]:
    """Those of `palemap simulate`, and of the plan. Writes the files that they name."""
    setting = dict(cell.setting + cell.drawn) | {"seed": cell.seed}
    setting.pop("star", None)
    if cell.world:
        setting["world"] = cell.world
    for key, content in files.items():
        (scratch / key).write_bytes(content)
        setting[key] = str(scratch / key)
    return setting


def as_hidden(cell: Cell, refusal: str) -> Score | None:
    """For a listed star's planet that the simulator refused because it is never in view."""
    if "star" in dict(cell.setting) and re.search(r"working angle|room for 0\b", refusal):
        return Score(constrained=False, hidden=" ".join(refusal.split()))
    return None


def run_cell(
    cell: Cell, files: dict[str, bytes], version: str, timeout_s: float, folder: str
) -> Score:
    """`files` has the contents for each key that names one. `version` is that of the program which
    the rest of the campaign is run with."""
    with tempfile.TemporaryDirectory(prefix="palemap-", dir=folder) as name:
        scratch = Path(name)
        log, target, truth = scratch / "log.csv", scratch / "target.toml", scratch / "truth.json"
        setting = options_of(cell, files, scratch)

        def run(*arguments: object) -> str:
            return run_program(*arguments, scratch=scratch, timeout=timeout_s).stdout

        goal, replan = setting.pop("plan", "none"), setting.pop("replan", False)
        try:
            if goal != "none":
                setting = planned(setting, str(goal), bool(replan), scratch, run)
            run("simulate", *words(setting), "--out", log, "--target-out", target, "--truth", truth)
        except Error as error:
            if hidden := as_hidden(cell, str(error)):
                return hidden
            raise
        options = [f"--method={cell.method}", f"--bootstrap={cell.bootstrap}", "--threads=1"]
        estimate = Estimate.from_json(run("solve", log, "--target", target, "--json", *options))
        if estimate.version != version:
            raise Error(f"this worker has palemap {estimate.version}, and others have {version}")
        return score(estimate, getattr(estimate, cell.method), from_json(Truth, truth.read_bytes()))


def score(estimate: Estimate, fit: Fit, truth: Truth) -> Score:
    fitted, true, interval = fit.obliquity_deg, truth.obliquity_deg, fit.obliquity_interval_deg
    period, period_error = _period(estimate.spin_search, fit)
    return Score(
        constrained=fit.constrained,
        fitted_obliquity_deg=fitted,
        stated_error_deg=fit.obliquity_error_deg,
        miss_deg=None if fitted is None else fitted - true,
        within_68=interval.low_68 <= true <= interval.high_68 if interval else None,
        within_95=interval.low_95 <= true <= interval.high_95 if interval else None,
        map_correlation=_correlation(fit.map, truth.map) if fit.map and truth.map else None,
        axis_miss_deg=_axis_miss_deg(fit, truth),
        wrong=_is_wrong(fit, truth) if fit.constrained else None,
        searched=estimate.spin_search is not None,
        period_miss_percent=100 * (period / truth.spin_period_hours - 1) if period else None,
        period_error_percent=100 * period_error / period if period and period_error else None,
        sea=truth.glint,
        glint_log_bayes_factor=fit.glint.log_bayes_factor if fit.glint else None,
    )


def _period(search: SpinSearch | None, fit: Fit) -> tuple[float | None, float | None]:
    """The sidereal period and its error; failing that the apparent ones. None if it was given."""
    if search is None:
        return None, None
    if search.period_hours is None:
        return search.apparent_period_hours, search.apparent_error_hours
    if fit.spin_period_hours and fit.spin_period_error_hours:
        return fit.spin_period_hours, fit.spin_period_error_hours
    return search.period_hours, search.error_hours


def _axis_miss_deg(fit: Fit, truth: Truth) -> float | None:
    if fit.obliquity_deg is None or fit.theta_s_deg is None:
        return None
    a, b = math.radians(fit.obliquity_deg), math.radians(truth.obliquity_deg)
    turn = math.radians(fit.theta_s_deg - truth.theta_s_deg)
    cosine = math.cos(a) * math.cos(b) + math.sin(a) * math.sin(b) * math.cos(turn)
    return math.degrees(math.acos(max(-1, min(1, cosine))))


def _is_wrong(fit: Fit, truth: Truth) -> bool | None:
    angles = [
        (fit.obliquity_deg, truth.obliquity_deg, fit.obliquity_error_deg),
        (fit.theta_s_deg, truth.theta_s_deg, fit.theta_s_error_deg),
    ]
    wrong = [
        abs(math.remainder(fitted - true, 360)) > WRONG_SIGMAS * error
        for fitted, true, error in angles
        if fitted is not None and error is not None
    ]
    return any(wrong) if wrong else None


def _correlation(fitted: Map, true: Map) -> float | None:
    """Pearson's r of the land fraction, over the places that the observations see well."""
    if "land" not in fitted.layers:
        return None
    pixel = pixel_at(fitted, true.lat_deg, true.lon_deg)
    compared = true.seen & (pixel >= 0)
    wanted = true.layers["land"].value[compared]
    found = fitted.layers["land"].value[pixel[compared]]
    if len(wanted) < 2 or np.ptp(wanted) == 0:
        return None
    # A blank map has recovered nothing. Rounding hides which vector instructions the worker has.
    return 0.0 if np.ptp(found) == 0 else round(float(np.corrcoef(wanted, found)[0, 1]), 6)
