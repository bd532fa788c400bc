"""Finds places on either of the grids that a map may have."""
import numpy as np
from numpy.typing import NDArray

from .messages import Map

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


def pixel_at(surface: Map, lat_deg: Floats, lon_deg: Floats) -> Indices:
    """The pixel that holds each place, or -1 at a latitude that the grid leaves out."""
    turns = lon_deg / 360 % 1 % 1  # The first remainder rounds up to 1 just west of 0.
    if surface.healpix_nside:
        return _healpix_ring(surface.healpix_nside, np.sin(np.radians(lat_deg)), 4 * turns)
    edges = surface.ring_edges_lat_deg
    rings = len(edges) - 1
    ring = np.searchsorted(-edges[1:-1], -lat_deg)
    inside = (lat_deg <= edges[0]) & (lat_deg >= edges[-1])
    return np.where(inside, _floor(turns * surface.sectors) * rings + ring, -1)


def _floor(values: Floats) -> Indices:
    return np.asarray(np.floor(values), dtype=np.int64)


def _healpix_ring(nside: int, z: Floats, quarters: Floats) -> Indices:
    """Counts the two families of pixel boundaries that lie between a place and the origin."""
    along, across = nside * (0.5 + quarters), nside * 0.75 * z
    rising, falling = _floor(along - across), _floor(along + across)
    ring = nside + 1 + rising - falling
    step = (rising + falling - nside + 2 - ring % 2) // 2 % (4 * nside)
    in_belt = 2 * nside * (nside - 1) + 4 * nside * (ring - 1) + step

    from_pole = nside * np.sqrt(3 * (1 - np.abs(z)))
    ring = _floor(quarters % 1 * from_pole) + _floor((1 - quarters % 1) * from_pole) + 1
    first = np.where(z > 0, 2 * ring * (ring - 1), 12 * nside**2 - 2 * ring * (ring + 1))
    return np.where(np.abs(z) <= 2 / 3, in_belt, first + _floor(quarters * ring))
