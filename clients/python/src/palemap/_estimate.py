"""The estimate, as users of the client meet it."""
from typing import Any, Literal

from . import _layers, _wire, messages


class Estimate(messages.Estimate):
    """What is known about a target at one revision.

    The attributes are those of the JSON. Lists of numbers are NumPy arrays, and a value that was
    not computed is None. Quote a fit's angles only if it is `constrained`.
    """

    @staticmethod
    def from_json(text: str | bytes) -> "Estimate":
        """Reads one estimate as `--json` prints it."""
        return _wire.from_json(Estimate, text)

    def map_at(self, season_deg: float) -> messages.Map:
        """The map at a time of year, with one layer: "albedo", averaged over the bands.

        `season_deg` is the orbital longitude from northern summer solstice, so 180 is northern
        midwinter. Where no seasonal change is detected, a ValueError says so.
        """
        return _layers.map_in_season(self.posterior, season_deg)

    def plot(
        self,
        layer: str | None = None,
        *,
        method: Literal["bvls", "posterior"] | None = None,
        season_deg: float | None = None,
        ax: Any = None,
    ) -> Any:
        """Draws a layer's map, the (ζ, Θs) surface and a light curve, and returns the Figure.

        `layer` is "ground", "land", a surface, a band, "glint", "cloud", "amplitude" or
        "winter_minus_summer"; by default the first of these that there is. `season_deg` draws
        `map_at(season_deg)` in its place. The fit is the posterior where that has a map, unless
        `method` says otherwise. Given `ax`, axes with a projection such as "hammer", it draws only
        the map, there. While there is no map, `plot()` draws the photometry and the periodogram.
        """
        from ._plot import plot_estimate  # Only the plots need matplotlib.

        return plot_estimate(self, layer, method, season_deg, ax)

    def plot_spectra(self, ax: Any = None) -> Any:
        """Draws the spectra of the surfaces that were found, and returns the Figure."""
        from ._plot_curves import plot_spectra

        return plot_spectra(self, ax)
