"""Figures of an estimate."""
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np

from ._layers import Drawable, Scale, drawables, map_in_season, why_absent
from ._matplotlib import patheffects, pyplot
from ._pixels import pixel_at
from ._plot_curves import add_legend, draw_spectra, plot_early_results
from .messages import Estimate, Fit, Map

_OUTLINED = [patheffects.withStroke(linewidth=1.5, foreground="black")]


def plot_estimate(
    estimate: Estimate, layer: str | None, method: str | None, season_deg: float | None, ax: Any
) -> Any:
    fits = {"posterior": estimate.posterior, "bvls": estimate.bvls}
    if method is not None and method not in fits:
        raise ValueError(f"method is {method!r}; it can be 'bvls' or 'posterior'")
    if season_deg is not None and (layer is not None or method == "bvls"):
        raise ValueError("season_deg draws the posterior's albedo; give no layer or method with it")
    chosen = {name: fit for name, fit in fits.items() if fit and method in (None, name)}
    mapped = [(name, fit) for name, fit in chosen.items() if drawables(fit)]
    if not mapped:
        reasons = "; ".join(dict.fromkeys(fit.reason for fit in chosen.values() if fit.reason))
        whole_figure = layer is None and season_deg is None and ax is None
        if whole_figure and (figure := plot_early_results(estimate, reasons)):
            return figure
        raise ValueError(
            f"this estimate has no {method + ' ' if method else ''}map: "
            + (reasons or "the method was not run, or history() was called without maps=True")
        )
    name, fit = next((each for each in mapped if layer in drawables(each[1])), mapped[0])
    shown = _choose_layer(estimate, fit, layer, season_deg)

    cautions = [] if fit.constrained else [fit.reason]
    cautions += [f"Warning: {warning}" for warning in estimate.warnings + fit.warnings]
    lines = [f"{estimate.target} ({name}): {describe_axis(fit)}", *cautions]
    title = "\n".join(textwrap.fill(line, 85) for line in lines)
    if ax is None:
        ax = _make_figure(estimate, fit, title_lines=title.count("\n") + 1)
    image = draw_map(ax, shown.surface, shown.layer, shown.scale)
    bar = ax.figure.colorbar(image, cax=ax.inset_axes([1.03, 0.1, 0.02, 0.8]))
    bar.set_label(textwrap.fill(f"{shown.label} (grey: not seen)", 40), parse_math=False)
    ax.set_title(title, parse_math=False, fontsize="medium", pad=10)
    return ax.figure


def _make_figure(estimate: Estimate, fit: Fit, title_lines: int) -> Any:
    """Draws the lower panels, and returns the axes for the map.

    The places are in inches: matplotlib's own layouts cut off the labels of a map's colour bar.
    """
    has_surface = bool(fit.axis_surface and len(fit.axis_surface.delta_chi2))
    draw_curve = _curve_for(estimate, fit)
    map_bottom = 3.5 if has_surface or draw_curve else 0.2
    width, height = 9, map_bottom + 3.9 + 0.19 * title_lines
    figure = pyplot.figure(figsize=(width, height))

    def add_axes(left: float, bottom: float, across: float, up: float, **options: Any) -> Any:
        box = (left / width, bottom / height, across / width, up / height)
        return figure.add_axes(box, **options)

    ax = add_axes(0.5, map_bottom, 7.1, 3.55, projection="hammer")
    if has_surface:
        label = "Δχ²" if fit is estimate.bvls else "−2 Δ ln evidence"
        _draw_axis_surface(add_axes(0.75, 0.6, 2.4, 2.4), fit, label)
    if draw_curve:
        left = 4.9 if has_surface else 0.9
        draw_curve(add_axes(left, 0.6, 8.7 - left, 2.4), estimate, fit)
    return ax


def _curve_for(estimate: Estimate, fit: Fit) -> Callable[[Any, Estimate, Fit], None] | None:
    if any(epoch.land is not None for epoch in estimate.epochs):
        return _draw_land
    if fit.constrained and fit.surfaces:
        return draw_spectra
    return _draw_light_curve if estimate.light_curves else None


def _choose_layer(
    estimate: Estimate, fit: Fit, layer: str | None, season_deg: float | None
) -> Drawable:
    if season_deg is not None:
        label = f"albedo, {season_deg:g}° after northern midsummer"
        return Drawable(map_in_season(estimate.posterior, season_deg), "albedo", label, "positive")
    layers = drawables(fit)
    if layer is None:
        return next(iter(layers.values()))
    if layer not in layers:
        raise ValueError(why_absent(fit, layer))
    return layers[layer]


