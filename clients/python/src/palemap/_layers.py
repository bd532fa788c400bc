"""Finds a layer, by its name, among the maps of a fit."""
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from .messages import Fit, Layer, Map

Scale = Literal["fraction", "positive", "signed"]


class Drawable(NamedTuple):
    surface: Map
    layer: str
    label: str
    scale: Scale


def drawables(fit: Fit) -> dict[str, Drawable]:
    """Every layer, the covers first. Of two with one name the earlier counts."""
    found: dict[str, Drawable] = {}

    def add(surface: Map | None, name: str, label: str, scale: Scale) -> None:
        if surface and name in surface.layers:
            found.setdefault(name, Drawable(surface, name, label, scale))

    for name in sorted(fit.map.layers if fit.map else [], key=lambda name: name != "land"):
        add(fit.map, name, f"{name} fraction", "fraction")
    for name in fit.albedo.layers if fit.albedo else []:
        add(fit.albedo, name, f"albedo in {name}", "positive")
    if fit.glint:
        add(fit.glint.map, "glint", "clear sea, less its mean", "signed")
    if fit.weather:
        add(fit.weather.map, "cloud", "cloud cover, less its mean", "signed")
    if fit.seasons:
        add(fit.seasons.map, "amplitude", "seasonal amplitude of the albedo", "positive")
        add(fit.seasons.map, "winter_minus_summer", "albedo, northern winter less summer", "signed")
    return found


def why_absent(fit: Fit, layer: str) -> str:
    finding = {
        "glint": fit.glint,
        "cloud": fit.weather,
        "amplitude": fit.seasons,
        "winter_minus_summer": fit.seasons,
    }.get(layer)
    if finding and finding.summary:
        return f"there is no layer {layer!r}: {finding.summary}"
    names = list(drawables(fit))
    listed = ", ".join(names if len(names) <= 20 else [*names[:14], "…", *names[-5:]])
    return f"there is no layer {layer!r}; the map has {listed}"


def map_in_season(fit: Fit | None, season_deg: float) -> Map:
    if not np.isfinite(season_deg):
        raise ValueError(f"season_deg is {season_deg}; it must be an angle in degrees")
    if fit is None:
        raise ValueError("there is no map of the seasons: the posterior was not run")
    if not fit.constrained or fit.seasons is None or fit.seasons.map is None:
        reason = fit.seasons.summary if fit.constrained and fit.seasons else fit.reason
        raise ValueError(f"there is no map of the seasons: {reason or 'they were not fitted'}")
    surface, angle = fit.seasons.map, np.radians(season_deg)
    mean, cosine, sine = (surface.layers[name].value for name in ("mean", "cosine", "sine"))
    albedo = mean + cosine * np.cos(angle) + sine * np.sin(angle)
    return replace(surface, layers={"albedo": Layer(albedo, np.empty(0))})
