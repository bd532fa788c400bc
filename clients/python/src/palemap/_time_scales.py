"""From the time scale that a table declares to the target's, as clients/input/time_scales.cc."""
import re
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _vocabulary
from ._cells import Floats
from ._errors import InvalidInput
from ._time_label import read_time_label

_ZONE = re.compile(r"\d{4}-\d\d-\d\d.*\d(z|[-+][\d:]+)", re.IGNORECASE)


def declared_scales(values: Any, labels: Iterable[Any], time_system: Any = None) -> set[str]:
    """By an astropy Time, or the column's name and units. Else by TIMESYS, or by a time zone."""
    read = [read_time_label(str(label)) for label in labels]
    scales = {scale for label in read for scale in label.scales}
    if hasattr(values, "jd1") and not hasattr(values, "sec"):
        scales.add(_named(values.scale))
    if not scales and time_system and not any(label.is_barycentric for label in read):
        scales.add(_named(str(time_system)))
    first = next(iter(np.ravel(values)), None) if not scales else None
    has_zone = getattr(getattr(values, "dtype", None), "tz", None) or getattr(first, "tzinfo", None)
    if not scales and (has_zone or (isinstance(first, str) and _ZONE.fullmatch(first))):
        scales.add("utc")
    return scales


def on_scale(times: Floats, declared: set[str], wanted: str) -> Floats:
    """`wanted` is the target's time_scale, which may be empty."""
    if declared <= {wanted or "tdb"}:
        return times
    scale = max(declared)
    subject = f"the times are declared to be in {scale.upper()}"
    if not wanted:
        warnings.warn(
            f"{subject}, and are taken as they are; to have them converted to the scale of the "
            "epoch, set time_scale in the target"
        )
        return times
    if len(declared) > 1:
        raise InvalidInput(f"the time is declared to be on two time scales, {sorted(declared)}")
    if scale not in _vocabulary.words("time_scale"):
        raise InvalidInput(f"{subject}, which cannot be converted; give them in UTC, TT or TDB")
    is_date = (times > 0) & (times < 1e7)  # The daemon refuses the others, by their rows.
    converted = times.copy()
    converted[is_date] = _converted(times[is_date], scale, wanted)
    warnings.warn(f"{subject}, and are converted to {wanted.upper()}")
    return converted


def _named(declared: str) -> str:
    word = declared.partition("(")[0].strip().lower()
    return _vocabulary.words("time_scale").get(word, word)


def _converted(times: Floats, scale: str, wanted: str) -> Floats:
    try:
        import erfa
    except ImportError:
        raise InvalidInput("converting a time scale needs pyerfa; install it") from None
    today = np.floor(times + 0.5)
    days, of_row = np.unique(today, return_inverse=True)
    tdb_minus_tt = erfa.dtdb(days, 0, 0, 0, 0, 0)[of_row]
    to_tt = {
        "utc": "utctai taitt", "gps": "taitt", "tai": "taitt", "tt": "", "tcg": "tcgtt",
        "tdb": "tdbtt", "tcb": "tcbtdb tdbtt",
    }
    from_tt = {"utc": "tttai taiutc", "tt": "", "tdb": "tttdb"}
    parts = today, times - today + (19 / 86400 if scale == "gps" else 0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # That leap seconds may have been announced since.
        for step in f"{to_tt[scale]} {from_tt[wanted]}".split():
            parts = getattr(erfa, step)(*parts, *[tdb_minus_tt] * (step in ("tdbtt", "tttdb")))
    return np.asarray(parts[0] + parts[1])
