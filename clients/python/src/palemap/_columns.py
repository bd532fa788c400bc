"""Which column of a table holds what, by the rules of clients/input/columns.cc."""
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from . import _units, _vocabulary
from ._errors import InvalidInput
from ._time_label import read_time_label

SUB_POINTS = ("observer_lat_deg", "observer_lon_deg", "stellar_lat_deg", "stellar_lon_deg")
VECTORS = ("star_x", "star_y", "star_z", "observer_x", "observer_y", "observer_z")

_BRACKETS = re.compile(r"(.*)[(\[]([^(\[]*)[)\]]")
# As in "flux (2)" or "flux (469 nm)", which name no unit.
_LABEL = re.compile(r"\s*[1-9][\d. ]*|[\d. ]+(nm|um|µm|μm)")


@dataclass
class Layout:
    """Keys are palemap's names. With one flux column they include flux, and filter or wavelength.

    NAME_err is the lower side of an error where there is also NAME_err_hi.
    """

    names: dict[str, str]
    units: dict[str, str]  # Those that stand in the names' brackets.
    has_lone_flux: bool
    missing: list[str]  # Of those that are needed.
    other_time: str | None  # A column that could as well have been taken for the time.


def simplified(name: str) -> str:
    return re.sub(r"[ _\-.()\[\]]+", "_", name.lower().strip()).strip("_")


def unitless(name: str) -> str:
    brackets = _BRACKETS.fullmatch(name)
    return simplified(brackets[1] if brackets else name)


def find_columns(names: list[str], target: Any, renamed: Mapping[str, Any]) -> Layout:
    bands = [band.name for band in target.band]
    by_column = _match(names, target, renamed, {band: band for band in bands})
    present = {form(name) for name in names for form in (simplified, unitless)}

    def first_present(own_name: str, others: Iterable[str]) -> str | None:
        candidates = [renamed[own_name], *others] if own_name in renamed else others
        return next((each for each in candidates if simplified(each) in present), None)

    if by_column.missing in ([], ["time"]):
        return by_column
    wavelength = _find_wavelength(names, renamed)
    if not wavelength and not first_present("filter", _vocabulary.words("filter_column")):
        return by_column
    fluxes = _vocabulary.words("flux_column")
    fitting = [name for name, unit in fluxes.items() if unit in (".", target.flux_unit)]
    flux = first_present("flux", fitting)
    by_row = _match(names, target, renamed, {"flux": flux or "flux"}, by_row=True)
    if wavelength:
        by_row.names["wavelength"], by_row.units["wavelength"] = wavelength
        by_row.missing = [name for name in by_row.missing if name != "filter"]
        if "wavelength" in renamed and simplified(renamed["wavelength"]) in present:
            by_row.names.pop("filter", None)
    has_bands = any(band in by_column.names for band in bands)
    return by_row if by_row.missing in ([], ["time"]) or not has_bands else by_column


def _find_wavelength(names: list[str], renamed: Mapping[str, Any]) -> tuple[str, str] | None:
    """Its name, and the unit in that: wavelength [nm], or wavelength_nm."""
    given = [simplified(renamed["wavelength"])] if "wavelength" in renamed else []
    for word in [*given, *_vocabulary.words("wavelength_column")]:
        for name in names:
            stem, _, last = simplified(name).rpartition("_")
            unit = last if _units.microns_in(last) else ""
            if word in (simplified(name), unitless(name)) or (unit and stem == word):
                brackets = _BRACKETS.fullmatch(name)
                return name, brackets[2] if brackets else unit
    return None


def _time_stem(name: str) -> str | None:
    label = read_time_label(name)
    return label.stem if label.understood and (label.names_date or label.has_offset) else None


def _match(
    names: list[str], target: Any, renamed: Mapping[str, Any], fluxes: Mapping[str, str],
    by_row: bool = False,
) -> Layout:
    """`fluxes` has palemap's name for each flux column, and the name to look for."""
    wanted = {
        "time": list(_vocabulary.words("time_column")),
        "source": ["source"],
        "exposure_s": list(_vocabulary.words("exposure_column")),
    }
    if target.geometry == "per_exposure":
        wanted |= {f"sub_{name}": [f"sub_{name}"] for name in SUB_POINTS}
    if target.geometry == "vectors":
        wanted |= {name: [name] for name in VECTORS}
    forms = _vocabulary.words("error_column")
    error_forms = [form for form, meaning in forms.items() if by_row or meaning != "lone"]
    if by_row:
        wanted["filter"] = list(_vocabulary.words("filter_column"))
    for own_name, name in fluxes.items():
        wanted[own_name] = [name]
        wanted[f"{own_name}_err"] = [form.replace("*", name) for form in error_forms]
    if "mjd" in renamed and "mjd" not in wanted:
        renamed = {**renamed, "time": renamed["mjd"]}
    at_earth = target.time_at == "earth"
    found = _Matcher(names).match(wanted, renamed, at_earth)
    if at_earth and "time" not in renamed and read_time_label(found.get("time", "")).is_barycentric:
        raise InvalidInput(
            f'{found["time"]!r} is at the barycentre, but time_at is "earth"; set '
            'time_at = "barycentre"'
        )

    errors = [f"{name}_err" for name in fluxes]
    optional = ["source", *(errors if target.flux_unit == "counts" else ["exposure_s"])]
    missing = [name for name in wanted if name not in found and name not in optional]
    units = {}
    for own_name, name in found.items():
        brackets = _BRACKETS.fullmatch(name)
        is_part_of_name = simplified(name) in map(simplified, wanted.get(own_name, ()))
        if brackets and not is_part_of_name and not _LABEL.fullmatch(brackets[2]):
            units[own_name] = brackets[2]
    is_chosen = "time" in renamed or simplified(found.get("time", "time")) == "time"
    unused = [] if is_chosen else [name for name in names if name not in found.values()]
    others = (name for name in unused if simplified(name) in wanted["time"] or _time_stem(name))
    return Layout(found, units, by_row, missing, next(others, None))


