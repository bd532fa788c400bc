"""The campaign file, and the cells of its grid."""
import hashlib
import itertools
import math
import random
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from .._errors import InvalidInput
from .._target import unknown_key
from ._options import Option, Value, grid_options, simulate_help, value_text
from ._stars import STAR_KEYS, Star, read_stars

MAX_CELLS = 1_000_000
_ANY = 1e300
_TOP_KEYS = "title world method bootstrap against goal_deg timeout_s grid draw stars".split()


class Key(NamedTuple):
    label: str
    low: float = -_ANY
    high: float = _ANY
    default: float | None = None  # None leaves it to `palemap simulate`, and out of the tables.
    set_by: tuple[str, ...] = ()  # The keys that, if given, replace the default.


# The keys of version 1.0, whose columns keep their order and their defaults. No other option of
# `palemap simulate` needs a line here.
FIRST_KEYS = {
    "distance_pc": Key("distance (pc)", 1e-3, 1e5, 5),
    "aperture_m": Key("aperture (m)", 1e-3, 1e4, 1.1, ("telescope",)),
    "obliquity_deg": Key("obliquity (°)", 0, 180, 45, ("preset", "planet")),
    "inclination_deg": Key("inclination (°)", 0, 180, 0),
    "cloud_cover": Key("cloud cover", 0, 1, 0, ("preset", "planet")),
    "theta_s_deg": Key("Θs (°)", 0, 360),
    "eccentricity": Key("eccentricity", 0, 1),
    "inner_working_angle_mas": Key("inner working angle (mas)", 0, 1e6),
    "exposure_s": Key("exposure (s)", 1e-3, 1e7),
    "days": Key("days observed", 1e-3, 1e5),
}

# The campaign's own keys, which choose the visits.
_PLAN_KEYS = {"plan": Option("none|axis|glint", ""), "replan": Option("", "")}

Setting = tuple[tuple[str, Value], ...]


class Cell(NamedTuple):
    """All that decides one simulated year's result, apart from the program's version."""

    setting: Setting
    seed: int
    world: str
    method: str
    bootstrap: int
    drawn: Setting = ()
    files: tuple[tuple[str, str], ...] = ()  # The SHA-256 of each key's file.


@dataclass(frozen=True)
class Study:
    title: str
    grid: dict[str, list[Any]]
    draw: dict[str, tuple[float, float]]
    files: dict[str, bytes]  # The contents of those that the grid names.
    seeds: list[int]
    world: str
    method: str
    bootstrap: int
    against: str  # The key of the grid that is plotted along x.
    goal_deg: float | None
    timeout_s: float
    stars: list[Star] = field(default_factory=list)
    bad_rows: list[str] = field(default_factory=list)  # Of the table of stars.
    budget_days: float | None = None

    def cells(self) -> list[Cell]:
        drawn = {seed: self._drawn(seed) for seed in self.seeds}
        digests = {name: hashlib.sha256(text).hexdigest() for name, text in self.files.items()}
        cells = []
        for values in itertools.product(*self.grid.values()):
            setting = tuple(zip(self.grid, values))
            files = tuple((key, digests[value]) for key, value in setting if value in digests)
            cells += [
                Cell(setting, seed, self.world, self.method, self.bootstrap, drawn[seed], files)
                for seed in self.seeds
            ]
        if self.stars:
            return [self._of_star(cell, star) for star in self.stars for cell in cells]
        return cells

    def files_of(self, cell: Cell) -> dict[str, bytes]:
        """The contents for each of the cell's keys that names a file."""
        return {key: self.files[str(dict(cell.setting)[key])] for key, _ in cell.files}

    def _of_star(self, cell: Cell, star: Star) -> Cell:
        given = dict(cell.setting + cell.drawn)
        drawn = [(key, value) for key, value in star.drawn(cell.seed).items() if key not in given]
        setting: Setting = (("star", star.name), *star.options, *cell.setting)
        return cell._replace(setting=setting, drawn=(*cell.drawn, *drawn))

    def _drawn(self, seed: int) -> Setting:
        return tuple(
            (key, round(low + (high - low) * random.Random(f"{key} {seed}").random(), 12))
            for key, (low, high) in self.draw.items()
        )


