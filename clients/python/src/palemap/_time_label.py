"""What a time column's name or unit says of its numbers, as in clients/input/time_label.cc."""
import re
from dataclasses import dataclass, field

import numpy as np

from . import _units, _vocabulary

MJD_ZERO = 2400000.5
UNIX_ZERO = 2440587.5

_SPELLINGS = {
    "j.d": "jd", "m.jd": "mjd", "b.jd": "bjd", "h.jd": "hjd", "ut1": "ut", "minus": "-", "–": "-"
}
_PUNCTUATION = r"""\s_\-+.,;:=/()\[\]{}"'"""
_TOKEN = re.compile(
    rf"(?P<gap>[{_PUNCTUATION}]*)(?:(?P<whole>\d{{1,3}}(?:[, ]\d{{3}}){{1,2}}(?!\d)|\d+)"
    rf"(?:[.,_](?P<fraction>\d+))?(?P<exponent>e\d+)?|(?P<word>[^\d{_PUNCTUATION}]+))"
)


@dataclass
class TimeLabel:
    zero: float | None = None  # The Julian date that the numbers count from.
    days_per_unit: float | None = None
    names_date: bool = False  # It has a word such as JD or MJD.
    has_offset: bool = False
    understood: bool = True  # It has no other words or numbers.
    contradictory: bool = False  # As "MJD-2400000" is.
    stem: str = ""  # "bjd_tdb" for "BJD(TDB)-2457000 [d]".
    is_barycentric: bool = False
    scales: set[str] = field(default_factory=set)  # The time scales that it names.

    def set_zero(self, zero: float) -> None:
        self.contradictory |= self.zero not in (None, zero)
        self.zero = zero


def read_time_label(text: str) -> TimeLabel:
    text = _vocabulary.plain(text)
    unit, _, start = text.partition(" since ")
    scale = _vocabulary.words("time_scale").get(start.rpartition(" ")[2])
    start = start.rpartition(" ")[0] if scale else start
    if (seconds := _units.seconds_in(unit)) and (zero := julian_date(start)):
        scales = {scale or "utc"} if scale or re.search("[-+z]", start[10:]) else set()
        return TimeLabel(zero, seconds / 86400, has_offset=True, scales=scales)
    for spelling, usual in _SPELLINGS.items():
        text = text.replace(spelling, usual)
    label = TimeLabel()
    tokens = list(_TOKEN.finditer(text))
    for token in tokens:
        if token["word"]:
            _read_word(token["word"], label)
    for token in tokens:
        if token["whole"]:
            whole = re.sub("[, ]", "", token["whole"])
            number = float(f"{whole}.{token['fraction'] or 0}{token['exponent'] or ''}")
            _read_number(number, bool(re.search("[-+]", token["gap"])), label)
    return label


def julian_date(iso: str) -> float | None:
    """Of a day or a time in ISO 8601."""
    if not re.match(r"\d{4}-\d\d-\d\d", iso):
        return None
    try:
        stamp = np.datetime64(iso.upper().removesuffix("Z"), "us")
    except ValueError:
        return None
    return float(UNIX_ZERO + (stamp - np.datetime64(0, "us")) / np.timedelta64(1, "D"))


def _read_word(word: str, label: TimeLabel) -> None:
    if seconds := _vocabulary.value("seconds", word):
        label.understood &= label.days_per_unit in (None, seconds / 86400)
        label.days_per_unit = seconds / 86400
        return
    origin = _vocabulary.value("time_origin", word)
    if origin is None and word not in _vocabulary.words("time_word"):
        label.understood = False
        if "mjd" not in word:
            return
        origin = MJD_ZERO  # As in "obsmjd".
    label.names_date |= origin is not None
    if origin:
        label.set_zero(origin)
    if word == "unix":
        label.days_per_unit = 1 / 86400
    if scale := _vocabulary.words("time_scale").get(word):
        label.scales.add(scale)
    label.is_barycentric |= word in _vocabulary.words("barycentric")
    label.stem = f"{label.stem}_{word}".lstrip("_")


def _read_number(number: float, has_sign: bool, label: TimeLabel) -> None:
    is_offset = has_sign and number >= 100  # A smaller number tells columns apart: mjd-2.
    if 2.3e6 <= number <= 2.5e6:  # Only a Julian date is so large.
        label.set_zero(number)
    elif is_offset and label.zero and not label.has_offset:
        label.zero += number
    else:
        label.understood = False
        label.contradictory |= is_offset and (label.names_date or label.has_offset)
        return
    label.has_offset = True
