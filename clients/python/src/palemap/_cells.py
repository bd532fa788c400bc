"""The values of a column from NumPy, pandas or astropy, without importing the last two."""
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidInput
from ._vocabulary import marks_missing

Floats = NDArray[np.float64]


def broadcast(values: NDArray[Any], shape: tuple[int, ...], name: str) -> NDArray[Any]:
    try:
        if values.ndim == 1 and len(values) != shape[-1]:  # NumPy would repeat a single value.
            raise ValueError
        return np.broadcast_to(values, shape)
    except ValueError:
        raise InvalidInput(f"{name} has shape {values.shape} where {shape} is needed") from None


def stacked(values: Any) -> Any:
    """A column of arrays of one length, as pandas keeps spectra, gets a second axis."""
    if getattr(values, "dtype", None) != object or hasattr(values, "unit") or not np.size(values):
        return values
    cells = list(np.ravel(values))
    is_regular = all(np.ndim(cell) == 1 and len(cell) == len(cells[0]) for cell in cells)
    return np.ma.stack(cells) if is_regular else values


def unmasked(values: Any) -> NDArray[Any]:
    """Without its unit. If anything is masked or missing, the array has objects, and None there."""
    if hasattr(values, "isna"):  # pandas, whose `mask` is a method.
        absent = np.asarray(values.isna())
    else:
        absent = np.asarray(getattr(values, "mask", False))
    plain = np.asarray(getattr(values, "unmasked", values))
    return np.where(absent, None, plain.astype(object)) if absent.any() else plain  # type: ignore


def with_marks_as_none(plain: NDArray[Any]) -> NDArray[Any]:
    if plain.dtype.kind not in "OSU":
        return plain
    cells = [each.decode() if isinstance(each, bytes) else each for each in plain.ravel()]
    cells = [None if isinstance(each, str) and marks_missing(each) else each for each in cells]
    return np.array(cells, dtype=object).reshape(plain.shape)


def floats(values: Any, name: str) -> Floats:
    """The bare numbers, with NaN for what is masked or missing."""
    try:
        if np.asarray(values).dtype.kind in "Mmc":
            raise TypeError(f"its type is {np.asarray(values).dtype}")
        return with_marks_as_none(unmasked(values)).astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InvalidInput(f"{name} must hold numbers: {error}") from None


def texts(values: Any) -> NDArray[Any]:
    # A list may mix numbers and text, and NumPy would make text or floats of them all.
    plain = np.array(values, dtype=object) if isinstance(values, list) else unmasked(values)
    return np.array([_text(each) for each in plain.ravel()], dtype=object).reshape(plain.shape)


def _text(cell: Any) -> str:
    if isinstance(cell, bytes):
        return cell.decode().rstrip()
    if isinstance(cell, (float, np.floating)):
        # pandas makes floats of a column of integers that has a gap.
        return "" if np.isnan(cell) else str(int(cell)) if float(cell).is_integer() else str(cell)
    return "" if cell is None else str(cell)
