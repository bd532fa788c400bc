"""Samples of the posterior, and its model at each exposure. They are made on request."""
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._solve import run_on_log
from ._target import TargetLike

Floats = NDArray[np.float64]


def _columns(text: str) -> tuple[list[str], list[list[Any]]]:
    columns = json.loads(text)["columns"]
    return [each["name"] for each in columns], [each["values"] for each in columns]


@dataclass(frozen=True, eq=False)
class Samples:
    """Equally likely draws, as `corner.corner(samples.values, labels=samples.names)` takes them.

    `samples["obliquity_deg"]` is one column.
    """

    names: list[str]
    values: Floats  # (draws, names)

    def __getitem__(self, name: str) -> Floats:
        if name not in self.names:
            raise KeyError(f"{name!r} was not fitted; there are {', '.join(self.names)}")
        return self.values[:, self.names.index(name)]

    @staticmethod
    def from_json(text: str) -> "Samples":
        names, columns = _columns(text)
        return Samples(names, np.array(columns, float).T)


@dataclass(frozen=True, eq=False)
class MapSamples:
    """Equally likely maps, on HEALPix in RING order."""

    lat_deg: Floats
    lon_deg: Floats
    seen: NDArray[np.bool_]
    albedo: dict[str, Floats]  # For each band: (draws, pixels).

    @staticmethod
    def from_json(text: str) -> "MapSamples":
        names, (draws, _, *columns) = _columns(text)
        shape = draws[-1] + 1, -1
        lat, lon, seen, *bands = (np.array(each, float).reshape(shape) for each in columns)
        return MapSamples(lat[0], lon[0], seen[0] > 0, dict(zip(names[5:], bands)))


@dataclass(frozen=True, eq=False)
class Model:
    """One entry for each band of each exposure, in order of time and in the target's flux unit.

    `pandas.DataFrame(vars(model))` makes a table of it.
    """

    time: Floats
    source: NDArray[np.str_]
    band: NDArray[np.str_]
    flux: Floats
    error: Floats
    model: Floats
    residual: Floats  # flux − model
    outlier: NDArray[np.bool_]  # Left out of the fit.

    @staticmethod
    def from_json(text: str) -> "Model":
        types = {"source": str, "band": str, "outlier": bool}
        columns = zip(*_columns(text))
        return Model(**{name: np.array(values, types.get(name, float)) for name, values in columns})

    def plot(
        self, bands: Sequence[str] | None = None, *, days: tuple[float, float] | None = None
    ) -> Any:
        """Draws the data, the model and the residuals, and returns the Figure.

        By default it shows up to four bands. `days` is the stretch to show, as on the plot's axis.
        """
        from ._plot_model import plot_model  # Only the plots need matplotlib.

        return plot_model(self, bands, days)


def samples(
    log: Any,
    target: TargetLike,
    count: int | None = None,
    *,
    seed: int | None = None,
    allow_bad_rows: bool = False,
    threads: int | None = None,
) -> Samples:
    """Draws whichever of the axis, the spin period and the orbit are fitted.

    The arguments are as for `solve`. A fit that is not constrained raises InvalidInput.
    """
    options = {"count": count, "seed": seed, "threads": threads, "allow-bad-rows": allow_bad_rows}
    return Samples.from_json(run_on_log("samples", log, target, options))


def map_samples(
    log: Any,
    target: TargetLike,
    count: int | None = None,
    *,
    seed: int | None = None,
    allow_bad_rows: bool = False,
    threads: int | None = None,
) -> MapSamples:
    """As `samples`, for the map of the albedo in each band."""
    options = {"count": count, "seed": seed, "threads": threads, "allow-bad-rows": allow_bad_rows}
    return MapSamples.from_json(run_on_log("samples", log, target, options | {"maps": True}))


def model(
    log: Any, target: TargetLike, *, allow_bad_rows: bool = False, threads: int | None = None
) -> Model:
    """The posterior's model at each exposure. The arguments are as for `solve`."""
    options = {"threads": threads, "allow-bad-rows": allow_bad_rows}
    return Model.from_json(run_on_log("model", log, target, options))
