"""The estimate, as users of the client meet it."""
from typing import Any, Literal

from . import _wire, messages


class Estimate(messages.Estimate):
    """What is known about a target at one revision.

    The attributes are those of the JSON. Lists of numbers are NumPy arrays, and a value that was
    not computed is None. Quote a fit's angles only if it is `constrained`.
    """

    @staticmethod
    def from_json(text: str | bytes) -> "Estimate":
        """Reads one estimate as `--json` prints it."""
        return _wire.from_json(Estimate, text)

    def plot(
        self,
        layer: str = "land",
        *,
        method: Literal["bvls", "posterior"] | None = None,
        ax: Any = None,
    ) -> Any:
        """Draws a layer's map, the (ζ, Θs) surface and the land area, and returns the Figure.

        The fit is the posterior where that has a map, unless `method` says otherwise. Given `ax`,
        axes with a projection such as "hammer", it draws only the map, there.
        """
        from ._plot import plot_estimate  # Only this method needs matplotlib.

        return plot_estimate(self, layer, method, ax)
