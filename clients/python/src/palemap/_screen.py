"""Which rows and values of a table are to be fitted, as in clients/input/row_screen.cc."""
import math
import warnings
from collections.abc import Callable, Mapping
from itertools import filterfalse
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _cells, _vocabulary
from ._cells import Floats
from ._columns import simplified, unitless
from ._errors import InvalidInput

Flags = NDArray[np.bool_]

LIMIT_SIGNS = tuple("<>≤≥≲≳")


class Screen:
    """`columns` are those of the table that hold no time, flux or the like."""

    def __init__(self, columns: Mapping[str, Any], renamed: Mapping[str, Any]) -> None:
        self._columns, self._renamed = columns, renamed
        self._left_out: dict[str, int] = {}

    def rows(self, count: int, by_channel: bool) -> Flags:
        """Those of the planet that are not flagged as a whole."""
        kept = self._of_planet(count)
        for name, is_reversed in self._find("quality", "quality_column"):
            flags = self._flags(name, is_reversed)
            if flags.shape[1] == 1 or not by_channel:
                kept &= self.counted(f"rows flagged in {name!r}", kept & flags.any(axis=1))
        return kept

    def values(self, name: str, flux: Floats, error: Floats, kept: Flags) -> Flags:
        """Those of `kept` that are neither flagged nor limits. All are (rows, channels)."""
        def fitted(marks: Flags) -> Flags:
            is_by_channel = marks.shape == kept.shape
            return marks if is_by_channel else np.asarray(marks.any(axis=1, keepdims=True))

        for column, is_reversed in self._find("quality", "quality_column", name):
            flags = fitted(self._flags(column, is_reversed))
            kept = kept & self.counted("flagged values", kept & flags)
        signs = [(f"l_{name}", False)] if f"l_{name}" in self._columns else []
        for column, is_reversed in self._find("upper_limit", "limit_column", name) + signs:
            limits = fitted(self._each(column, lambda cell: _is_limit(cell, is_reversed)))
            if not is_reversed:  # Other numbers than 0 and ±1 are each row's own limit.
                depth = self._each(column, _number, float)
                is_depth = ~np.isin(depth, [0, 1, -1]) & ~np.isnan(depth)
                limits = limits | (is_depth & ((flux == depth) | np.isnan(error)))
            kept = kept & self.counted("limits", kept & limits)
        return kept

    def counted(self, what: str, left_out: Flags) -> Flags:
        """Returns the others."""
        self._left_out[what] = self._left_out.get(what, 0) + int(left_out.sum())
        return ~left_out

    def report(self, any_left: bool) -> None:
        counts = ", ".join(f"{what}: {count}" for what, count in self._left_out.items() if count)
        if counts and not any_left:
            raise InvalidInput(f"no row is left without {counts}; see the target's [columns]")
        if counts:
            warnings.warn(f"left out {counts}; the target's [columns] can say which flags count")

    def _find(self, key: str, kind: str, flux: str | None = None) -> list[tuple[str, bool]]:
        """Each column of a kind, and whether it is true for what is to be fitted."""
        given = self._renamed.get(key)
        if given is False:
            return []
        if given and (named := self._named({simplified(given): "."})):
            return named
        words = dict(_vocabulary.words(kind))
        words |= {word.replace("_", ""): meaning for word, meaning in words.items()}
        if flux:
            for word, meaning in _vocabulary.words(kind).items():
                words[f"{unitless(flux)}_{word}"] = words[f"{word}_{unitless(flux)}"] = meaning
        return self._named(words)

    def _named(self, words: Mapping[str, str]) -> list[tuple[str, bool]]:
        meanings = {
            name: words.get(simplified(name)) or words.get(unitless(name)) for name in self._columns
        }
        return [(name, meaning == "reversed") for name, meaning in meanings.items() if meaning]

    def _texts(self, name: str) -> NDArray[Any]:
        cells: NDArray[Any] = np.atleast_1d(_cells.texts(_cells.stacked(self._columns[name])))
        return cells.reshape(len(cells), -1 if cells.size else 1)

    def _each(self, name: str, judge: Callable[[str], Any], kind: type = bool) -> NDArray[Any]:
        cells = self._texts(name)
        verdicts = {cell: judge(cell.strip()) for cell in set(cells.ravel())}
        return np.array([verdicts[cell] for cell in cells.ravel()], kind).reshape(cells.shape)

    def _flags(self, name: str, is_reversed: bool) -> Flags:
        mask = self._renamed.get("quality_mask", -1)
        return self._each(name, lambda cell: _is_flagged(cell, is_reversed, mask))

    def _of_planet(self, count: int) -> Flags:
        names = [name for name, _ in self._find("object", "object_column")]
        columns = {name: np.broadcast_to(self._texts(name)[:, 0], count) for name in names}
        kept = np.ones(count, bool)
        if columns and (chosen := self._renamed.get("only_object")):
            others = np.all([cells != chosen for cells in columns.values()], axis=0)
            kept = self.counted(f"rows whose {names[0]!r} is not {chosen!r}", others)
        for name, cells in columns.items():
            found = list(filterfalse(_vocabulary.marks_missing, dict.fromkeys(cells[kept])))
            if len(found) > 1:
                raise InvalidInput(
                    f"{name!r} is {found[0]!r} and {found[1]!r}, but a table holds one planet's "
                    f"light. Choose it under the target's [columns], as only_object = "
                    f'"{found[0]}", or set object = false there if all are that planet'
                )
        return kept


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _is_flagged(cell: str, is_reversed: bool, mask: int) -> bool:
    if _vocabulary.marks_missing(cell) or cell.lower() in _vocabulary.words("sound"):
        return False
    try:
        bits = int(_number(cell)) if "." in cell and _number(cell).is_integer() else int(cell, 0)
    except ValueError:
        if cell.isdigit():  # With zeros in front.
            return _is_flagged(f"{cell}.0", is_reversed, mask)
        return _vocabulary.words("truth").get(cell.lower()) != ("yes" if is_reversed else "no")
    return bits == 0 if is_reversed else bits & mask != 0


def _is_limit(cell: str, is_reversed: bool) -> bool:
    if _vocabulary.marks_missing(cell) or cell.lower() in _vocabulary.words("measured"):
        return False
    if not math.isnan(number := _number(cell)):
        return number == 0 if is_reversed else abs(number) == 1
    return _vocabulary.words("truth").get(cell.lower()) != ("yes" if is_reversed else "no")
