"""From a table's times to Julian dates, as in clients/input/time_axis.cc and fits_time.cc."""
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _cells, _units
from ._cells import Floats
from ._errors import InvalidInput
from ._time_label import MJD_ZERO, UNIX_ZERO, TimeLabel, julian_date, read_time_label

_REACH_DAYS = 200 * 365.25  # Of the daemon, from the target's epoch.
_PRESUMED_REACH_DAYS = 50 * 365.25  # Too short for JD - 2440000 to pass for an MJD.


@dataclass
class TimeAxis:
    """Julian date = zero + offset_days + days_per_unit * number."""

    zero: float | None = None
    offset_days: float = 0
    days_per_unit: float | None = None
    presumed: bool = False  # The table only implies the zero or the unit.

    def check_32_bits(self, name: str, numbers: Floats) -> None:
        """Refuses numbers that have been rounded by more than a minute."""
        step = np.spacing(np.nanmax(abs(numbers), initial=0).astype(np.float32))
        if step * abs(self.days_per_unit or 1) > 60 / 86400:
            raise InvalidInput(
                f"{name} holds 32-bit numbers, which round a date to minutes or hours; use 64 bits"
            )

    def julian_dates(self, numbers: Floats, time_offset: float | None, epoch: float) -> Floats:
        elapsed = self.offset_days + (self.days_per_unit or 1) * numbers
        if self.zero and not self.presumed:
            if time_offset is not None and abs(time_offset - self.zero) > 1e-8:
                raise InvalidInput(
                    f"the table counts its times from JD {self.zero}, but the target's "
                    f"time_offset is {time_offset}; correct one"
                )
            return self.zero + elapsed
        if time_offset is not None:
            times, reach = time_offset + elapsed, _REACH_DAYS
        elif self.presumed:
            times, reach = (self.zero or 0) + elapsed, _PRESUMED_REACH_DAYS
        else:
            return elapsed
        # Julian dates need no zero, so one target reads both a log and its export.
        as_dates = numbers + self.offset_days
        as_dates = np.where(abs(as_dates - epoch) <= _REACH_DAYS, as_dates, elapsed)
        return np.where(abs(times - epoch) <= reach, times, as_dates)


def calendar_dates(values: Any, name: str) -> Floats | None:
    """Of astropy's Time, datetime64 or ISO 8601, on their own time scale. None for numbers."""
    if hasattr(values, "jd1"):
        return None if hasattr(values, "sec") else _cells.floats(values.jd, name)
    plain = np.asarray(values)
    if plain.dtype.kind in "OSU":
        plain = _cells.with_marks_as_none(_cells.unmasked(values))
        try:  # By the first value, so that a bad one further on is reported as no number.
            float(next((each for each in plain.ravel() if each is not None), 0))
            return None
        except (TypeError, ValueError):
            pass
    elif plain.dtype.kind != "M":
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy warns as it takes a zone's offset off.
            stamps = plain.astype("datetime64[us]")
    except (TypeError, ValueError) as error:
        raise InvalidInput(f"{name} must hold Julian dates or ISO 8601: {error}") from None
    return np.asarray(UNIX_ZERO + (stamps - np.datetime64(0, "us")) / np.timedelta64(1, "D"))


def axis_of(name: str, units: list[Any], is_mjd: bool = False) -> TimeAxis:
    """From a column's name and declared units."""
    axis = TimeAxis()

    def take_zero(label: TimeLabel, text: Any) -> None:
        if label.contradictory or (label.zero and axis.zero and label.zero != axis.zero):
            raise InvalidInput(
                f"{name} leaves in doubt which day it counts from ({text}); give it one name, "
                "such as MJD or JD-2400000"
            )
        axis.zero = label.zero or axis.zero

    for unit in units:
        seconds = _units.seconds_in(unit)
        label = TimeLabel(days_per_unit=seconds / 86400) if seconds else read_time_label(str(unit))
        days = label.days_per_unit or (1 if label.names_date else axis.days_per_unit)
        if not label.understood or axis.days_per_unit not in (None, days):
            raise InvalidInput(f"{name} is in {unit}; convert it to Julian dates, MJD or ISO 8601")
        axis.days_per_unit = days
        take_zero(label, unit)
    label = read_time_label(name)
    label.zero = label.zero or (MJD_ZERO if is_mjd else None)
    take_zero(label, name)
    # In MJD_H the letter is a band, but in time_h it is a unit.
    counts_days = (label.names_date or is_mjd) and label.stem != "unix"
    if not counts_days and not axis.days_per_unit and label.days_per_unit not in (None, 1):
        axis.days_per_unit = label.days_per_unit
        axis.presumed = not axis.zero
    return axis


