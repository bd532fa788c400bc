"""A short log, and the exposures that a real daemon stores from any form of it."""
import itertools
import re
import sys

import numpy as np
import pytest
from astropy.table import MaskedColumn, Table
from daemons import ROOT
from wire import Wire

sys.path.insert(0, str(ROOT / "clients/python/src"))
import palemap  # noqa: E402

BANDS = ["blue", "red"]
FLUXES = ["blue", "blue_err", "red", "red_err"]
TARGET = """name = "{name}"
epoch = 2461041.5
flux_unit = "{flux_unit}"
{settings}
planet = {{spin_period_hours = 24.0, radius_earth = 1.0}}
orbit = {{period_days = 365.0, semi_major_axis_au = 1.0}}
band = [{{name = "blue", center_um = 0.469, width_um = 0.1, {rates}}},
        {{name = "red", center_um = 0.8585, {rates}}}]
{surfaces}
[columns]
{columns}
"""
SURFACES = """surface = [{name = "ocean", role = "ocean", albedo = [0.1, 0.04]},
           {name = "soil", role = "land", albedo = [0.17, 0.36]}]"""


def short_log():
    """Six exposures, of which the fourth lacks the red band."""
    table = Table({"time": 2461041.521739 + 0.3137 * np.arange(6), "exposure_s": [3756.5] * 6})
    table["blue"] = [4.3626e-11, 4.4901e-11, 4.1301e-11, 3.5638e-11, 3.9033e-11, 3.8962e-11]
    table["blue_err"] = 4.584e-12
    missing = np.arange(6) == 3
    table["red"] = MaskedColumn([5.59e-11, 5.66e-11, 5.11e-11, 1, 4.35e-11, 4.44e-11], mask=missing)
    table["red_err"] = MaskedColumn([3.452e-12] * 6, mask=missing)
    return table


def by_rows(table, filters=BANDS):
    """The same log with one row for each band, one band after the other."""
    return Table({
        "time": np.tile(table["time"], 2),
        "exposure_s": np.tile(table["exposure_s"], 2),
        "filter": np.repeat(filters, len(table)),
        "flux": MaskedColumn(np.ma.concatenate([table[band].data for band in BANDS])),
        "flux_err": MaskedColumn(np.ma.concatenate([table[f"{band}_err"].data for band in BANDS])),
    })


class Archive:
    """Gives each log a target of its own in one daemon."""

    def __init__(self, daemon):
        self.daemon, self.wire = daemon, Wire(daemon)
        self._names = (f"t{number}" for number in itertools.count())

    def new_target(self, flux_unit="contrast", columns="", settings=""):
        self.name = next(self._names)
        self.target = self.daemon.folder / f"{self.name}.toml"
        self.target.write_text(TARGET.format(
            name=self.name, flux_unit=flux_unit, columns=columns, settings=settings,
            surfaces="" if flux_unit == "relative" else SURFACES,
            rates="star_rate_per_s = 1e9, background_rate_per_s = 0.0"))

    def replay(self, log, **options):
        return self.daemon.run("replay", log, "--target", self.target, **options)

    def from_file(self, log, **target):
        self.new_target(**target)
        self.notes = self.replay(log).stderr
        return self.wire.stored(self.name)

    def from_python(self, table, **target):
        self.new_target(**target)
        with palemap.Client(self.daemon.endpoint) as client:
            client.send(client.register(self.target), table)
        return self.wire.stored(self.name)

    def assert_file_refused(self, log, reason, **target):
        self.new_target(**target)
        result = self.replay(log, check=False)
        assert result.returncode == 1 and re.search(reason, result.stderr), result.stderr

    def check(self, table, expected=None, form="csv", **target):
        """Saves a table, and has both readers store `expected`, or refuse it for a reason."""
        path = self.daemon.folder / f"log.{form}"
        table.write(path, overwrite=True)
        if isinstance(expected, str):
            self.assert_file_refused(path, expected, **target)
            with pytest.raises(palemap.InvalidInput, match=expected):
                self.from_python(table, **target)
        else:
            expected = short_log() if expected is None else expected
            assert_holds(self.from_file(path, **target), expected)
            assert_holds(self.from_python(table, **target), expected)


def assert_holds(stored, table):
    """To 0.1 ms, and to the rounding of a conversion."""
    np.testing.assert_allclose([each.time for each in stored], table["time"], rtol=0, atol=1e-9)
    found = [[each.exposure_s, *np.ravel([each.flux, each.error], "F")] for each in stored]
    expected = [np.ma.filled(table[name].data, np.nan) for name in ["exposure_s", *FLUXES]]
    np.testing.assert_allclose(found, np.transpose(expected), rtol=1e-13)
