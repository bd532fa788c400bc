"""The words and colours of map_styles.json, which the figures and the page read too."""
import json
import re
from importlib import resources
from typing import Any, NamedTuple

from .messages import Estimate

STYLES: dict[str, Any] = json.loads(
    resources.files(__package__).joinpath("map_styles.json").read_text(encoding="utf-8")
)


class MapStyle(NamedTuple):
    title: str
    unit: str
    range: str
    ramp: str
    fade: float
    low: str
    high: str
    caveat: str


def words(key: str, value: str = "") -> str:
    """With `value` in the blank, if there is one."""
    return str(STYLES["words"][key]).replace("{}", value)


def _is_relative(estimate: Estimate) -> bool:
    return estimate.settings is not None and estimate.settings.flux_unit == "relative"


def albedo_name(estimate: Estimate) -> str:
    return words("relative_albedo" if _is_relative(estimate) else "albedo")


def apparent_albedo_name(estimate: Estimate) -> str:
    return words("relative_albedo" if _is_relative(estimate) else "apparent_albedo")


def map_style(kind: str, estimate: Estimate, name: str = "") -> MapStyle:
    style = MapStyle(**STYLES["maps"][kind])
    title, unit = (text.replace("{albedo}", albedo_name(estimate)) for text in style[:2])
    relative = _is_relative(estimate) and unit != style.unit
    return style._replace(
        title=re.sub("^[a-z]", lambda letter: letter[0].upper(), title).replace("{name}", name),
        unit=unit.replace("{name}", name),
        caveat=f"{style.caveat} {words('relative')}" if relative else style.caveat,
    )
