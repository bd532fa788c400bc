"""The campaign file, and the cells of its grid."""
import itertools
import math
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .._errors import InvalidInput
from .._target import unknown_key

MAX_CELLS = 1_000_000


class Key(NamedTuple):
    label: str
    low: float
    high: float
    default: float | None = None  # None leaves it to `palemap simulate`, and out of the tables.


# Each is an option of `palemap simulate`. The order is that of the tables' columns.
GRID = {
    "distance_pc": Key("distance (pc)", 1e-3, 1e5, 5),
    "aperture_m": Key("aperture (m)", 1e-3, 1e4, 1.1),
    "obliquity_deg": Key("obliquity (°)", 0, 180, 45),
    "inclination_deg": Key("inclination (°)", 0, 180, 0),
    "cloud_cover": Key("cloud cover", 0, 1, 0),
    "theta_s_deg": Key("Θs (°)", 0, 360),
    "eccentricity": Key("eccentricity", 0, 1),
    "inner_working_angle_mas": Key("inner working angle (mas)", 0, 1e6),
    "exposure_s": Key("exposure (s)", 1e-3, 1e7),
    "days": Key("days observed", 1e-3, 1e5),
}

Setting = tuple[tuple[str, float], ...]


class Cell(NamedTuple):
    """All that decides one simulated year's result, apart from the program's version."""

    setting: Setting
    seed: int
    world: str
    method: str
    bootstrap: int


@dataclass(frozen=True)
class Study:
    title: str
    grid: dict[str, list[float]]
    seeds: list[int]
    world: str
    method: str
    bootstrap: int
    against: str  # The key of the grid that is plotted along x.
    goal_deg: float | None
    timeout_s: float

    def cells(self) -> list[Cell]:
        return [
            Cell(tuple(zip(self.grid, values)), seed, self.world, self.method, self.bootstrap)
            for values in itertools.product(*self.grid.values())
            for seed in self.seeds
        ]


def read_study(path: Path) -> Study:
    try:
        return _study(tomllib.loads(path.read_text(encoding="utf-8-sig")), path.stem)
    except ValueError as error:
        raise InvalidInput(f"{path}: {error}") from None


def _study(table: dict[str, Any], name: str) -> Study:
    keys = ["title", "world", "method", "bootstrap", "against", "goal_deg", "timeout_s", "grid"]
    _check_keys(table, keys, "")
    given = table.get("grid")
    if not isinstance(given, dict):
        raise ValueError("there is no [grid] table")
    _check_keys(given, [*GRID, "seeds"], "grid.")
    grid = {
        name: _numbers(given.get(name, key.default), f"grid.{name}", key.low, key.high)
        for name, key in GRID.items()
        if name in given or key.default is not None
    }
    seeds = _seeds(given.get("seeds"))
    count = math.prod(map(len, grid.values())) * len(seeds)
    if count > MAX_CELLS:
        raise ValueError(f"the grid has {count:,} cells; the limit is {MAX_CELLS:,}")

    method = _choice(table, "method", ["posterior", "bvls"])
    if method != "bvls" and "bootstrap" in table:
        raise ValueError('bootstrap: only method = "bvls" takes it')
    bootstrap = _whole(table.get("bootstrap", 200), "bootstrap", 0, 100_000)
    goal = table.get("goal_deg")
    return Study(
        title=str(table.get("title", name)),
        grid=grid,
        seeds=seeds,
        world=_choice(table, "world", ["earth", "random"]),
        method=method,
        bootstrap=bootstrap if method == "bvls" else 0,
        against=_choice(table, "against", sorted(grid, key=lambda name: -len(grid[name]))),
        goal_deg=None if goal is None else _number(goal, "goal_deg", 1e-3, 180),
        timeout_s=_number(table.get("timeout_s", 600), "timeout_s", 1e-3, 1e6),
    )


def _check_keys(table: dict[str, Any], known: list[str], prefix: str) -> None:
    for key in table:
        if key not in known:
            if key in GRID or key == "seeds":
                raise ValueError(f"{key}: it belongs under [grid]")
            if key in Study.__annotations__:
                raise ValueError(f"{prefix}{key}: it belongs at the top, above [grid]")
            raise ValueError(unknown_key(prefix + key, key, known))


def _choice(table: dict[str, Any], key: str, choices: list[str]) -> str:
    """The first choice is the default."""
    value = table.get(key, choices[0])
    if value not in choices:
        raise ValueError(f"{key}: is {value!r}; it can be {', '.join(choices)}")
    return str(value)


def _number(value: Any, path: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not low <= value <= high:
        raise ValueError(f"{path}: {value!r} is not a number from {low:g} to {high:g}")
    return float(value)


def _whole(value: Any, path: str, low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise ValueError(f"{path}: {value!r} is not a whole number from {low} to {high}")
    return value


def _numbers(value: Any, path: str, low: float, high: float) -> list[float]:
    values = value if isinstance(value, list) else [value]
    return _distinct((_number(each, path, low, high) for each in values), path)


def _seeds(value: Any) -> list[int]:
    if value is None:
        raise ValueError("grid.seeds: is missing; give how many years to simulate of each setting")
    if isinstance(value, list):
        return _distinct((_whole(each, "grid.seeds", 0, 2**32 - 1) for each in value), "grid.seeds")
    return list(range(1, _whole(value, "grid.seeds", 1, MAX_CELLS) + 1))


def _distinct(values: Iterable[Any], path: str) -> list[Any]:
    ordered = sorted(values)
    if not ordered:
        raise ValueError(f"{path}: the list is empty")
    for first, second in itertools.pairwise(ordered):
        if first == second:
            raise ValueError(f"{path}: {first:g} is listed twice")
    return ordered
