"""What a worker does: simulates one year, solves it, and holds the estimate against the truth."""
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._errors import Error
from .._estimate import Estimate
from .._pixels import pixel_at
from .._program import run_program
from .._wire import from_json
from ..messages import Fit, Map, Truth
from ._study import Cell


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


def program_version() -> str:
    return run_program("--version", timeout=60).stdout.split()[-1]


def run_cell(cell: Cell, version: str, timeout_s: float, folder: str) -> Score:
    """`version` is that of the program which the rest of the campaign is run with."""
    with tempfile.TemporaryDirectory(prefix="palemap-", dir=folder) as name:
        scratch = Path(name)
        log, target, truth = scratch / "log.csv", scratch / "target.toml", scratch / "truth.json"
        options = [f"--{key.replace('_', '-')}={value!r}" for key, value in cell.setting]
        options += [f"--seed={cell.seed}", f"--world={cell.world}"]
        files = ["--out", log, "--target-out", target, "--truth", truth]
        run_program("simulate", *options, *files, scratch=scratch, timeout=timeout_s)
        options = [f"--method={cell.method}", f"--bootstrap={cell.bootstrap}", "--threads=1"]
        solved = run_program(
            "solve", log, "--target", target, "--json", *options, scratch=scratch, timeout=timeout_s
        )
        estimate = Estimate.from_json(solved.stdout)
        if estimate.version != version:
            raise Error(f"this worker has palemap {estimate.version}, and others have {version}")
        return score(getattr(estimate, cell.method), from_json(Truth, truth.read_bytes()))


def score(fit: Fit, truth: Truth) -> Score:
    fitted, true, interval = fit.obliquity_deg, truth.obliquity_deg, fit.obliquity_interval_deg
    return Score(
        constrained=fit.constrained,
        fitted_obliquity_deg=fitted,
        stated_error_deg=fit.obliquity_error_deg,
        miss_deg=None if fitted is None else fitted - true,
        within_68=interval.low_68 <= true <= interval.high_68 if interval else None,
        within_95=interval.low_95 <= true <= interval.high_95 if interval else None,
        map_correlation=_correlation(fit.map, truth.map) if fit.map and truth.map else None,
    )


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
