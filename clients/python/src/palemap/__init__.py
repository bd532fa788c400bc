"""Maps and obliquities of exoplanets from their photometry.

`solve` runs the palemap program on a log; `Client` talks to a running palemapd.
"""
from . import messages
from ._check import check
from ._client import Client
from ._details import MapSamples, Model, Samples, map_samples, model, samples
from ._errors import (
    Conflict,
    Error,
    Forbidden,
    InvalidInput,
    NoEstimate,
    ProgramNotFound,
    RefusedExposures,
    Unavailable,
    UnknownTarget,
)
from ._estimate import Estimate
from ._solve import solve

__version__ = "1.2.0"
__all__ = [
    "Client",
    "Conflict",
    "Error",
    "Estimate",
    "Forbidden",
    "InvalidInput",
    "MapSamples",
    "Model",
    "NoEstimate",
    "ProgramNotFound",
    "RefusedExposures",
    "Samples",
    "Unavailable",
    "UnknownTarget",
    "check",
    "map_samples",
    "messages",
    "model",
    "samples",
    "solve",
]