class _Matcher:
    def __init__(self, names: list[str]) -> None:
        self._free = list(names)
        self._found: dict[str, str] = {}

    def match(
        self, wanted: Mapping[str, list[str]], renamed: Mapping[str, Any], at_earth: bool
    ) -> dict[str, str]:
        """Surer matches go first, so that a looser one cannot take their column."""
        for own_name in filter(renamed.__contains__, wanted):
            self._take(own_name, str, renamed[own_name])
            self._take_loosely(own_name, renamed[own_name])
        for own_name in list(wanted)[1:]:
            self._take(own_name, str, own_name)
        if not at_earth:
            self._take_barycentric_time()
        self._take("time", str, "time")
        # Bands such as r and R, while both are unmatched, cannot be told apart but by exact names.
        rivals = Counter(simplified(name) for name in wanted if name not in self._found)
        unrivalled = [name for name in wanted if rivals[simplified(name)] == 1]
        for form in (simplified, unitless):
            for own_name in unrivalled:
                self._take(own_name, form, simplified(own_name))
        for own_name in unrivalled:
            self._take_journal_sides(own_name)
            for name in wanted[own_name]:
                self._take_loosely(own_name, name)
                if own_name == "time":
                    self._take(own_name, _time_stem, name)
            self._take_sides(own_name, [own_name, *wanted[own_name]], renamed)
        self._take_time_by_stem(is_barycentric=False)
        self._take_barycentric_time()
        if unitless(self._found.get("time", "")) == "time_bin_start":
            self._take_loosely("time_bin_size", "time_bin_size")
        return self._found

    def _take_barycentric_time(self) -> None:
        for name in _vocabulary.words("barycentric_column"):
            self._take_loosely("time", name)
            self._take("time", _time_stem, name)
        self._take_time_by_stem(is_barycentric=True)

    def _take_time_by_stem(self, is_barycentric: bool) -> None:
        for stem in sorted(each for each in map(_time_stem, self._free) if each is not None):
            if read_time_label(stem).is_barycentric == is_barycentric:
                self._take("time", _time_stem, stem)

    def _flux_without_error(self, own_name: str) -> str | None:
        return None if own_name in self._found else self._found.get(own_name.removesuffix("_err"))

    def _take_journal_sides(self, own_name: str) -> None:
        if flux := self._flux_without_error(own_name):
            bare = {_BRACKETS.sub(r"\1", name).strip(): name for name in [flux, *self._free]}
            self._set_sides(own_name, *(bare.get(f"{e}_{next(iter(bare))}") for e in "eE"))

    def _take_sides(self, own_name: str, stems: list[str], renamed: Mapping[str, Any]) -> None:
        if not (flux := self._flux_without_error(own_name)):
            return
        stem_of_flux = unitless(flux)
        free = {form(name): name for form in (unitless, simplified) for name in self._free}

        def side(suffix: str, kind: str) -> str | None:
            forms = _vocabulary.words(kind)
            names = [form.replace("*", stem) for stem in stems for form in forms]
            sides = [stem_of_flux + form[1:] for form in forms if form.startswith("*_")]
            names += [side + end for side in sides for end in ("_err", "_error")]
            keys = map(simplified, [renamed.get(own_name + suffix, "*"), *names])
            return next((free[key] for key in keys if key in free), None)

        self._set_sides(own_name, side("_lo", "lower_side"), side("_hi", "upper_side"))

    def _set_sides(self, own_name: str, lower: str | None, upper: str | None) -> None:
        if lower and upper and lower != upper:
            self._found |= {own_name: lower, f"{own_name}_hi": upper}
            self._free = [name for name in self._free if name not in (lower, upper)]

    def _take_loosely(self, own_name: str, name: str) -> None:
        self._take(own_name, simplified, simplified(name))
        self._take(own_name, unitless, simplified(name))

    def _take(self, own_name: str, form: Callable[[str], str | None], key: str) -> None:
        if own_name in self._found:
            return
        matches = [name for name in self._free if form(name) == key]
        if len(matches) > 1:
            raise InvalidInput(f"the columns {matches} could each be {own_name!r}")
        if matches:
            self._found[own_name] = matches[0]
            self._free.remove(matches[0])
