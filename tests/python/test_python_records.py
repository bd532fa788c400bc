"""The parts of the Python client that need neither program."""
import json
import re
import subprocess
import sys
import tomllib

import astropy.units as u
import healpy
import numpy as np
import palemap
import pandas as pd
import pytest
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from daemons import ROOT
from palemap._exposures import from_arrays, from_table
from palemap._pixels import pixel_at
from palemap._solve import _write_log
from palemap._subscription import reachable
from palemap._target import read_target, target_text

TARGET = {"name": "t", "flux_unit": "contrast", "band": [{"name": "r"}, {"name": "g"}]}
FLUXES = {"r": [1.0, 2.0], "r_err": [0.1, 0.2], "g": [3.0, 4.0], "g_err": [0.3, 0.4]}
J2000 = [2451545.0, 2451545.25]
J2000_ISO = ["2000-01-01T12:00:00", "2000-01-01T18:00:00"]


def exposures(table, **target):
    return list(from_table(table, *read_target(TARGET | target)))


def map_of(**fields):
    return palemap.Estimate.from_json(json.dumps({"bvls": {"map": fields}})).bvls.map


def test_the_committed_schema_and_records_are_those_of_the_proto_files(tmp_path):
    subprocess.run([sys.executable, ROOT / "clients/python/generate.py", tmp_path], check=True)
    for name in ("schema.binpb", "messages.py"):
        committed = (ROOT / "clients/python/src/palemap" / name).read_bytes()
        assert committed == (tmp_path / name).read_bytes(), "run clients/python/generate.py"


