"""Figures of what is not a map: spectra, photometry, the periodogram and the longitudes."""
import itertools
import textwrap
from typing import Any

import numpy as np

from ._matplotlib import pyplot
from ._styles import STYLES, albedo_name, apparent_albedo_name
from .messages import Estimate, Fit, LongitudeMap, SpinSearch

MOST_CURVES = 8


def band_groups(estimate: Estimate) -> dict[str, list[str]]:
    """The bands, in at most MOST_CURVES groups of neighbours, by the groups' labels."""
    bands = estimate.settings.band if estimate.settings else []
    if len(bands) > MOST_CURVES and all(band.center_um for band in bands):
        bands = sorted(bands, key=lambda band: band.center_um or 0)
    groups: dict[int, list[str]] = {}
    for k, band in enumerate(bands):
        groups.setdefault(k * min(len(bands), MOST_CURVES) // len(bands), []).append(band.name)
    return {g[0] if len(g) == 1 else f"{g[0]}–{g[-1]}": g for g in groups.values()}


def add_legend(ax: Any, handles: list[Any], labels: list[str], **options: Any) -> None:
    """Labels stay text, also those with a $ or a leading underscore."""
    legend = ax.legend(handles, ["-"] * len(labels), fontsize="small", frameon=False, **options)
    for text, label in zip(legend.get_texts(), labels):
        text.set(text=textwrap.shorten(label, 40, placeholder="…"), parse_math=False)


def plot_spectra(estimate: Estimate, ax: Any) -> Any:
    fit = estimate.posterior
    if fit is None:
        raise ValueError("no spectra were found: the posterior was not run")
    if not fit.constrained or not fit.surfaces:
        reason = fit.surfaces_note if fit.constrained else fit.reason
        raise ValueError(f"no spectra were found: {reason or 'the target gives its surfaces'}")
    if ax is None:
        ax = pyplot.figure(figsize=(7, 4.5), layout="constrained").add_subplot()
        title = [f"{estimate.target}: found spectra, ± 1σ", *textwrap.wrap(fit.surfaces_note, 80)]
        ax.set_title("\n".join(title), parse_math=False, fontsize="medium")
    draw_spectra(ax, estimate, fit)
    return ax.figure


def draw_spectra(ax: Any, estimate: Estimate, fit: Fit) -> None:
    centres = [band.center_um for band in estimate.settings.band] if estimate.settings else []
    by_wavelength = bool(centres) and all(centres)
    x = np.array(centres) if by_wavelength else np.arange(1, len(fit.surfaces[0].albedo) + 1)
    order = np.argsort(x)
    lines = []
    for surface, colour in zip(fit.surfaces, itertools.cycle(STYLES["surfaces"]["found"])):
        albedo, error = surface.albedo[order], surface.albedo_error[order]
        lines += ax.plot(x[order], albedo, color=colour, marker="." if len(x) <= 20 else "")
        ax.fill_between(x[order], albedo - error, albedo + error, color=colour, alpha=0.2, lw=0)
    ax.set_xlabel("wavelength (µm)" if by_wavelength else "band, by number")
    ax.set_ylabel(albedo_name(estimate))
    if not by_wavelength:
        ax.xaxis.get_major_locator().set_params(integer=True)
    add_legend(ax, lines, [surface.name for surface in fit.surfaces])


def plot_early_results(estimate: Estimate, reason: str) -> Any:
    """What is known before there is a map, or None if that is nothing."""
    spin, fit = estimate.spin_search, estimate.posterior
    panels: list[Any] = []
    if estimate.photometry:
        panels.append(lambda ax: _draw_photometry(ax, estimate))
    if spin and spin.periodogram:
        panels.append(lambda ax: _draw_periodogram(ax, spin))
    if fit and (longitudes := fit.longitude_map):
        panels.append(lambda ax: _draw_longitudes(ax, estimate, longitudes))
    if not panels:
        return None
    figure = pyplot.figure(figsize=(9, 1 + 2.6 * len(panels)), layout="constrained")
    for row, draw in enumerate(panels):
        draw(figure.add_subplot(len(panels), 1, row + 1))
    title = [f"{estimate.target}: no map yet", *textwrap.wrap(reason, 90)]
    figure.suptitle("\n".join(title), parse_math=False, fontsize="medium")
    return figure


def _draw_photometry(ax: Any, estimate: Estimate) -> None:
    start = np.floor(min(band.time.min() for band in estimate.photometry))
    bars = [
        ax.errorbar(band.time - start, band.albedo, band.error, fmt=".", ms=3, elinewidth=0.4)
        for band in estimate.photometry
    ]
    ax.set(xlabel=f"days since JD {start:.0f}", ylabel=apparent_albedo_name(estimate))
    names = [band.band for band in estimate.photometry]
    add_legend(ax, bars, names, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_periodogram(ax: Any, spin: SpinSearch) -> None:
    assert spin.periodogram is not None
    ax.semilogx(spin.periodogram.period_hours, spin.periodogram.power, linewidth=0.8)
    ax.set(xlabel="trial period (hours)", ylabel="power")
    ax.xaxis.set_major_formatter("{x:g}")
    if np.ptp(np.log10(spin.periodogram.period_hours)) < 1.5:
        ax.xaxis.set_minor_formatter("{x:g}")
    if period := spin.apparent_period_hours:
        ax.axvline(period, color="tab:orange", linestyle=":")
        error = spin.apparent_error_hours
        decimals = max(1 - int(np.floor(np.log10(error))), 2) if error else 2
        text = f"{period:.{decimals}f}" + (f" ± {error:.{decimals}f}" if error else "")
        ax.set_title(f"apparent period {text} hours", fontsize="medium")


def _draw_longitudes(ax: Any, estimate: Estimate, longitudes: LongitudeMap) -> None:
    order = np.argsort(longitudes.lon_deg)
    x, lines, labels = longitudes.lon_deg[order], [], []
    for label, names in band_groups(estimate).items():
        layers = [longitudes.layers[name] for name in names if name in longitudes.layers]
        if not layers:
            continue
        value = np.mean([layer.value for layer in layers], axis=0)[order]
        # The mean of the errors is the most that the error of the mean can be.
        error = np.mean([layer.error for layer in layers], axis=0)[order]
        lines += ax.plot(x, value)
        labels.append(label)
        ax.fill_between(x, value - error, value + error, color=lines[-1].get_color(), alpha=0.2)
    ax.set(xlabel="longitude that faces the observer (°)", ylabel=apparent_albedo_name(estimate))
    ax.set_title("longitudes only: no latitudes and no axis", fontsize="medium")
    add_legend(ax, lines, labels, loc="upper left", bbox_to_anchor=(1, 1))
