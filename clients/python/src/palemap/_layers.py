"""Finds a layer, by its name, among the maps of a fit."""
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ._styles import MapStyle, map_style
from .messages import Estimate, Fit, Layer, Map


class Drawable(NamedTuple):
    surface: Map
    layer: Layer
    style: MapStyle


def drawables(estimate: Estimate, fit: Fit) -> dict[str, Drawable]:
    """Every layer: the ground, the covers, then the rest. A user's name is never shadowed."""
    found: dict[str, Drawable] = {}

    def add(surface: Map | None, name: str, kind: str) -> None:
        if surface and name in surface.layers:
            style = map_style(kind, estimate, name)
            found.setdefault(name, Drawable(surface, surface.layers[name], style))

    for name in sorted(fit.map.layers if fit.map else [], key=lambda name: name != "land"):
        add(fit.map, name, "land" if name == "land" else "cover")
    for name in fit.albedo.layers if fit.albedo else []:
        add(fit.albedo, name, "albedo")
    if fit.glint:
        add(fit.glint.map, "glint", "glint")
    if fit.weather:
        add(fit.weather.map, "cloud", "cloud")
    if fit.seasons:
        for name in ("amplitude", "winter_minus_summer"):
            add(fit.seasons.map, name, name)
    if fit.ground and "land" in fit.ground.layers and "ground" not in found:
        style = map_style("ground", estimate)
        style = style._replace(caveat=f"{fit.ground_note} {style.caveat}")
        return {"ground": Drawable(fit.ground, fit.ground.layers["land"], style), **found}
    return found


def why_absent(estimate: Estimate, fit: Fit, layer: str) -> str:
    if layer == "ground" and fit.ground_note:
        return f"there is no layer {layer!r}: {fit.ground_note}"
    finding = {
        "glint": fit.glint,
        "cloud": fit.weather,
        "amplitude": fit.seasons,
        "winter_minus_summer": fit.seasons,
    }.get(layer)
    if finding and finding.summary:
        return f"there is no layer {layer!r}: {finding.summary}"
    names = list(drawables(estimate, fit))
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
