"""Turns arrays and tables into the fields of Exposure messages, by the rules of docs/logs.md."""
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _bands, _cells, _time_scales, _times, _units
from ._cells import Floats
from ._columns import SUB_POINTS, VECTORS
from ._errors import InvalidInput
from ._removed_means import warn_of_removed_means
from ._table import Column, Table

# One for each row: None where no band was measured.
Exposures = Iterator[dict[str, Any] | None]

# Catalogues write 99 or -99 for no magnitude, and 9.999 or 99 for no error.
_NO_MAGNITUDE, _NO_MAGNITUDE_ERROR = 90, 9


def are_plain_numbers(time: Any, flux: Any, error: Any) -> bool:
    """Whether they declare no unit or time scale, which the target's would have to match."""
    declares = hasattr(time, "jd1") or any(hasattr(each, "unit") for each in (time, flux, error))
    return not declares and np.asarray(time).dtype.kind in "fiu"


def from_arrays(
    time: Any, flux: Any, error: Any, exposure_s: Any, source: Any, sub_points: Any,
    vectors: Any = None, target: Any = None,
) -> Exposures:
    """Checks every shape before it yields the first exposure. Plain numbers need no `target`."""
    times = _times.calendar_dates(time, "time")
    if times is None:
        column = Column.of("time", time)
        times = _times.axis_of("time", column.units).julian_dates(column.numbers, None, 0)
    times = np.atleast_1d(times)
    if target is not None:
        declared = _time_scales.declared_scales(time, [getattr(time, "unit", None)])
        times = _time_scales.on_scale(times, declared, target.time_scale)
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
    geometry = {}
    if sub_points is not None:
        degrees = Column.of("sub_points", sub_points).degrees()
        geometry["sub_points"] = _cells.broadcast(degrees, (count, 4), "sub_points")
    if vectors is not None:
        au = Column.of("vectors", vectors).au()
        geometry["vectors"] = _cells.broadcast(au, (count, 6), "vectors")
    sources = _cells.broadcast(_cells.texts(source), (count,), "source")
    unit = "contrast" if target is None else target.flux_unit
    values, sigmas, is_limit = _in_flux_unit(fluxes, errors, seconds, unit)
    if is_limit.any():
        warnings.warn(f"left out limits: {is_limit.sum()}")
    return _rows(times, np.where(is_limit, np.nan, values), sigmas, seconds, sources, geometry)


def from_table(table: Any, target: Any, renamed: Mapping[str, Any]) -> Exposures:
    """`target` is a Target message, and `renamed` its file's [columns]."""
    if not target.band:
        raise InvalidInput("the target has no band")
    columns = Table(table, target, renamed)
    screen = columns.screen
    seconds = columns.numbers("exposure_s").seconds()
    rows = screen.rows(len(seconds), columns.has_spectra)[:, np.newaxis]
    pairs = []
    for name in ["flux"] if columns.has_lone_flux else [band.name for band in target.band]:
        flux, error = columns.flux_and_error(name)
        kept = screen.values(flux.name, flux.numbers, error.numbers, rows & ~np.isnan(flux.numbers))
        values, sigmas, is_limit = _in_flux_unit(flux, error, seconds, target.flux_unit)
        kept &= screen.counted("limits", kept & is_limit)
        pairs.append([np.where(kept, each, np.nan) for each in (values, sigmas)])
    fluxes, errors = (np.hstack(each) for each in zip(*pairs))
    screen.report(any_left=not np.isnan(fluxes).all())
    if columns.has_lone_flux:
        bands = _bands_of_values(columns, ~np.isnan(fluxes), target, renamed)
        fluxes, errors = (_by_band(each, bands, len(target.band)) for each in (fluxes, errors))
    geometry = {}
    if target.geometry == "per_exposure":
        angles = [columns.numbers(f"sub_{name}").degrees() for name in SUB_POINTS]
        geometry["sub_points"] = np.column_stack(angles)
    if target.geometry == "vectors":
        geometry["vectors"] = np.column_stack([columns.numbers(name).au() for name in VECTORS])
    sources = columns.texts("source")
    warn_of_removed_means(columns.times, fluxes, sources, target.flux_unit)
    return _rows(columns.times, fluxes, errors, seconds, sources, geometry)


def _bands_of_values(
    columns: Table, measured: NDArray[np.bool_], target: Any, renamed: Mapping[str, Any]
) -> _bands.Bands:
    if columns.has("filter") and not columns.has_spectra:
        filters = columns.texts("filter")
        return _bands.of_filters(filters, measured[:, 0], target.band, renamed)[:, np.newaxis]
    if not columns.has("wavelength"):
        raise InvalidInput("the flux holds spectra, but no column lists their wavelengths")
    column = columns.channels("wavelength")
    if len(rows := np.nonzero(measured & np.isnan(column.numbers))[0]):
        raise InvalidInput(f"row {rows[0]}: {column.name} is missing, but the flux is given")
    um = column.amount(_units.microns_in, "µm, nm or Å")
    wavelengths = np.where(measured, column.numbers, np.nan)
    return _bands.of_wavelengths(wavelengths, um, columns.times, target.band)


def _by_band(values: Floats, bands: _bands.Bands, count: int) -> Floats:
    placed = np.full((len(values), count), np.nan)
    placed[np.nonzero(bands >= 0)[0], bands[bands >= 0]] = values[bands >= 0]
    return placed


def _rows(
    times: Floats, fluxes: Floats, errors: Floats, seconds: Floats, sources: NDArray[Any],
    geometry: Mapping[str, Floats],
) -> Exposures:
    fields = {"sub_points": SUB_POINTS, "vectors": VECTORS}
    is_blank = np.isnan(fluxes).all(axis=1) & (fluxes.shape[1] > 0)
    for row in range(len(times)):
        yield None if is_blank[row] else {
            "time": float(times[row]),
            "source": sources[row],
            "exposure_s": None if math.isnan(seconds[row]) else float(seconds[row]),
            "flux": fluxes[row].tolist(),
            "error": errors[row].tolist(),
            **{key: dict(zip(fields[key], each[row].tolist())) for key, each in geometry.items()},
        }


def _in_flux_unit(
    flux: Column, error: Column, seconds: Floats, flux_unit: str
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """The fluxes, the errors, and where a magnitude only marks that nothing was detected."""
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
    is_limit = np.zeros(fluxes.shape, bool)
    if scale.law == "magnitudes":
        is_limit = (abs(fluxes) >= _NO_MAGNITUDE) | (abs(errors) >= _NO_MAGNITUDE_ERROR)
        is_limit &= np.isfinite(fluxes)
        if flux_unit == "contrast" and all(map(_units.is_bare_magnitude, flux.units)):
            warnings.warn("magnitudes are read as Δmag, the planet's minus the star's")
        fluxes = 10.0 ** (-0.4 * np.where(is_limit, 0, fluxes))
        errors = errors * (0.4 * math.log(10) * fluxes)
    elif scale.law == "per_second":
        lengths = np.nan_to_num(seconds, nan=1)[:, np.newaxis]  # A row without one is refused.
        fluxes, errors = _units.scaled(fluxes, lengths), _units.scaled(errors, lengths)
    return fluxes, errors, is_limit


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
