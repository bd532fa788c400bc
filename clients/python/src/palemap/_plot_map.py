"""One map, with its colour bar and caption."""
import textwrap
from typing import Any

import numpy as np

from ._layers import Drawable
from ._matplotlib import colors, patheffects, pyplot
from ._pixels import pixel_at
from ._styles import STYLES, words

_OUTLINED = [patheffects.withStroke(linewidth=1.5, foreground="black")]


def caption_of(shown: Drawable) -> str:
    """The style's caveat, then how far to trust these values."""
    surface, layer, style = shown
    value = layer.value[surface.seen]
    parts = [style.caveat]

    def percent(pixels: Any) -> str:
        return f"{float(f'{100 * pixels.mean():.2g}'):g}"

    if len(layer.error) and len(value):
        error = layer.error[surface.seen]
        parts.append(words("typical_error", f"{np.median(error):.2g}"))
        if style.fade:
            parts.append(words("significant", percent(np.abs(value) > 2 * error)))
    if style.range == "positive" and (value < 0).any():
        parts.append(words("negative", percent(value < 0)))
    return " ".join(parts)


def draw_map(ax: Any, shown: Drawable) -> None:
    """Draws on axes with a geographic projection. Unseen regions are hatched."""
    if ax.name not in ("hammer", "aitoff", "mollweide", "lambert"):
        raise ValueError("a map needs axes made with a projection, such as projection='hammer'")
    surface, layer, style = shown
    edges = np.linspace(-180, 180, 481), np.linspace(-90, 90, 241)
    lon, lat = np.meshgrid(*((each[1:] + each[:-1]) / 2 for each in edges))
    pixel = pixel_at(surface, lat, lon)
    values = np.where((pixel >= 0) & surface.seen[pixel], layer.value[pixel], np.nan)
    mesh = [np.radians(each) for each in edges]

    ax.patch.set(facecolor="#dde1e7", edgecolor="#9aa3b0", hatch="////")
    ramp = colors.LinearSegmentedColormap.from_list(style.ramp, STYLES["ramps"][style.ramp])
    if style.range == "positive":
        ramp.set_under(STYLES["faded"])
    reach = 1 if style.range == "fraction" else np.nanmax(np.abs(values), initial=1e-9)
    low = -reach if style.range == "signed" else 0
    image = ax.pcolormesh(*mesh, values, cmap=ramp, vmin=low, vmax=reach, rasterized=True)
    if style.fade and len(layer.error):
        # A translucent mesh would show its seams, so the faded colours are mixed here.
        sigmas = np.abs(values) / np.maximum(layer.error[pixel], 1e-30)
        share = style.fade * np.clip(2 - np.nan_to_num(sigmas, nan=2), 0, 1).reshape(-1, 1)
        grey = colors.to_rgba(STYLES["faded"])
        mixed = (1 - share) * image.to_rgba(values.ravel()) + share * grey
        faded = ax.pcolormesh(*mesh, values, rasterized=True)
        faded.set(array=None, facecolor=mixed.clip(0, 1))
    ax.set_longitude_grid(60)
    ax.set_latitude_grid(30)
    ax.grid(color="white", alpha=0.4, linewidth=0.5)
    ax.tick_params(labelsize="small")
    pyplot.setp(ax.get_xticklabels(), color="white", path_effects=_OUTLINED)

    bar = ax.figure.colorbar(image, cax=ax.inset_axes([1.03, 0.1, 0.02, 0.8]))
    bar.set_label(textwrap.fill(style.unit, 36), parse_math=False)
    for text, y, anchor in ((style.low, -0.03, "top"), (style.high, 1.03, "bottom")):
        bar.ax.text(0.5, y, text, transform=bar.ax.transAxes, ha="center", va=anchor, size="small")
