"""Figures of an estimate."""
import textwrap
from typing import Any

import numpy as np

from ._pixels import pixel_at
from .messages import Estimate, Fit, Map

try:
    from matplotlib import patheffects, pyplot
except ImportError as error:
    raise ImportError(
        "plots need matplotlib: `pip install matplotlib`, or Debian's python3-matplotlib"
    ) from error

_OUTLINED = [patheffects.withStroke(linewidth=1.5, foreground="black")]


def plot_estimate(estimate: Estimate, layer: str, method: str | None, ax: Any) -> Any:
    fits = {"posterior": estimate.posterior, "bvls": estimate.bvls}
    if method is not None and method not in fits:
        raise ValueError(f"method is {method!r}; it can be 'bvls' or 'posterior'")
    chosen = {name: fit for name, fit in fits.items() if fit and method in (None, name)}
    for name, fit in chosen.items():
        if fit.map and fit.map.layers:
            break
    else:
        reasons = "; ".join(dict.fromkeys(fit.reason for fit in chosen.values() if fit.reason))
        raise ValueError(
            f"this estimate has no {method + ' ' if method else ''}map: "
            + (reasons or "the method was not run, or history() was called without maps=True")
        )
    if layer not in fit.map.layers:
        raise ValueError(f"there is no layer {layer!r}; the map has {', '.join(fit.map.layers)}")

    title = f"{estimate.target} ({name}): {describe_axis(fit)}"
    if ax is None:
        figure = pyplot.figure(figsize=(9, 7.5), layout="constrained")
        above, below = figure.add_gridspec(2, 1, height_ratios=[3, 2])
        ax = figure.add_subplot(above, projection="hammer")
        if fit.axis_surface and len(fit.axis_surface.delta_chi2):
            left, below = below.subgridspec(1, 2, width_ratios=[2, 3])
            label = "Δχ²" if fit is estimate.bvls else "−2 Δ ln evidence"
            _draw_axis_surface(figure.add_subplot(left), fit, label)
        _draw_land(figure.add_subplot(below), estimate, fit)
    image = draw_map(ax, fit.map, layer)
    bar = ax.figure.colorbar(image, cax=ax.inset_axes([1.03, 0.1, 0.02, 0.8]))
    bar.set_label(f"{layer} fraction (grey: not seen)", parse_math=False)
    cautions = [] if fit.constrained else [fit.reason]
    cautions += [f"Warning: {warning}" for warning in estimate.warnings + fit.warnings]
    lines = [title, *(textwrap.fill(caution, 90) for caution in cautions)]
    ax.set_title("\n".join(lines), parse_math=False, fontsize="medium", pad=10)
    return ax.figure


def describe_axis(fit: Fit) -> str:
    if not fit.constrained:
        return "not constrained"
    if fit.obliquity_deg is None or fit.theta_s_deg is None:
        return "no axis fitted"
    obliquity = _angle(fit.obliquity_deg, fit.obliquity_error_deg)
    return f"ζ = {obliquity}, Θs = {_angle(fit.theta_s_deg, fit.theta_s_error_deg)}"


def draw_map(ax: Any, surface: Map, layer: str) -> Any:
    """Draws on axes with a geographic projection, and returns the image for a colour bar."""
    if ax.name not in ("hammer", "aitoff", "mollweide", "lambert"):
        raise ValueError("a map needs axes made with a projection, such as projection='hammer'")
    lat_edges, lon_edges = np.linspace(-90, 90, 241), np.linspace(-180, 180, 481)
    lon, lat = np.meshgrid(*((edges[1:] + edges[:-1]) / 2 for edges in (lon_edges, lat_edges)))
    pixel = pixel_at(surface, lat, lon)
    seen = (pixel >= 0) & surface.seen[pixel]
    values = np.where(seen, surface.layers[layer].value[pixel], np.nan)
    ax.set_facecolor("0.8")
    image = ax.pcolormesh(
        np.radians(lon_edges), np.radians(lat_edges), values, vmin=0, vmax=1, rasterized=True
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
