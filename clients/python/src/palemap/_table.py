"""A table's columns, by palemap's names for them."""
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _cells, _time_scales, _times, _units, _vocabulary
from ._cells import Floats
from ._columns import find_columns, unitless
from ._errors import InvalidInput
from ._screen import LIMIT_SIGNS, Screen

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

    def au(self) -> Floats:
        return _units.scaled(self.numbers, self.amount(_units.au_in, "au") or 1)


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
        self.has_lone_flux = self._layout.has_lone_flux
        self._flux_unit = target.flux_unit
        others = set(self._names) - set(self._layout.names.values())
        bands = [band.name for band in target.band]
        self.screen = Screen(
            {name: table[name] for name in self._names if name in others},
            {key: value for key, value in renamed.items() if key not in bands},
        )
        by_index = self._is_dated_by_index(renamed)
        for own_name in self._layout.missing:
            if own_name != "time" or not by_index:
                name = renamed.get(own_name, own_name)
                present = ", ".join(self._names)
                raise InvalidInput(f"the table has no column {name!r}; it has {present}")
        times = _times.calendar_dates(self._index, "the index") if by_index else None
        self.times = self._on_target_scale(
            self._read_times(target, renamed) if times is None else times, target, by_index
        )
        fluxes = self._values(self._layout.names["flux"]) if self.has_lone_flux else ()
        self.has_spectra = np.ndim(fluxes) == 2
        self._channels = np.shape(fluxes)[1] if self.has_spectra else 1

    def has(self, own_name: str) -> bool:
        return own_name in self._layout.names

    def channels(self, own_name: str) -> Column:
        """With the shape (rows, channels). Only a spectrum has more channels than one."""
        column = self._numbers(own_name)
        if self.has_spectra:
            return self._shaped(own_name, column, (len(self.times), self._channels))
        column = self._shaped(own_name, column, self.times.shape)
        return column._replace(numbers=column.numbers[:, np.newaxis])

    def numbers(self, own_name: str) -> Column:
        """NaN throughout if the table lacks the column."""
        return self._shaped(own_name, self._numbers(own_name), self.times.shape)

    def texts(self, own_name: str) -> NDArray[Any]:
        name = self._layout.names.get(own_name)
        cells = _cells.texts(self._values(name) if name else "")
        cells = _cells.broadcast(cells, self.times.shape, own_name)
        return np.where(self._is_masked(name), "", cells)

    def flux_and_error(self, own_name: str) -> tuple[Column, Column]:
        """Both as `channels` gives them."""
        flux, error = self.channels(own_name), self.channels(f"{own_name}_err")
        if self.has(f"{own_name}_err_hi"):
            above = self.channels(f"{own_name}_err_hi")
            if list(map(str, above.units)) != list(map(str, error.units)):
                raise InvalidInput(f"give {error.name} and {above.name} the same unit")
            warnings.warn("each error is the mean of its two sides")
            mean = _units.scaled(abs(error.numbers) + above.numbers, 0.5)
            error = error._replace(numbers=np.where(above.numbers < 0, above.numbers, mean))
        named = unitless(flux.name).replace("_", "")
        is_relative = (named, self._flux_unit) == ("mag", "relative")
        if self.has_lone_flux and (named in _vocabulary.words("delta_magnitudes") or is_relative):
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
        return _cells.stacked(self._table[name]) if name in self._names else self._index

    def _without_limits(self, values: Any) -> Any:
        """Text such as <3e-11 becomes None."""
        if np.asarray(values).dtype.kind not in "OSU":
            return values
        cells = _cells.texts(values)
        is_limit = np.array([cell.startswith(LIMIT_SIGNS) for cell in cells.ravel()], bool)
        self.screen.counted("limits", is_limit)
        cells[is_limit.reshape(cells.shape)] = None
        return cells if is_limit.any() else values

    def _on_target_scale(self, times: Floats, target: Any, by_index: bool) -> Floats:
        name = self._layout.names.get("time", "")
        values = self._index if by_index else self._values(name)
        labels = [] if by_index else [name, getattr(values, "unit", None)]
        time_system = self._table.meta.get("TIMESYS") if hasattr(self._table, "colnames") else None
        declared = _time_scales.declared_scales(values, labels, time_system)
        return _time_scales.on_scale(times, declared, target.time_scale)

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
        values = self._values(name)
        if self.has(f"{own_name}_err") and (bare := self._without_limits(values)) is not values:
            units.append(getattr(values, "unit", None))
            values = bare
        column = Column.of(name, values, *units)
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
            if np.asarray(self._values(name)).dtype.str[1:] == "f4":
                axis.check_32_bits(name, numbers)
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
