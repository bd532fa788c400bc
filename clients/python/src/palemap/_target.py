"""Target files, and dicts with the same keys. The daemon or the program judges the values."""
import datetime
import difflib
import json
import numbers
import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from google.protobuf import json_format

from ._errors import InvalidInput
from ._orbit_samples import read_orbit_samples
from ._wire import is_repeated, message_class

TargetLike = str | os.PathLike[str] | Mapping[str, Any]


def read_target(target: TargetLike) -> tuple[Any, dict[str, Any]]:
    """The Target message, and the [columns] table, which only clients use."""
    try:
        if isinstance(target, Mapping):
            table = dict(target)
        else:
            with open(target, encoding="utf-8-sig") as file:
                table = tomllib.loads(file.read())
        columns = _checked_columns(table.pop("columns", {}))
        _read_samples(table, Path() if isinstance(target, Mapping) else Path(target).parent)
        message = message_class("Target")()
        _fill(message, table, "")
    except ValueError as error:
        place = "target" if isinstance(target, Mapping) else os.fspath(target)
        raise InvalidInput(f"{place}: {error}") from None
    return message, columns


def _read_samples(table: dict[str, Any], folder: Path) -> None:
    """Puts the samples of an orbit in the place of the name of their file."""
    orbit = table.get("orbit")
    if isinstance(orbit, Mapping) and isinstance(orbit.get("samples"), (str, os.PathLike)):
        samples, axis_au = read_orbit_samples(folder / orbit["samples"])
        table["orbit"] = {"semi_major_axis_au": axis_au, **orbit, "samples": samples}


def target_text(message: Any, columns: Mapping[str, Any]) -> str:
    table = json_format.MessageToDict(message, preserving_proto_field_name=True)
    text = ""
    for key, value in sorted(table.items(), key=lambda item: not isinstance(item[1], (str, float))):
        if isinstance(value, list):
            text += "".join(f"[[{key}]]\n{_assignments(each)}" for each in value)
        elif isinstance(value, dict):
            text += f"[{key}]\n{_assignments(value)}"
        else:
            text += _assignments({key: value})
    return text + (f"[columns]\n{_assignments(columns)}" if columns else "")


def _assignments(table: Mapping[str, Any]) -> str:
    return "".join(f"{_toml(key)} = {_toml(value)}\n" for key, value in table.items())


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(_assignments(value).splitlines()) + "}"
    if isinstance(value, list):  # One item a line, since a line's length is limited.
        return "[" + ",\n".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)  # JSON's strings and numbers are TOML's too.


def _checked_columns(table: Any) -> dict[str, Any]:
    """Each value is a name, but for three settings, and False for columns not to be looked for."""
    if not isinstance(table, Mapping):
        raise ValueError("columns: must be a table of names")
    columns = dict(table)
    for key, value in table.items():
        if key == "time_offset":
            is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
            if not is_number or not 0 <= value < 1e300:
                raise ValueError("columns.time_offset: must be a Julian date, such as 2457000")
            columns[key] = float(value)
        elif key == "quality_mask":
            if not isinstance(value, numbers.Integral) or isinstance(value, bool) or value < 0:
                raise ValueError("columns.quality_mask: must be the sum of the bits that matter")
            columns[key] = int(value)
        elif key == "only_object" and isinstance(value, numbers.Integral):
            columns[key] = str(value)
        elif value is False and key in ("quality", "upper_limit", "object"):
            continue
        elif not isinstance(value, str):
            raise ValueError("columns: must be a table of names")
    return columns


def _fill(message: Any, table: Any, prefix: str) -> None:
    if not isinstance(table, Mapping):
        raise ValueError(f"{prefix[:-1]}: must be a table")
    fields = message.DESCRIPTOR.fields_by_name
    for key, value in table.items():
        path = f"{prefix}{key}"
        if key not in fields:
            raise ValueError(unknown_key(path, str(key), fields))
        field = fields[key]
        if is_repeated(field):
            if isinstance(value, (str, Mapping)) or not isinstance(value, Iterable):
                raise ValueError(f"{path}: must be a list")
            for index, item in enumerate(value):
                if field.message_type:
                    _fill(getattr(message, key).add(), item, f"{path}[{index}].")
                else:
                    getattr(message, key).append(_scalar(field, item, f"{path}[{index}]"))
        elif field.message_type:
            _fill(getattr(message, key), value, f"{path}.")
        else:
            setattr(message, key, _scalar(field, value, path))


def unknown_key(path: str, key: str, known: Iterable[str]) -> str:
    likely = difflib.get_close_matches(key, list(known), 1)
    remedy = f"did you mean {likely[0]!r}?" if likely else f"the keys here are {', '.join(known)}"
    return f"unknown key {path!r}; {remedy}"


def _scalar(field: Any, value: Any, path: str) -> str | float:
    if field.type == field.TYPE_STRING:
        if not isinstance(value, str):
            raise ValueError(f"{path}: must be text")
        return value
    if isinstance(value, datetime.date) and path in ("epoch", "orbit.periastron_time"):
        return _julian_date(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not abs(value) < 1e300:
        raise ValueError(f"{path}: must be a finite number, not {value!r}")
    if field.type == field.TYPE_DOUBLE:
        return float(value)
    if value % 1 or not abs(value) < 2**31:
        raise ValueError(f"{path}: must be a small whole number, not {value!r}")
    return int(float(value))


def _julian_date(date: datetime.date) -> float:
    """Sums as the palemap command does, so that both register the same settings from one file."""
    seconds = 0.0
    if isinstance(date, datetime.datetime):
        seconds = date.hour * 3600 + date.minute * 60 + (date.second + date.microsecond / 1e6)
        seconds -= (date.utcoffset() or datetime.timedelta()).total_seconds()
    return date.toordinal() + 1721424.5 + seconds / 86400
