"""Variants of a simulated log and its target file, which the simulator does not make itself."""
import json
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

Table = dict[str, Any]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = [f"{key} = {_toml(item)}" for key, item in value.items() if item is not None]
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value)


def _write(table: Table, path: Path) -> None:
    lines = [f"{key} = {_toml(value)}\n" for key, value in table.items() if value is not None]
    path.write_text("".join(lines))


def change_target(target: Path, changes: Table, out: Path) -> None:
    """Each change is "table.key" or "table", and its value, of which None removes it."""
    table = tomllib.loads(target.read_text())
    for path, value in changes.items():
        section, _, key = path.rpartition(".")
        (table[section] if section else table)[key] = value
    _write(table, out)


def scatter_spectra(target: Path, error: float, seed: int, out: Path) -> None:
    table, random = tomllib.loads(target.read_text()), np.random.default_rng(seed)
    for surface in table["surface"]:
        factors = random.lognormal(0, error, len(surface["albedo"]))
        surface["albedo"] = np.minimum(factors * surface["albedo"], 1).tolist()
    _write(table, out)


def split_bands(log: Path, channels: list[int], out: Path) -> None:
    """Splits band k into channels[k] channels, or drops it for 0; the targets lie beside the logs.

    The channels have independent noise, and their mean is the band's value, so they hold the same
    information as the band did.
    """
    table = tomllib.loads(log.with_suffix(".toml").read_text())
    rows = np.genfromtxt(log, delimiter=",", names=True)
    columns = {name: rows[name] for name in ("time", "exposure_s")}
    random, bands = np.random.default_rng(1), []
    for band, count in zip(table["band"], channels, strict=True):
        if count == 0:
            continue
        flux, error = rows[band["name"]], rows[band["name"] + "_err"] * np.sqrt(count)
        noise = random.normal(size=(count, len(flux)))
        for k, channel in enumerate(flux + error * (noise - noise.mean(axis=0))):
            name = f"{band['name']}_{k}"
            columns |= {name: channel, name + "_err": error}
            bands.append(band | {"name": name})
    table["band"] = bands
    for surface in table.get("surface", []):
        surface["albedo"] = np.repeat(surface["albedo"], channels).tolist()
    _write(table, out.with_suffix(".toml"))
    formats = ["%.8f", *["%.6g"] * (len(columns) - 1)]
    values = np.column_stack(list(columns.values()))
    np.savetxt(out, values, formats, ",", header=",".join(columns), comments="")
