"""Which band a filter or a wavelength stands for, as in clients/input/band_finder.cc."""
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _units
from ._cells import Floats
from ._errors import InvalidInput

# For each value, the index of its band, or -1.
Bands = NDArray[np.intp]

_WAVELENGTH = re.compile(r"(\d*\.?\d+(?:[eE][-+]?\d+)?) *(.*)")


def of_filters(
    filters: NDArray[Any], measured: NDArray[np.bool_], bands: Sequence[Any],
    renamed: Mapping[str, Any],
) -> Bands:
    """A name of one or two letters may be another filter's: r is Sloan's, and R is Cousins'."""
    names = [band.name for band in bands]
    known = {name: band for band, name in enumerate(names) if len(name) > 2 or name not in renamed}
    known |= {renamed[name]: band for band, name in enumerate(names) if name in renamed}
    found = np.full(len(filters), -1)
    for name in dict.fromkeys(filters[measured]):
        alike = [known[each] for each in known if len(each) > 2 and each.lower() == name.lower()]
        band = known.get(name, alike[0] if len(alike) == 1 else None)
        if band is None and (band := _of_wavelength_in(name, bands)) < 0:
            row = np.flatnonzero(measured & (filters == name))[0]
            raise InvalidInput(
                f"row {row}: the filter {name!r} is none of the target's bands, "
                f"{', '.join(known)}; leave its rows out, or say which it is under [columns]"
            )
        found[filters == name] = band
    return found


def of_wavelengths(
    wavelengths: Floats, um_per_unit: float | None, times: Floats, bands: Sequence[Any]
) -> Bands:
    """`wavelengths` is (rows, channels), with NaN where nothing was measured."""
    found = _nearest(wavelengths * (um_per_unit or _presumed_unit(wavelengths, bands)), bands)
    is_stray = (found < 0) & ~np.isnan(wavelengths)
    if len(rows := np.flatnonzero(is_stray.any(axis=1) & (found < 0).all(axis=1))):
        raise InvalidInput(
            f"row {rows[0]}: the wavelength lies in none of the target's bands; check its unit, "
            "and their center_um and width_um"
        )
    if is_stray.any():
        warnings.warn("channels that lie in none of the target's bands are passed over")
    for index, band in enumerate(bands):
        rows = np.nonzero(found == index)[0]
        channels = np.unique(wavelengths[found == index][times[rows] == times[rows[:1]]])
        if len(channels) > 1 or len(set(rows)) < len(rows):
            raise InvalidInput(
                f"several channels lie in the band {band.name!r}; give the target a band for each "
                "channel, or average the channels of each band first"
            )
    return found


def _nearest(microns: Floats, bands: Sequence[Any]) -> Bands:
    """A band with no width reaches 1 % from its centre. One with no centre has 0 there."""
    centres = np.array([band.center_um or np.nan for band in bands])
    reaches = np.array([band.width_um / 2 or 0.01 * band.center_um for band in bands])
    distinct, inverse = np.unique(microns.ravel(), return_inverse=True)
    distances = abs(distinct[:, np.newaxis] - centres)
    distances[~(distances <= reaches)] = np.inf
    found = np.where(np.isfinite(distances).any(axis=1), distances.argmin(axis=1), -1)
    return found[inverse].reshape(microns.shape)


def _presumed_unit(wavelengths: Floats, bands: Sequence[Any]) -> float:
    units = {"µm": 1, "nm": 1e-3, "Å": 1e-4}
    fitting = [name for name, um in units.items() if (_nearest(wavelengths * um, bands) >= 0).any()]
    if len(fitting) > 1:
        raise InvalidInput(f"the wavelengths could be in {' or in '.join(fitting)}; give the unit")
    if fitting:
        warnings.warn(f"wavelengths with no unit are read in {fitting[0]}, which meets the bands")
    return units[fitting[0]] if fitting else 1


def _of_wavelength_in(name: str, bands: Sequence[Any]) -> int:
    """A whole number below 100 is a filter's number."""
    if not (parts := _WAVELENGTH.fullmatch(name)):
        return -1
    number = np.array([float(parts[1])])
    if parts[2]:
        return int(_nearest(number * (_units.microns_in(parts[2]) or np.nan), bands)[0])
    if parts[1].isdigit() and number[0] < 100:
        return -1
    return int(_nearest(number * _presumed_unit(number, bands), bands)[0])
