"""A table's columns, by palemap's names for them."""
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _cells, _times, _units, _vocabulary
from ._cells import Floats
from ._columns import find_columns, unitless
from ._errors import InvalidInput

Amount = TypeVar("Amount")


class Column(NamedTuple):
    """Numbers as they were given, and the units that were declared for them."""

    name: str
    numbers: Floats
    units: list[Any]

    @classmethod
    def of(cls, name: str, values: Any, *other_units: Any) -> "Column":
        if hasattr(values, "jd1") and hasattr(values, "sec"):  # astropy's TimeDelta.
            values = values.to("s")
        units = [*other_units, getattr(values, "unit", None)]
        declared = [unit for unit in units if not _units.is_no_unit(unit)]
        return cls(name, _cells.floats(values, name), declared)

    def amount(self, read: Callable[[Any], Amount | None], wanted: str) -> Amount | None:
        amounts = [read(unit) for unit in self.units]
        if None in amounts:
            unit = self.units[amounts.index(None)]
            raise InvalidInput(f"{self.name} is in {unit}; convert it to {wanted}")
        if len(set(amounts)) > 1:
            raise InvalidInput(f"{self.name} is in {self.units[-1]}, but its name says otherwise")
        return amounts[0] if amounts else None

    def seconds(self) -> Floats:
        return _units.scaled(self.numbers, self.amount(_units.seconds_in, "seconds") or 1)

    def degrees(self) -> Floats:
        return _units.scaled(self.numbers, self.amount(_units.degrees_in, "degrees") or 1)


class Table:
    def __init__(self, table: Any, target: Any, renamed: Mapping[str, Any]) -> None:
        names = table.keys() if hasattr(table, "keys") else None
        names = getattr(getattr(table, "dtype", None), "names", None) if names is None else names
        if names is None:
            raise TypeError(
                f"a {type(table).__name__} has no named columns; give a pandas frame, an astropy "
                "table, a structured array or a dict of arrays"
            )
        self._table = table
        self._names = [name for name in names if isinstance(name, str)]
        self._index = getattr(table, "index", None)  # Where pandas users often keep the time.
        index_name = getattr(self._index, "name", None)
        has_own_name = isinstance(index_name, str) and index_name not in self._names
        all_names = [*self._names, str(index_name)] if has_own_name else self._names
        self._layout = find_columns(all_names, target, renamed)
        self.has_row_for_each_band = self._layout.has_row_for_each_band
        by_index = self._is_dated_by_index(renamed)
        for own_name in self._layout.missing:
            if own_name != "time" or not by_index:
                name = renamed.get(own_name, own_name)
                present = ", ".join(self._names)
                raise InvalidInput(f"the table has no column {name!r}; it has {present}")
        times = _times.calendar_dates(self._index, "the index") if by_index else None
        self.times = self._read_times(target, renamed) if times is None else times

    def numbers(self, own_name: str) -> Column:
        """NaN throughout if the table lacks the column."""
        return self._shaped(own_name, self._numbers(own_name), self.times.shape)

    def texts(self, own_name: str) -> NDArray[Any]:
        name = self._layout.names.get(own_name)
        cells = _cells.texts(self._values(name) if name else "")
        cells = _cells.broadcast(cells, self.times.shape, own_name)
        return np.where(self._is_masked(name), "", cells)

    def flux_and_error(self, own_name: str) -> tuple[Column, Column]:
        flux, error = self.numbers(own_name), self.numbers(f"{own_name}_err")
        if f"l_{flux.name}" in self._names:
            flags = _cells.texts(self._table[f"l_{flux.name}"])
            is_limit = np.array(["<" in flag or ">" in flag for flag in flags], dtype=bool)
            if len(rows := np.flatnonzero(is_limit & ~np.isnan(flux.numbers))):
                raise InvalidInput(f"row {rows[0]}: {flux.name} is a limit, and no measurement")
        named = unitless(flux.name).replace("_", "")
        if self.has_row_for_each_band and named in _vocabulary.words("delta_magnitudes"):
            flux, error = (
                each._replace(units=["Δmag"]) if not each.units else each for each in (flux, error)
            )
        return flux, error

    def _is_dated_by_index(self, renamed: Mapping[str, Any]) -> bool:
        """A frame's own dates go before a column with a vague name such as `date`."""
        if type(self._index).__name__ != "DatetimeIndex":
            return False
        names = list(_vocabulary.words("time_column"))
        name = self._layout.names.get("time")
        is_vague = name is None or unitless(name) in names[names.index("time_iso"):]
        return is_vague and (name is None or name not in renamed.values())

    def _values(self, name: str) -> Any:
        return self._table[name] if name in self._names else self._index

    def _is_masked(self, name: str | None) -> NDArray[np.bool_]:
        if name is None or f"{name}.mask" not in self._names:
            return np.array(False)
        flags = np.char.lower(_cells.texts(self._table[f"{name}.mask"]).astype(str))
        if not np.isin(flags, ["true", "t", "1", "false", "f", "0"]).all():
            raise InvalidInput(f"{name}.mask must hold True or False")
        return np.isin(flags, ["true", "t", "1"])

    def _numbers(self, own_name: str) -> Column:
        name = self._layout.names.get(own_name)
        if name is None:
            return Column.of(own_name, None)
        units = [self._layout.units.get(own_name)]
        if type(self._table).__name__ == "FITS_rec":  # Its columns are plain arrays.
            units.append(self._table.columns[name].unit)
        column = Column.of(name, self._values(name), *units)
        return column._replace(numbers=np.where(self._is_masked(name), np.nan, column.numbers))

    @staticmethod
    def _shaped(own_name: str, column: Column, shape: tuple[int, ...]) -> Column:
        return column._replace(numbers=_cells.broadcast(column.numbers, shape, own_name))

    def _read_times(self, target: Any, renamed: Mapping[str, Any]) -> Floats:
        name = self._layout.names["time"]
        if other := self._layout.other_time:
            warnings.warn(
                f"the time is read from {name!r}, not from {other!r}; to choose, set time under "
                "[columns] in the target"
            )
        fits = _times.FitsTime(self._table.meta if hasattr(self._table, "colnames") else {})
        by_lower_case = {each.lower(): each for each in self._names}
        times = _times.calendar_dates(self._values(name), name)
        if times is None:
            column = self._numbers("time")
            numbers = column.numbers
            if numbers.shape[1:] == (2,):  # How astropy keeps a Time in FITS.
                numbers = numbers.sum(axis=1)
            is_mjd = "mjd" in renamed and unitless(renamed["mjd"]) == unitless(name)
            axis = _times.axis_of(name, column.units, is_mjd)
            if name.lower() == "time":
                fits.apply(axis, numbers, target.epoch)
            times = axis.julian_dates(numbers, renamed.get("time_offset"), target.epoch)
        times = np.atleast_1d(times)
        if times.ndim != 1:
            raise InvalidInput(f"{name} has shape {times.shape}, and must have one value a row")
        if unitless(name) == "time_bin_start":
            return times + self._bin_seconds(times.shape) / 2 / 86400
        if name.lower() == "time" or "time" not in by_lower_case:
            sizes = self._table[by_lower_case["timedel"]] if "timedel" in by_lower_case else None
            return times + fits.days_to_middle(sizes)
        return times

    def _bin_seconds(self, shape: tuple[int, ...]) -> Floats:
        sizes = self._shaped("time_bin_size", self._numbers("time_bin_size"), shape)
        if not sizes.units:
            raise InvalidInput("time_bin_start needs a column time_bin_size, with a unit")
        return sizes.seconds()
