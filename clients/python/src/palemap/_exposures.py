"""Turns arrays and tables into the fields of Exposure messages, without importing their makers."""
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidInput

SUB_POINTS = ("observer_lat_deg", "observer_lon_deg", "stellar_lat_deg", "stellar_lon_deg")

_TIME_NAMES = ("time", "bjd_tdb", "bjd", "jd", "mjd")
_MJD_ZERO = 2400000.5
_UNIX_ZERO = 2440587.5
_COUNT_UNITS = ("ct", "ph", "electron")


def from_arrays(
    time: Any, flux: Any, error: Any, exposure_s: Any, source: Any, sub_points: Any
) -> Iterator[dict[str, Any]]:
    """Checks every shape before it yields the first exposure."""
    times = np.atleast_1d(_julian_dates(time, "time"))
    fluxes = np.atleast_2d(_floats(flux, "flux", ""))
    count = len(times)
    if times.ndim != 1 or fluxes.ndim != 2 or len(fluxes) != count:
        raise InvalidInput(
            f"time has shape {times.shape} and flux {np.shape(flux)}; "
            "they must be (exposures,) and (exposures, bands)"
        )
    errors = _broadcast(_floats(error, "error", ""), fluxes.shape, "error")
    seconds = _broadcast(_floats(exposure_s, "exposure_s", "s"), (count,), "exposure_s")
    sources = _broadcast(_texts(source), (count,), "source")
    if sub_points is not None:
        sub_points = _broadcast(_floats(sub_points, "sub_points", "deg"), (count, 4), "sub_points")
    return (
        {
            "time": float(times[row]),
            "source": sources[row],
            "exposure_s": None if math.isnan(seconds[row]) else float(seconds[row]),
            "flux": fluxes[row].tolist(),
            "error": errors[row].tolist(),
            "sub_points": (
                None if sub_points is None else dict(zip(SUB_POINTS, sub_points[row].tolist()))
            ),
        }
        for row in range(count)
    )