def axis_label(key: str) -> str:
    return FIRST_KEYS.get(key, Key(key)).label


def read_study(path: Path, help_text: str | None = None) -> Study:
    """`help_text` is that of `palemap simulate`; by default, of the program on this machine."""
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        return _study(table, path, grid_options(help_text or simulate_help()) | _PLAN_KEYS)
    except ValueError as error:
        raise InvalidInput(f"{path}: {error}") from None


def _study(table: dict[str, Any], path: Path, options: dict[str, Option]) -> Study:
    _check_keys(table, _TOP_KEYS, "", [*options, "seeds"], "under [grid]")
    given = table.get("grid")
    if not isinstance(given, dict):
        raise ValueError("there is no [grid] table")
    _check_keys(given, [*options, "seeds"], "grid.", _TOP_KEYS, "at the top, above [grid]")
    if "world" in table and "world" in given:
        raise ValueError("world: is given both at the top and under [grid]")
    draw = _draw(table.get("draw", {}), given, options)
    if "stars" in table:
        given = {"fewer_visits": True} | given
    grid = _grid(given, draw, options, with_defaults="stars" not in table)
    _check_plan(grid, draw)
    seeds = _seeds(given.get("seeds"))
    method = _choice(table, "method", ["posterior", "bvls"])
    if method != "bvls" and "bootstrap" in table:
        raise ValueError('bootstrap: only method = "bvls" takes it')
    bootstrap = _whole(table.get("bootstrap", 200), "bootstrap", 0, 100_000)
    goal = table.get("goal_deg")
    own_world = "world" in grid or "planet" in grid and "world" not in table
    study = Study(
        title=str(table.get("title", path.stem)),
        grid=grid,
        draw=draw,
        files=_files(grid, options, path.parent),
        seeds=seeds,
        world="" if own_world else _choice(table, "world", options["world"].takes.split("|")),
        method=method,
        bootstrap=bootstrap if method == "bvls" else 0,
        against=_choice(table, "against", sorted(grid, key=lambda name: -len(grid[name]))),
        goal_deg=None if goal is None else _number(goal, "goal_deg", 1e-3, 180),
        timeout_s=_number(table.get("timeout_s", 600), "timeout_s", 1e-3, 1e6),
    )
    if "stars" in table:
        study = _with_stars(study, table["stars"], path.parent)
    count = math.prod(map(len, grid.values())) * len(seeds) * max(1, len(study.stars))
    if count > MAX_CELLS:
        raise ValueError(f"the grid has {count:,} cells; the limit is {MAX_CELLS:,}")
    return study


def _with_stars(study: Study, table: Any, folder: Path) -> Study:
    if not isinstance(table, dict) or not isinstance(table.get("file"), str):
        raise ValueError('stars: needs a heading [stars], and under it file = "NAME.csv"')
    _check_keys(table, ["file", "columns", "budget_days"], "stars.", _TOP_KEYS, "at the top")
    for key in {*STAR_KEYS} & {*study.grid, *study.draw}:
        raise ValueError(f"{key}: comes from the table of stars")
    if not {"visits", "visit_days"} <= study.grid.keys() or study.goal_deg is None:
        raise ValueError("stars: needs goal_deg, and visits and visit_days under [grid]")
    for key in (key for key, values in study.grid.items() if len(values) > 1 and key != "visits"):
        raise ValueError(f"grid.{key}: with a table of stars, only visits may have several values")
    if not isinstance(columns := table.get("columns", {}), dict):
        raise ValueError("stars.columns: must be a table, headed [stars.columns]")
    stars, bad_rows = read_stars(folder / table["file"], columns)
    budget = table.get("budget_days")
    days = None if budget is None else _number(budget, "stars.budget_days", 1e-3, 1e6)
    return replace(study, stars=stars, bad_rows=bad_rows, budget_days=days)


def _check_keys(
    table: dict[str, Any], known: list[str], prefix: str, misplaced: list[str], place: str
) -> None:
    for key in table:
        if key not in known:
            if key in misplaced:
                raise ValueError(f"{prefix}{key}: it belongs {place}")
            raise ValueError(unknown_key(prefix + key, key, known))


