"""Turns arrays and tables into the fields of Exposure messages, by the rules of docs/logs.md."""
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _cells, _times, _units
from ._cells import Floats
from ._columns import SUB_POINTS
from ._errors import InvalidInput
from ._table import Column, Table

# One for each row: None where no band was measured.
Exposures = Iterator[dict[str, Any] | None]


def from_arrays(
    time: Any, flux: Any, error: Any, exposure_s: Any, source: Any, sub_points: Any,
    flux_unit: str = "contrast",
) -> Exposures:
    """Checks every shape before it yields the first exposure. Plain numbers need no flux_unit."""
    times = _times.calendar_dates(time, "time")
    if times is None:
        column = Column.of("time", time)
        times = _times.axis_of("time", column.units).julian_dates(column.numbers, None, 0)
    times = np.atleast_1d(times)
    fluxes, errors = Column.of("flux", flux), Column.of("error", error)
    shape, count = np.atleast_2d(fluxes.numbers).shape, len(times)
    if times.ndim != 1 or len(shape) != 2 or shape[0] != count:
        raise InvalidInput(
            f"time has shape {times.shape} and flux {np.shape(flux)}; "
            "they must be (exposures,) and (exposures, bands)"
        )
    seconds = Column.of("exposure_s", exposure_s).seconds()
    seconds = _cells.broadcast(seconds, (count,), "exposure_s")
    fluxes = fluxes._replace(numbers=fluxes.numbers.reshape(shape))
    errors = errors._replace(numbers=_cells.broadcast(errors.numbers, shape, "error"))
    if sub_points is not None:
        degrees = Column.of("sub_points", sub_points).degrees()
        sub_points = _cells.broadcast(degrees, (count, 4), "sub_points")
    sources = _cells.broadcast(_cells.texts(source), (count,), "source")
    converted = _in_flux_unit(fluxes, errors, seconds[:, np.newaxis], flux_unit)
    return _rows(times, *converted, seconds, sources, sub_points)


def from_table(table: Any, target: Any, renamed: Mapping[str, Any]) -> Exposures:
    """`target` is a Target message, and `renamed` its file's [columns]."""
    bands = [band.name for band in target.band]
    if not bands:
        raise InvalidInput("the target has no band")
    columns = Table(table, target, renamed)
    seconds = columns.numbers("exposure_s").seconds()
    pairs = [
        _in_flux_unit(*columns.flux_and_error(name), seconds, target.flux_unit)
        for name in (["flux"] if columns.has_row_for_each_band else bands)
    ]
    fluxes, errors = (np.column_stack(each) for each in zip(*pairs))
    if columns.has_row_for_each_band:
        measured = ~np.isnan(fluxes[:, 0])
        of_row = _bands_of_filters(columns.texts("filter"), measured, bands, renamed)
        is_its_band = of_row[:, np.newaxis] == np.arange(len(bands))
        fluxes = np.where(is_its_band, fluxes, np.nan)
        errors = np.where(is_its_band, errors, np.nan)
    sub_points = None
    if target.geometry == "per_exposure":
        angles = [columns.numbers(f"sub_{name}").degrees() for name in SUB_POINTS]
        sub_points = np.column_stack(angles)
    return _rows(columns.times, fluxes, errors, seconds, columns.texts("source"), sub_points)


def _rows(
    times: Floats, fluxes: Floats, errors: Floats, seconds: Floats, sources: NDArray[Any],
    sub_points: Floats | None,
) -> Exposures:
    is_blank = np.isnan(fluxes).all(axis=1) & (fluxes.shape[1] > 0)
    for row in range(len(times)):
        yield None if is_blank[row] else {
            "time": float(times[row]),
            "source": sources[row],
            "exposure_s": None if math.isnan(seconds[row]) else float(seconds[row]),
            "flux": fluxes[row].tolist(),
            "error": errors[row].tolist(),
            "sub_points": (
                None if sub_points is None else dict(zip(SUB_POINTS, sub_points[row].tolist()))
            ),
        }


def _in_flux_unit(
    flux: Column, error: Column, seconds: Floats, flux_unit: str
) -> tuple[Floats, Floats]:
    plain = _units.FluxScale()
    scale, error_scale = (
        each.amount(lambda unit: _units.flux_scale(unit, flux_unit), "the target's flux_unit")
        or plain
        for each in (flux, error)
    )
    if not np.isnan(error.numbers).all():
        _check_pair(flux, scale, error, error_scale)
    fluxes = _units.scaled(flux.numbers, scale.factor)
    errors = _units.scaled(error.numbers, error_scale.factor)
    if scale.law == "magnitudes":
        if all(map(_units.is_bare_magnitude, flux.units)):
            warnings.warn("magnitudes are read as Δmag, the planet's minus the star's")
        fluxes = 10.0 ** (-0.4 * fluxes)
        errors = errors * (0.4 * math.log(10) * fluxes)
    elif scale.law == "per_second":
        lengths = np.nan_to_num(seconds, nan=1)  # A row without one is refused for that.
        fluxes, errors = _units.scaled(fluxes, lengths), _units.scaled(errors, lengths)
    return fluxes, errors


def _check_pair(
    flux: Column, scale: _units.FluxScale, error: Column, error_scale: _units.FluxScale
) -> None:
    """An error with no unit may be in its flux's, and one in % or magnitudes may be relative."""
    special = (_units.FluxScale(), _units.FluxScale("linear", 0.01))
    same_law = scale.law == error_scale.law
    if same_law and all((scale == each) == (error_scale == each) for each in special):
        return
    doubt = ", but ".join(
        f"{each.name} is in {each.units[0]}" if each.units else f"{each.name} has no unit"
        for each in (flux, error)
    )
    # To astropy a number without a unit is a plain ratio, so its own units leave no doubt.
    if same_law and all(hasattr(unit, "to") for unit in flux.units + error.units):
        warnings.warn(f"{doubt}; each is read as it is declared")
    else:
        raise InvalidInput(f"{doubt}; give a flux and its error the same unit")


def _bands_of_filters(
    filters: NDArray[Any], measured: NDArray[np.bool_], bands: list[str], renamed: Mapping[str, Any]
) -> NDArray[Any]:
    """A name of one or two letters may be another filter's: r is Sloan's, and R is Cousins'."""
    known = {name: band for band, name in enumerate(bands) if len(name) > 2 or name not in renamed}
    known |= {renamed[name]: band for band, name in enumerate(bands) if name in renamed}
    found = np.full(len(filters), -1)
    for name in dict.fromkeys(filters[measured]):
        alike = [known[each] for each in known if len(each) > 2 and each.lower() == name.lower()]
        if name not in known and len(alike) != 1:
            row = np.flatnonzero(measured & (filters == name))[0]
            raise InvalidInput(
                f"row {row}: the filter {name!r} is none of the target's bands, "
                f"{', '.join(known)}; leave its rows out, or say which it is under [columns]"
            )
        found[filters == name] = known[name] if name in known else alike[0]
    return found