def from_table(table: Any, target: Any, renamed: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    """`target` is a Target message, and `renamed` its file's [columns]."""
    columns = _Columns(table, renamed)
    bands = [band.name for band in target.band]
    if not bands:
        raise InvalidInput("the target has no band")
    errors_needed = target.flux_unit != "counts"
    return from_arrays(
        columns.times(bands),
        np.column_stack([columns.floats(band, "") for band in bands]),
        np.column_stack([columns.floats(f"{band}_err", "", errors_needed) for band in bands]),
        columns.floats("exposure_s", "s", needed=not errors_needed),
        table[name] if (name := columns.find("source")) else "",
        np.column_stack([columns.floats(f"sub_{name}", "deg") for name in SUB_POINTS])
        if target.geometry == "per_exposure"
        else None,
    )


class _Columns:
    def __init__(self, table: Any, renamed: Mapping[str, str]) -> None:
        self._table = table
        self._renamed = renamed
        names = table.keys() if hasattr(table, "keys") else None
        names = getattr(getattr(table, "dtype", None), "names", None) if names is None else names
        if names is None:
            raise TypeError(
                f"a {type(table).__name__} has no named columns; give a pandas frame, an astropy "
                "table, a structured array or a dict of arrays"
            )
        self._names = [name for name in names if isinstance(name, str)]
        self._rows = 0

    def find(self, own_name: str) -> str | None:
        for name in (self._renamed.get(own_name, own_name), own_name):
            matches = [each for each in self._names if each == name]
            matches = matches or [each for each in self._names if each.lower() == name.lower()]
            if len(matches) > 1:
                raise InvalidInput(f"the columns {matches} could each be {own_name!r}")
            if matches:
                return matches[0]
        return None

    def times(self, bands: list[str]) -> NDArray[np.float64]:
        index = getattr(self._table, "index", None)  # Where pandas users often keep the time.
        for own_name in sorted(_TIME_NAMES, key=lambda name: name not in self._renamed):
            if own_name not in bands and (name := self.find(own_name)):
                values = self._table[name]
                break
        else:
            own_name = name = str(getattr(index, "name", "")).lower()
            if name not in _TIME_NAMES and type(index).__name__ != "DatetimeIndex":
                raise self._missing("time")
            values = index
        modified = own_name == "mjd" or "mjd" in name.lower()
        times = np.atleast_1d(_julian_dates(values, name, _MJD_ZERO if modified else 0))
        self._rows = len(times)
        return times

    def floats(self, own_name: str, unit: str, needed: bool = True) -> NDArray[np.float64]:
        name = self.find(own_name)
        if name is None and needed:
            raise self._missing(own_name)
        values = _floats(self._table[name] if name else None, own_name, unit)
        return _broadcast(values, (self._rows,), own_name)

    def _missing(self, own_name: str) -> InvalidInput:
        name = self._renamed.get(own_name, own_name)
        return InvalidInput(f"the table has no column {name!r}; it has {', '.join(self._names)}")


def _broadcast(values: NDArray[Any], shape: tuple[int, ...], name: str) -> NDArray[Any]:
    try:
        if values.ndim == 1 and len(values) != shape[-1]:  # NumPy would repeat a single value.
            raise ValueError
        return np.broadcast_to(values, shape)
    except ValueError:
        raise InvalidInput(f"{name} has shape {values.shape} where {shape} is needed") from None


def _floats(values: Any, name: str, unit: str) -> NDArray[np.float64]:
    """Converts from an astropy unit, and makes NaN of what is masked or missing."""
    scale = 1.0
    given = getattr(values, "unit", None)
    if given is not None and not (unit == "" and str(given) in _COUNT_UNITS):
        try:
            scale = given.to(unit)
        except (TypeError, ValueError):
            wanted = unit or "the target's flux_unit"
            raise InvalidInput(f"{name} is in {given}; convert it to {wanted}") from None
    try:
        if hasattr(values, "isna"):  # pandas, whose `mask` is a method.
            values = values.to_numpy(dtype=object, na_value=np.nan)
        if np.asarray(values).dtype.kind in "Mmc":
            raise TypeError(f"its type is {np.asarray(values).dtype}")
        numbers = np.asarray(getattr(values, "unmasked", values), dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InvalidInput(f"{name} must hold numbers: {error}") from None
    return np.where(getattr(values, "mask", False), np.nan, scale * numbers)


def _julian_dates(values: Any, name: str, zero: float = 0) -> NDArray[np.float64]:
    """Keeps the time scale, as a log's reader does. `zero` is added to plain numbers."""
    if hasattr(values, "jd1"):  # astropy's Time.
        return _floats(values.jd, name, "d")
    plain = np.asarray(values)
    if plain.dtype.kind == "M" or (plain.dtype.kind in "OSU" and not _are_numbers(plain)):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # NumPy warns as it takes a zone's offset off.
                stamps = plain.astype("datetime64[us]")
        except (TypeError, ValueError) as error:
            raise InvalidInput(f"{name} must hold Julian dates or ISO 8601: {error}") from None
        return np.asarray(_UNIX_ZERO + (stamps - np.datetime64(0, "us")) / np.timedelta64(1, "D"))
    return zero + _floats(values, name, "d")


def _are_numbers(values: NDArray[Any]) -> bool:
    """Goes by the first value, so that a bad one further on is reported as no number."""
    try:
        values.ravel()[:1].astype(np.float64)
    except (TypeError, ValueError):
        return False
    return True


def _texts(values: Any) -> NDArray[Any]:
    absent = values.isna() if hasattr(values, "isna") else getattr(values, "mask", False)
    plain = np.where(absent, "", np.asarray(values, dtype=object))
    texts = [
        "" if each is None else each.decode() if isinstance(each, bytes) else str(each)
        for each in plain.ravel()
    ]
    return np.array(texts, dtype=object).reshape(plain.shape)
