"""The options of `palemap simulate`, read from its help, so that campaigns keep no list of them."""
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._errors import Error
from .._program import run_program

Value = float | bool | str | tuple[float, float]
TELESCOPE_HEADING = "Telescope and star"  # Of the options that `palemap plan` takes too.


class Option(NamedTuple):
    takes: str  # As the help shows it: "X", "N", "FILE", "LOW HIGH", "a|b", or "" for a flag.
    heading: str


def simulate_help() -> str:
    return run_program("simulate", "--help", timeout=60).stdout


def grid_options(help_text: str) -> dict[str, Option]:
    """By key. Those under "Options" say where the exposures go, which is the campaign's affair."""
    options, heading = {}, "Options"
    for line in help_text.splitlines():
        if re.fullmatch(r"\w[\w ]*:", line):
            heading = line[:-1]
        elif heading != "Options" and (found := re.match(r"  --([a-z0-9-]+)((?: \S+)*)", line)):
            options[found[1].replace("-", "_")] = Option(found[2].strip(), heading)
    if not options.pop("seed", None):
        raise Error("the program `palemap` is older than this campaign command; update it")
    return options


def words(setting: Mapping[str, Value]) -> list[str]:
    """The arguments that give options these values."""
    arguments = []
    for key, value in setting.items():
        flag = "--" + key.replace("_", "-")
        if isinstance(value, bool):
            arguments += [flag] * value
        elif isinstance(value, tuple):
            arguments += [flag, *map(repr, value)]
        else:
            arguments.append(f"{flag}={value}")
    return arguments


def value_text(value: Any, digits: int = 6) -> str:
    if isinstance(value, tuple):
        return " to ".join(value_text(each, digits) for each in value)
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return "" if value is None else str(value)