class FitsTime:
    """The time keywords of a FITS header, which astropy keeps in a table's `meta`."""

    def __init__(self, meta: Mapping[Any, Any]) -> None:
        self._meta = meta

    def apply(self, axis: TimeAxis, numbers: Floats, epoch: float) -> None:
        """For a column named TIME. Keywords outlive the column's conversion to Julian dates."""
        are_dates = np.all((abs(numbers - epoch) <= _REACH_DAYS) | np.isnan(numbers))
        if self._reference() and are_dates and axis.days_per_unit in (None, 1):
            return
        self._apply_reference(axis)
        offset, older = self._number("TIMEOFFS"), self._in_parts("TIMEZERO", "TIMEZER")
        if offset and older and offset != older:
            raise InvalidInput("TIMEOFFS and TIMEZERO give the time two offsets; keep one")
        if offset := offset or older:
            axis.offset_days += offset * self._header_days()

    def days_to_middle(self, sizes: Any) -> Floats | float:
        """`sizes` is the column TIMEDEL, if there is one."""
        place = self._number("TIMEPIXR")
        if place is None or place == 0.5:
            return 0
        if not 0 <= place <= 1:
            raise InvalidInput(f"TIMEPIXR is {place}, not from 0 to 1")
        size = self._number("TIMEDEL") if sizes is None else _cells.floats(sizes, "TIMEDEL")
        if size is None:
            raise InvalidInput(
                "TIMEPIXR says that the times are not at mid-exposure, but no TIMEDEL gives "
                "the length"
            )
        unit = getattr(sizes, "unit", None)
        return (0.5 - place) * size * (self._days_in("TIMEDEL", unit) or self._header_days())

    def _number(self, keyword: str) -> float | None:
        value = self._meta.get(keyword)
        try:
            return None if value is None else float(value)
        except (TypeError, ValueError):
            raise InvalidInput(f"{keyword} is {value!r}, which is not a number") from None

    def _in_parts(self, keyword: str, stem: str) -> float | None:
        whole, integer, fraction = map(self._number, (keyword, f"{stem}I", f"{stem}F"))
        if integer is not None and fraction is not None:
            return integer + fraction
        if whole is None and fraction:
            raise InvalidInput(f"the table has {stem}F but no {stem}I")
        return integer if whole is None else whole

    @staticmethod
    def _days_in(name: str, unit: Any) -> float | None:
        if _units.is_no_unit(unit):
            return None
        if seconds := _units.seconds_in(unit):
            return seconds / 86400
        label = read_time_label(str(unit))
        if label.understood and label.names_date and not label.zero:
            return 1
        raise InvalidInput(f"{name} is in {unit}; use s, min, h, d, a or cy")

    def _header_days(self) -> float:
        return self._days_in("TIMEUNIT", self._meta.get("TIMEUNIT")) or 1 / 86400

    def _reference(self) -> float | None:
        for keyword, origin in ("MJDREF", MJD_ZERO), ("JDREF", 0), ("BJDREF", 0):
            if (days := self._in_parts(keyword, keyword)) is not None:
                return origin + days
        if "DATEREF" not in self._meta:
            return None
        if date := julian_date(str(self._meta["DATEREF"])):
            return date
        raise InvalidInput(f"DATEREF is {self._meta['DATEREF']!r}, which is not an ISO 8601 date")

    def _apply_reference(self, axis: TimeAxis) -> None:
        zero = self._reference()
        if axis.zero:
            if zero and axis.zero != MJD_ZERO and abs(zero - axis.zero) > 1e-8:
                raise InvalidInput(
                    f"the time's unit counts from JD {axis.zero}, but the meta from JD {zero}"
                )
            return
        if not axis.days_per_unit and "TIMEUNIT" in self._meta:
            axis.days_per_unit = self._header_days()
        if not zero:
            axis.presumed = True
            if zero is None and ("TIMESYS" in self._meta or "TIMEUNIT" in self._meta):
                axis.zero = MJD_ZERO
            return
        axis.zero = zero
        if not axis.days_per_unit:
            # astropy drops a column's own TCUNI, so the standard's default cannot be relied on.
            raise InvalidInput("the table gives no unit for its times; set meta['TIMEUNIT']")
