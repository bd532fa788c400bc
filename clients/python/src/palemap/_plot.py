"""Figures of an estimate."""
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np

from ._layers import Drawable, drawables, map_in_season, why_absent
from ._matplotlib import pyplot
from ._plot_curves import add_legend, draw_spectra, plot_early_results
from ._plot_map import caption_of, draw_map
from ._styles import apparent_albedo_name, map_style
from .messages import Estimate, Fit


def plot_estimate(
    estimate: Estimate, layer: str | None, method: str | None, season_deg: float | None, ax: Any
) -> Any:
    fits = {"posterior": estimate.posterior, "bvls": estimate.bvls}
    if method is not None and method not in fits:
        raise ValueError(f"method is {method!r}; it can be 'bvls' or 'posterior'")
    if season_deg is not None and (layer is not None or method == "bvls"):
        raise ValueError("season_deg draws the posterior's albedo; give no layer or method with it")
    chosen = {name: fit for name, fit in fits.items() if fit and method in (None, name)}
    mapped = [(name, fit) for name, fit in chosen.items() if drawables(estimate, fit)]
    if not mapped:
        reasons = "; ".join(dict.fromkeys(fit.reason for fit in chosen.values() if fit.reason))
        whole_figure = layer is None and season_deg is None and ax is None
        if whole_figure and (figure := plot_early_results(estimate, reasons)):
            return figure
        raise ValueError(
            f"this estimate has no {method + ' ' if method else ''}map: "
            + (reasons or "the method was not run, or history() was called without maps=True")
        )
    name, fit = next((each for each in mapped if layer in drawables(estimate, each[1])), mapped[0])
    shown = _choose_layer(estimate, fit, layer, season_deg)

    cautions = [] if fit.constrained else [fit.reason]
    cautions += [f"Warning: {warning}" for warning in estimate.warnings + fit.warnings]
    axis, *pole = describe_axis(fit).splitlines()
    lines = [f"{estimate.target} ({name}): {axis}", *pole, *cautions, shown.style.title]
    title = "\n".join(textwrap.fill(line, 85) for line in lines)
    caption = textwrap.fill(caption_of(shown), 110)
    if ax is None:
        ax = _make_figure(estimate, fit, title.count("\n") + 1, caption.count("\n") + 1)
    draw_map(ax, shown)
    ax.set_xlabel(caption, parse_math=False, fontsize="small", color="0.35")
    ax.xaxis.set_label_coords(0.5, -0.04)
    ax.set_title(title, parse_math=False, fontsize="medium", pad=10)
    return ax.figure


def _make_figure(estimate: Estimate, fit: Fit, title_lines: int, caption_lines: int) -> Any:
    """Draws the lower panels, and returns the axes for the map.

    The places are in inches: matplotlib's own layouts cut off the labels of a map's colour bar.
    """
    has_surface = bool(fit.axis_surface and len(fit.axis_surface.delta_chi2))
    draw_curve = _curve_for(estimate, fit)
    map_bottom = (3.5 if has_surface or draw_curve else 0.3) + 0.15 * caption_lines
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
        surface = map_in_season(estimate.posterior, season_deg)
        style = map_style("season", estimate, f"{season_deg:g}° after northern midsummer")
        return Drawable(surface, surface.layers["albedo"], style)
    layers = drawables(estimate, fit)
    if layer is None:
        return next(iter(layers.values()))
    if layer not in layers:
        raise ValueError(why_absent(estimate, fit, layer))
    return layers[layer]


def describe_axis(fit: Fit) -> str:
    if not fit.constrained:
        return "not constrained"
    parts = []
    if fit.obliquity_deg is not None and fit.theta_s_deg is not None:
        obliquity = _angle(fit.obliquity_deg, fit.obliquity_error_deg)
        parts.append(f"ζ = {obliquity}, Θs = {_angle(fit.theta_s_deg, fit.theta_s_error_deg)}")
    if fit.pole_lon_deg is not None and fit.pole_lat_deg is not None:
        within = "" if fit.pole_error_deg is None else f", within {fit.pole_error_deg:.1f}° (68 %)"
        place = f"longitude {fit.pole_lon_deg:.1f}°, latitude {fit.pole_lat_deg:.1f}°"
        parts.append(f"north pole at {place}{within}")
    return "\n".join(parts) or "no axis fitted"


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
    ax.set(xlabel="season Θs (°)", ylabel="obliquity ζ (°)", xticks=range(0, 360, 90))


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
    ax.set(xlabel="epoch, by orbital and then spin phase", ylabel=apparent_albedo_name(estimate))
    labels = [curve.band, "model"][: len(lines)]
    add_legend(ax, lines, labels, ncol=2, loc="lower center", bbox_to_anchor=(0.5, 1))