def test_the_client_has_the_projects_version():
    project = re.search(r"project\(palemap VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())
    assert palemap.__version__ == project[1]


def test_importing_the_client_loads_none_of_the_optional_packages():
    code = "import sys, palemap; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "zmq" in loaded
    assert not {"matplotlib", "pandas", "astropy", "distributed"} & set(loaded)


@pytest.mark.parametrize("later_field", [{}, {"added_in_a_later_version": 1}])
def test_what_was_not_computed_is_none_and_zero_stays_zero(later_field):
    fields = {"bvls": {"obliquity_deg": 0, "map": {"seen": [True], "layers": {"land": {}}}}}
    estimate = palemap.Estimate.from_json(json.dumps(fields | later_field))
    assert estimate.bvls.obliquity_deg == 0
    assert estimate.bvls.obliquity_error_deg is None and estimate.posterior is None
    assert estimate.bvls.map.seen.dtype == bool
    assert estimate.bvls.map.layers["land"].error.shape == (0,)


def test_a_surface_may_lack_a_band_that_never_saw_the_planet():
    fields = {"posterior": {"surfaces": [{"albedo": [0.25, "NaN"]}]}}
    seen, hidden = palemap.Estimate.from_json(json.dumps(fields)).posterior.surfaces[0].albedo
    assert seen == 0.25 and hidden != hidden


def test_records_compare_by_value_and_print_briefly():
    assert map_of(lat_deg=[1] * 500) == map_of(lat_deg=[1] * 500) != map_of(lat_deg=[2] * 500)
    assert "lat_deg=<500 values>" in repr(map_of(lat_deg=[1] * 500))


@pytest.mark.parametrize("nside", [1, 3, 16, 64])
def test_places_fall_in_the_pixels_that_healpy_gives(nside):
    random = np.random.default_rng(nside)
    lat = np.degrees(np.arcsin(random.uniform(-1, 1, 20000)))
    lon = random.uniform(-360, 360, 20000)
    expected = healpy.ang2pix(nside, lon, lat, lonlat=True)
    assert np.array_equal(pixel_at(map_of(healpix_nside=nside), lat, lon), expected)


def test_places_fall_in_the_sector_and_ring_that_the_schema_describes():
    grid = map_of(sectors=4, ring_edges_lat_deg=[90, 30, -10])
    lat, lon = np.array([[90, 10], [0, 10], [50, 100], [0, -10], [0, -1e-20], [-20, 0]]).T
    assert pixel_at(grid, lat, lon).tolist() == [0, 1, 2, 7, 1, -1]


@pytest.mark.parametrize("table", [
    {"time": J2000, **FLUXES},
    {"BJD": J2000, **{name.upper(): values for name, values in FLUXES.items()}},
    {"mjd": [51544.5, 51544.75], **FLUXES},
    {"time": J2000_ISO, **FLUXES},
    pd.DataFrame({"time": J2000, **FLUXES}, index=[7, 3]),
    pd.DataFrame({"time": J2000, **FLUXES}).set_index("time"),
    pd.DataFrame({"time": J2000, **FLUXES}).to_records(),
    pd.DataFrame(FLUXES, index=pd.to_datetime(J2000_ISO)),
    pd.DataFrame({"time": pd.to_datetime(J2000_ISO, utc=True).tz_convert("Asia/Tokyo"), **FLUXES}),
    Table({"time": J2000 * u.d, **FLUXES}),
    Table({"mjd": Time(J2000_ISO, scale="tdb"), **FLUXES}),
    QTable({"time": J2000, **FLUXES, "r": [100, 200] * u.percent}),
])
def test_every_kind_of_table_gives_the_same_exposures(table):
    assert [(each["time"], each["flux"], each["error"]) for each in exposures(table)] == [
        (2451545.0, [1, 3], [0.1, 0.3]), (2451545.25, [2, 4], [0.2, 0.4])
    ]


@pytest.mark.parametrize("table", [
    Table({"time": J2000, **FLUXES, "g": MaskedColumn([3, 4], mask=[False, True])}),
    QTable(Table({"time": J2000, **FLUXES, "g": MaskedColumn([3, 4], mask=[0, 1], unit="")})),
    pd.DataFrame({"time": J2000, **FLUXES, "g": pd.array([3, None], dtype="Float64")}),
    {"time": J2000, **FLUXES, "g": np.ma.array([3, 4], mask=[False, True])},
    {"time": J2000, **FLUXES, "g": [3, None]},
])
def test_a_masked_cell_is_a_band_that_was_not_measured(table):
    np.testing.assert_equal([each["flux"] for each in exposures(table)], [[1, 3], [2, np.nan]])


def test_units_sources_geometry_and_renamed_columns_are_honoured():
    table = QTable({
        "clock": [51544.5, 51544.75], "time": [0, 0], **FLUXES, "source": [b"A", "é".encode()],
        "exposure_s": [1, 2] * u.h, "sub_observer_lat_deg": [np.pi / 2, 0] * u.rad,
        "sub_observer_lon_deg": [2, 0], "sub_stellar_lat_deg": [3, 0],
        "sub_stellar_lon_deg": [4, 0],
    })
    first, second = exposures(table, geometry="per_exposure", columns={"mjd": "clock"})
    assert (first["time"], first["exposure_s"], second["source"]) == (2451545, 3600, "é")
    assert first["sub_points"] == {
        "observer_lat_deg": 90, "observer_lon_deg": 2, "stellar_lat_deg": 3, "stellar_lon_deg": 4
    }


def test_a_table_that_solve_is_given_keeps_its_vectors_and_loses_its_flagged_rows(tmp_path):
    vectors = {f"{to}_{axis}": [1.5, 2] for to in ("star", "observer") for axis in "xyz"}
    table = {"time": J2000, **FLUXES, **vectors, "observer_z": [-3, 2], "dq": [0, 1]}
    with pytest.warns(UserWarning, match="left out rows flagged in 'dq': 1"):
        _write_log(tmp_path / "log", table, *read_target(TARGET | {"geometry": "vectors"}))
    written = pd.read_csv(tmp_path / "log")
    assert written[["r", "star_x", "observer_z"]].values.tolist() == [[1, 1.5, -3]]


def test_times_that_32_bits_have_rounded_are_refused():
    with pytest.raises(palemap.InvalidInput, match="32-bit"):
        exposures({"mjd": np.float32([51544.5, 51544.75]), **FLUXES})


def test_counts_need_no_errors():
    table = {"time": J2000, "r": [5, 6] * u.ct, "g": [7, 8], "exposure_s": 10}
    first, _ = exposures(table, flux_unit="counts")
    np.testing.assert_equal([first["flux"], first["error"]], [[5, 7], [np.nan, np.nan]])


@pytest.mark.parametrize("table, reason", [
    (FLUXES, "no column 'time'; it has r, r_err"),
    ({"time": J2000, "r": [1, 2], "g": [1, 2]}, "no column 'r_err'"),
    ({"Time": J2000, "TIME": J2000, **FLUXES}, "could each be 'time'"),
    ({"time": J2000, **FLUXES, "g": [1, 2, 3]}, r"g has shape \(3,\)"),
    ({"time": J2000, **FLUXES, "g": [1]}, r"g has shape \(1,\)"),
    ({"time": J2000, **FLUXES, "g": [1, "bright"]}, "g must hold numbers"),
    ({"time": ["noon", "dusk"], **FLUXES}, "time must hold Julian dates or ISO 8601"),
    ({"time": J2000, **FLUXES, "g": [1, 2] * u.mag}, "g is in mag"),
    ({"time": J2000, **FLUXES, "g": [1, 2] * u.Jy}, "g is in Jy"),
    (pd.DataFrame({"time": J2000, **FLUXES, "exposure_s": pd.to_timedelta([1, 2], "h")}),
     "exposure_s must hold numbers"),
])
def test_a_table_that_cannot_be_read_names_the_column(table, reason):
    with pytest.raises(palemap.InvalidInput, match=reason):
        exposures(table)


def test_transposed_arrays_are_refused():
    with pytest.raises(palemap.InvalidInput, match=r"\(exposures, bands\)"):
        from_arrays([1, 2, 3], np.ones((2, 3)), 0.1, None, "", None)


@pytest.mark.parametrize("change, reason", [
    ({"orbit": {"period_dyas": 1}}, "unknown key 'orbit.period_dyas'; did you mean 'period_days'"),
    ({"orbit": {"period_days": "365"}}, "orbit.period_days: must be a finite number"),
    ({"stack": {"spin_bins": 2.5}}, "stack.spin_bins: must be a small whole number"),
    ({"band": {"name": "r"}}, "band: must be a list"),
    ({"band": [{"name": 1}]}, r"band\[0\].name: must be text"),
    ({"planet": 3}, "planet: must be a table"),
])
def test_a_bad_target_names_the_key(change, reason):
    with pytest.raises(palemap.InvalidInput, match=reason):
        read_target(TARGET | change)


def test_a_dict_is_written_as_the_same_target_file():
    target = TARGET | {
        "name": 'a "b" \\ 🌍', "epoch": 2461041.123456789, "stack": {"spin_bins": 5},
        "surface": [{"name": "x", "albedo": [1e-30, 1 / 3]}], "columns": {"r": "F 1"},
    }
    assert tomllib.loads(target_text(*read_target(target))) == target


def test_a_daemon_on_every_address_is_heard_where_it_is_asked():
    assert reachable("tcp://0.0.0.0:2", "tcp://127.0.0.9:1") == "tcp://127.0.0.9:2"
    assert reachable("tcp://[::]:2", "ipc://requests") == "tcp://127.0.0.1:2"
    assert reachable("ipc://estimates", "tcp://127.0.0.9:1") == "ipc://estimates"
