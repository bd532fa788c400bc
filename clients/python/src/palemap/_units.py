"""Declared units, read as clients/input/units.cc reads them. None is a unit that is not known."""
import math
import re
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _vocabulary

_POWER = re.compile(r"x?(?:1x|1\.0x)?10(?:(?:\*\*|\^)[({]?|[({]?(?=[-+]))([-+]?\d{1,2})[)}]?[*.]?")
_DECIMAL = re.compile(r"x?((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)[*.]?")
_RATE = re.compile(r"(/s|/sec|/second|\.s-1|\.s\*\*-1|s-1)$")


class FluxScale(NamedTuple):
    law: Literal["linear", "per_second", "magnitudes"] = "linear"
    factor: float = 1


def is_no_unit(unit: Any) -> bool:
    text = "" if unit is None else _vocabulary.plain(str(unit))
    return _vocabulary.marks_missing(text) or text in _vocabulary.words("no_unit")


def seconds_in(unit: Any) -> float | None:
    return _amount("seconds", *_split(unit)) or _by_astropy(unit, "s")


def degrees_in(unit: Any) -> float | None:
    return _amount("degrees", *_split(unit)) or _by_astropy(unit, "deg")


def au_in(unit: Any) -> float | None:
    return _amount("au", *_split(unit)) or _by_astropy(unit, "au")


def microns_in(unit: Any) -> float | None:
    return _amount("microns", *_split(unit)) or _by_astropy(unit, "um")


def flux_scale(unit: Any, flux_unit: str) -> FluxScale | None:
    factor, word = _split(unit)
    if not word:
        return FluxScale("linear", factor)
    counted, rates = _RATE.subn("", word)
    amount = _amount("counts", factor, counted)
    if flux_unit == "counts":
        return FluxScale("per_second" if rates else "linear", amount) if amount else None
    if flux_unit == "relative" and rates and amount:
        return FluxScale("linear", amount)
    for kind in ("fraction", flux_unit):
        if amount := _amount(kind, factor, word):
            return FluxScale("linear", amount)
    for kind in ("delta_magnitudes", "magnitudes") if flux_unit != "apparent_albedo" else ():
        if amount := _amount(kind, factor, word):
            return FluxScale("magnitudes", amount)
    amount = _by_astropy(unit, "")
    return FluxScale("linear", amount) if amount else None


def is_bare_magnitude(unit: Any) -> bool:
    return _split(unit)[1] in _vocabulary.words("magnitudes")


def scaled(values: NDArray[np.float64], factor: Any) -> NDArray[np.float64]:
    """Rounds a product to 15 digits, which takes off the error of the multiplication."""
    if np.all(factor == 1):
        return values
    products = np.asarray(values * factor)
    return np.reshape([float(f"{each:.15g}") for each in products.ravel()], products.shape)


def _split(unit: Any) -> tuple[float, str]:
    """A power of ten, and the word behind it."""
    text = re.sub("[ _]", "", _vocabulary.plain(str(unit))).replace("×", "x")
    if power := _POWER.match(text):
        exponent = float(power[1])
    elif (power := _DECIMAL.match(text)) and 0 < float(power[1]) < math.inf:
        exponent = math.log10(float(power[1]))
    else:
        return 1, text
    if abs(exponent) > 30 or abs(exponent - round(exponent)) > 1e-12:
        return 1, text
    return float(f"1e{round(exponent)}"), text[power.end():]


def _amount(kind: str, factor: float, word: str) -> float | None:
    value = _vocabulary.value(kind, word)
    return None if value is None else value * factor


def _by_astropy(unit: Any, wanted: str) -> float | None:
    """An astropy unit knows its own conversions, but a logarithmic one is no factor."""
    if not hasattr(unit, "to") or hasattr(unit, "physical_unit"):
        return None
    try:
        return float(unit.to(wanted))
    except (TypeError, ValueError):
        return None