def _check_plan(grid: dict[str, list[Any]], draw: dict[str, tuple[float, float]]) -> None:
    if "replan" in grid and "plan" not in grid:
        raise ValueError('grid.replan: needs a plan, such as plan = "axis"')
    if set(grid.get("plan", [])) - {"none"} and {"visits", "visit_days"} - {*grid, *draw}:
        raise ValueError("grid.plan: needs visits and visit_days")


def _grid(
    given: dict[str, Any],
    draw: dict[str, tuple[float, float]],
    options: dict[str, Option],
    with_defaults: bool,
) -> dict[str, list[Any]]:
    defaults = {
        name: key.default
        for name, key in FIRST_KEYS.items()
        if with_defaults and key.default is not None
        if name not in draw and given.keys().isdisjoint(key.set_by)
    }
    grid = {}
    for name in dict.fromkeys([*FIRST_KEYS, *options]):
        if (value := given.get(name, defaults.get(name))) is None:
            continue
        takes = options[name].takes
        nested = isinstance(value, list) and (
            takes != "LOW HIGH" or all(isinstance(each, list) for each in value)
        )
        values = [_value(each, name, takes) for each in (value if nested else [value])]
        grid[name] = _distinct(values, f"grid.{name}")
    return grid


def _value(value: Any, name: str, takes: str) -> Value:
    path = f"grid.{name}"
    if takes == "":
        if not isinstance(value, bool):
            raise ValueError(f"{path}: {value!r} is neither true nor false")
        return value
    if takes == "N":
        return _whole(value, path, 0, 2**31 - 1)
    if takes in ("X", "JD"):
        key = FIRST_KEYS.get(name, Key(name))
        return _number(value, path, key.low, key.high)
    if takes == "LOW HIGH":
        return _range(value, path, Key(name))
    if "|" in takes:
        return _choice({path: value}, path, takes.split("|"))
    if not isinstance(value, str) or not value:
        raise ValueError(f"{path}: {value!r} is not a name in quotes")
    return value


def _draw(
    table: Any, given: dict[str, Any], options: dict[str, Option]
) -> dict[str, tuple[float, float]]:
    if not isinstance(table, dict):
        raise ValueError("draw: must be a table, headed [draw]")
    numbers = [name for name, option in options.items() if option.takes in ("X", "JD")]
    _check_keys(table, numbers, "draw.", [*options, "seeds"], "under [grid]")
    for name in table.keys() & given.keys():
        raise ValueError(f"draw.{name}: is under [grid] too")
    return {
        name: _range(value, f"draw.{name}", FIRST_KEYS.get(name, Key(name)))
        for name, value in table.items()
    }


def _files(
    grid: dict[str, list[Any]], options: dict[str, Option], folder: Path
) -> dict[str, bytes]:
    """Paths start from the campaign file. A bare word may name something built into palemap."""
    files = {}
    for key, names in grid.items():
        for name in names if options[key].takes == "FILE" else []:
            if (folder / name).is_file():
                files[name] = (folder / name).read_bytes()
            elif key not in ("telescope", "planet") or "." in name or "/" in name:
                raise ValueError(f"grid.{key}: there is no file {str(folder / name)!r}")
    return files


def _choice(table: dict[str, Any], key: str, choices: list[str]) -> str:
    """The first choice is the default."""
    value = table.get(key, choices[0])
    if value not in choices:
        raise ValueError(f"{key}: is {value!r}; it can be {', '.join(choices)}")
    return str(value)


def _number(value: Any, path: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not low <= value <= high:
        limits = f" from {low:g} to {high:g}" if high < _ANY else ""
        raise ValueError(f"{path}: {value!r} is not a number{limits}")
    return float(value)


def _whole(value: Any, path: str, low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise ValueError(f"{path}: {value!r} is not a whole number from {low} to {high}")
    return value


def _range(value: Any, path: str, key: Key) -> tuple[float, float]:
    if isinstance(value, list) and len(value) == 2:
        low, high = (_number(each, path, key.low, key.high) for each in value)
        if low < high:
            return low, high
    raise ValueError(f"{path}: {value!r} is not a range such as [10, 40]")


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
            raise ValueError(f"{path}: {value_text(first)} is listed twice")
    return ordered
