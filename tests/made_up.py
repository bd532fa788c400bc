"""Estimates of a planet whose map is known by construction, and a way to export them.

It is ocean with two round islands, and cannot be seen south of UNSEEN_BELOW_DEG.
"""
import json
import math
import subprocess

import healpy
import numpy as np
from daemons import BIN, PATIENCE_S

# Latitude and longitude.
SOIL_ISLAND = (30, 75)
GREEN_ISLAND = (-15, 255)
OPEN_SEA = (45, 315)
UNSEEN_PLACE = (-70, 45)
UNSEEN_BELOW_DEG = -50

# Markup, a path, a formula, quotes and characters outside ASCII.
AWKWARD_TARGET = "../</script><img src=x onerror=alert(1)> 'β&\"地球🌍"
AWKWARD_SURFACES = ("=1+2,<b>sea</b>", "../so'il\"", "végétation")


def island(lat, lon, centre):
    here, there = (healpy.ang2vec(b, a, lonlat=True) for a, b in ((lat, lon), centre))
    return (here @ there > math.cos(math.radians(28))).astype(float)


def surface_map(lat, lon, names, errors):
    soil, green = island(lat, lon, SOIL_ISLAND), island(lat, lon, GREEN_ISLAND)
    layers = {"land": soil + green, **dict(zip(names, (1 - soil - green, soil, green)))}
    return {
        "lat_deg": lat.tolist(),
        "lon_deg": lon.tolist(),
        "seen": (lat > UNSEEN_BELOW_DEG).tolist(),
        "layers": {
            name: {"value": value.tolist(), "error": (0.1 + value / 10).tolist() if errors else []}
            for name, value in layers.items()
        },
    }


def healpix_map(names=("ocean", "soil", "vegetation"), errors=True):
    lon, lat = healpy.pix2ang(16, np.arange(3072), lonlat=True)
    return {**surface_map(lat, lon, names, errors), "healpix_nside": 16}


def sector_map(names):
    edges = np.linspace(90, UNSEEN_BELOW_DEG, 10)
    lat = np.tile((edges[1:] + edges[:-1]) / 2, 23)
    lon = np.repeat((np.arange(23) + 0.5) * 360 / 23, 9)
    grid = {"sectors": 23, "ring_edges_lat_deg": edges.tolist()}
    return {**surface_map(lat, lon, names, errors=False), **grid}


def estimate(target="islands", surfaces=("ocean", "soil", "vegetation"), revision=1, obliquity=45):
    spins = [(i + 0.5) / 8 for i in range(8)]
    land = [0.3 + 0.1 * math.sin(2 * math.pi * spin) for spin in spins]
    fit = {
        "constrained": True,
        "theta_s_deg": 180,
        "predicted_land": land,
        "predicted_light_curves": [{"band": "blue", "albedo": [0.1] * 8}],
        "axis_surface": {
            "obliquity_deg": [0, 90, 180],
            "theta_s_deg": [0, 120, 240],
            "delta_chi2": [90, 50, 90, 30, 0, 30, 90, 50, 90],
        },
    }
    return {
        "target": target,
        "revision": revision,
        "exposures": 112,
        "phases_complete": revision,
        "time": 2461050.5,
        "seed": 7,
        "version": "0.9.8",
        "epochs": [
            {"spin_bin": i, "exposures": 14, "time": 2461050.5, "spin_phase": spins[i],
             "land": land[i], "land_error": 0.05, "areas": dict(zip(surfaces, (0.7, 0.2, 0.1)))}
            for i in range(8)
        ],
        "light_curves": [
            {"band": "blue", "epoch": list(range(8)), "albedo": [0.11] * 8, "error": [0.01] * 8}
        ],
        "posterior": {**fit, "obliquity_deg": obliquity, "obliquity_error_deg": 1.5,
                      "theta_s_error_deg": 2.5, "map": healpix_map(surfaces)},
        "bvls": {**fit, "obliquity_deg": obliquity + 2, "map": sector_map(surfaces)},
        "settings": {
            "name": target,
            "epoch": 2461041.5,
            "orbit": {"period_days": 365},
            "band": [{"name": "blue"}],
            "surface": [
                {"name": name, "role": role}
                for name, role in zip((*surfaces, "cloud"), ("ocean", "land", "land", "cloud"))
            ],
        },
    }


def unconstrained(**options):
    result = estimate(**options)
    for method in ("posterior", "bvls"):
        result[method].update(constrained=False, reason="only a week of data")
    return result


def export(out, *history, truth=None, check=True, **options):
    """Writes the file `out`, or all formats if it ends in a slash."""
    result = subprocess.run(
        [BIN.parent / "test" / "export_driver", out, *([truth] if truth else [])],
        input="".join(json.dumps(each) + "\n" for each in history),
        capture_output=True, text=True, timeout=PATIENCE_S, **options,
    )
    assert not check or result.returncode == 0, result.stderr
    return out if check else result


def hammer(lat, lon):
    """Where a place is in a picture that the outline just fits: 0 to 1, right and down."""
    lat, half = math.radians(lat), math.radians((lon + 180) % 360 - 180) / 2
    root = math.sqrt(1 + math.cos(lat) * math.cos(half))
    return (1 + math.cos(lat) * math.sin(half) / root) / 2, (1 - math.sin(lat) / root) / 2
