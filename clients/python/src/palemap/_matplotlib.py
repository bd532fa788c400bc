"""Imports matplotlib, or says how to get it."""
try:
    from matplotlib import colors, patheffects, pyplot
except ImportError as error:
    raise ImportError(
        "plots need matplotlib: `pip install matplotlib`, or Debian's python3-matplotlib"
    ) from error

__all__ = ["colors", "patheffects", "pyplot"]