def describe_axis(fit: Fit) -> str:
    if not fit.constrained:
        return "not constrained"
    if fit.obliquity_deg is None or fit.theta_s_deg is None:
        return "no axis fitted"
    obliquity = _angle(fit.obliquity_deg, fit.obliquity_error_deg)
    return f"ζ = {obliquity}, Θs = {_angle(fit.theta_s_deg, fit.theta_s_error_deg)}"


def draw_map(ax: Any, surface: Map, layer: str, scale: Scale = "fraction") -> Any:
    """Draws on axes with a geographic projection, and returns the image for a colour bar."""
    if ax.name not in ("hammer", "aitoff", "mollweide", "lambert"):
        raise ValueError("a map needs axes made with a projection, such as projection='hammer'")
    lat_edges, lon_edges = np.linspace(-90, 90, 241), np.linspace(-180, 180, 481)
    lon, lat = np.meshgrid(*((edges[1:] + edges[:-1]) / 2 for edges in (lon_edges, lat_edges)))
    pixel = pixel_at(surface, lat, lon)
    seen = (pixel >= 0) & surface.seen[pixel]
    values = np.where(seen, surface.layers[layer].value[pixel], np.nan)
    ax.set_facecolor("0.8")
    reach = 1 if scale == "fraction" else np.nanmax(np.abs(values), initial=1e-9)
    colours = {"vmin": -reach, "cmap": "RdBu_r"} if scale == "signed" else {"vmin": 0}
    image = ax.pcolormesh(
        np.radians(lon_edges), np.radians(lat_edges), values, vmax=reach, rasterized=True, **colours
    )
    ax.set_longitude_grid(60)
    ax.set_latitude_grid(30)
    ax.grid(color="white", alpha=0.4, linewidth=0.5)
    ax.tick_params(labelsize="small")
    pyplot.setp(ax.get_xticklabels(), color="white", path_effects=_OUTLINED)
    return image


def _angle(value: float, error: float | None) -> str:
    return f"{value:.1f}°" + ("" if error is None else f" ± {error:.1f}°")


def _draw_axis_surface(ax: Any, fit: Fit, label: str) -> None:
    surface = fit.axis_surface
    assert surface is not None
    x, y = surface.theta_s_deg, surface.obliquity_deg
    delta = surface.delta_chi2.reshape(len(y), len(x))
    shown = np.maximum(delta, 1)
    image = ax.pcolormesh(x, y, shown, shading="nearest", cmap="Blues_r", norm="log")
    ax.figure.colorbar(image, cax=ax.inset_axes([1.03, 0, 0.05, 1]), label=label)
    if fit.constrained and fit.obliquity_deg is not None:
        ax.plot(fit.theta_s_deg, fit.obliquity_deg, "+", color="tab:orange", markersize=9)
    ax.set(xlabel="Θs (°)", ylabel="obliquity ζ (°)", xticks=range(0, 360, 90))


def _draw_land(ax: Any, estimate: Estimate, fit: Fit) -> None:
    land = np.array([epoch.land for epoch in estimate.epochs], dtype=np.float64)
    ax.plot(land, ".", color="0.55", markersize=2.5, label="unmixed")
    if len(fit.predicted_land):
        ax.plot(fit.predicted_land, color="tab:blue", linewidth=0.7, label="model")
    ax.set(xlabel="epoch, by orbital and then spin phase", ylabel="land area")
    ax.legend(fontsize="small", ncol=2, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)


def _draw_light_curve(ax: Any, estimate: Estimate, fit: Fit) -> None:
    curve = estimate.light_curves[0]
    lines = ax.plot(curve.epoch, curve.albedo, ".", color="0.55", markersize=2.5)
    for model in fit.predicted_light_curves:
        if model.band == curve.band:
            lines += ax.plot(model.albedo, color="tab:blue", linewidth=0.7)
    ax.set(xlabel="epoch, by orbital and then spin phase", ylabel="apparent albedo")
    labels = [curve.band, "model"][: len(lines)]
    add_legend(ax, lines, labels, ncol=2, loc="lower center", bbox_to_anchor=(0.5, 1))
