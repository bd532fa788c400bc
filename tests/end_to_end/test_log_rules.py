"""Times, units, masks and bands: a file and a Python table store the same exposures, or neither."""
import numpy as np
import pytest
from astropy import units
from astropy.io import fits, votable
from astropy.table import MaskedColumn, Table
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries
from daemons import Daemon
from logs import BANDS, FLUXES, Archive, assert_holds, by_rows, palemap, short_log

pytestmark = pytest.mark.filterwarnings("ignore")
LOG = short_log()
JD = np.array(LOG["time"])
DAYS = JD - 2461000.5  # Since MJD 61000, which is 2025-11-21.
SECONDS = DAYS * 86400


@pytest.fixture(scope="module")
def archive():
    with Daemon() as daemon:
        yield Archive(daemon.start())


@pytest.fixture
def check(archive):
    return archive.check


def with_times(values, name="time", unit=None):
    table = short_log()
    table["time"] = values
    table["time"].unit = unit and units.Unit(unit, parse_strict="silent")
    table.rename_column("time", name)
    return table


def in_unit(unit, flux=lambda value: value, error=None):
    """Names the unit in brackets. `error` takes the flux and its error."""
    table = short_log()
    for band in BANDS:
        errors = table[f"{band}_err"]
        table[f"{band}_err"] = error(table[band], errors) if error else flux(errors)
        table[band] = flux(table[band])
    table.rename_columns(FLUXES, [f"{name} [{unit}]" for name in FLUXES])
    return table


def magnitudes(contrast):
    return -2.5 * np.ma.log10(contrast)


def magnitude_errors(contrast, error):
    return 2.5 / np.log(10) * error / contrast


@pytest.mark.parametrize("name, zero", [
    ("BJD-2457000", 2457000), ("J.D.-2400000", 2400000), ("JD - 2400000.5", 2400000.5),
    ("H.J.D. − 2,450,000", 2450000), ("BJD_TDB-2457000 (d)", 2457000), ("bjd_2457000", 2457000),
    ("Time (BJD - 2457000, days)", 2457000), ("JD (2450000+)", 2450000), ("BTJD", 2457000),
    ("time [BKJD]", 2454833), ("MJD-50000", 2450000.5), ("MJD (JD-2400000.5)", 2400000.5),
    ("time-2.457e6", 2457000), ("Modified Julian Date", 2400000.5), ("RJD", 2400000),
    ("time [days since 2025-11-21 12:00]", 2461001), ("J.D.", 0),
    ("time (mid-exposure)", 0)])
def test_a_times_name_gives_its_offset(check, name, zero):
    check(with_times(JD - zero, name))


@pytest.mark.parametrize("table, columns", [
    (with_times(JD - 2400000), "time_offset = 2400000"),
    (with_times(JD - 2457000, "bjd"), "time_offset = 2457000"),
    (with_times(JD - 2457000, "BJD-2457000"), "time_offset = 2457000"),
    (with_times(JD), "time_offset = 2457000"),
    (with_times(DAYS * 24, "T [h]"), "time = 'T'\ntime_offset = 2461000.5"),
    (with_times(SECONDS, "t_sec"), "time = 't_sec'\ntime_offset = 2461000.5"),
    (with_times(JD - 2400000, "T_MID-2400000"), "time = 'T_MID-2400000'"),
    (with_times(JD - 2400000.5, "obsmjd"), "time = 'obsmjd'")])
def test_the_target_file_gives_an_offset(check, table, columns):
    check(table, columns=columns)


@pytest.mark.parametrize("table, columns, reason", [
    (with_times(JD - 2400000, "MJD-2400000"), "", "which day it counts from"),
    (with_times(JD - 2400000, "T"), "mjd = 'T'\ntime_offset = 'x'", "time_offset"),
    (with_times(JD - 2457000, "BJD-2457000"), "time_offset = 2450000", "offset.* is 2450000"),
    (with_times(JD, "time [parsec]"), "", "is in .?parsec")])
def test_a_time_in_doubt_is_refused(check, table, columns, reason):
    check(table, reason, columns=columns)


def test_the_choice_between_two_times_is_announced(archive, tmp_path):
    table = with_times(JD, "bjd_utc")
    table["mjd"] = JD - 2400000.504
    with pytest.warns(UserWarning, match="from 'bjd_utc', not from 'mjd'"):
        assert_holds(archive.from_python(table), LOG)
    table.write(tmp_path / "log.csv")
    replayed = archive.replay(tmp_path / "log.csv").stderr
    assert 'from "bjd_utc", not from "mjd"' in replayed and "6 duplicates" in replayed


def test_the_hint_for_a_short_date_tells_mjd_from_reduced_jd(archive, tmp_path):
    with_times(JD - 2400000).write(tmp_path / "log.csv")
    archive.assert_file_refused(tmp_path / "log.csv", "half a day apart, name it JD-2400000")


REFERENCE = {"MJDREF": 61000.0, "TIMEUNIT": "s"}


@pytest.mark.parametrize("values, unit, keys", [
    (SECONDS - 7200, None, REFERENCE | {"TIMEOFFS": 7200.0}),
    (SECONDS - 7200.5, None, REFERENCE | {"TIMEZERI": 7200, "TIMEZERF": 0.5, "TIMEZERO": 1.0}),
    (DAYS - 1 / 12, "d", REFERENCE | {"TIMEZERO": 7200.0}),
    (SECONDS - 7200, None, REFERENCE | {"TIMEZERO": 7200.0, "TIMEOFFS": 7200.0}),
    (DAYS * 24, "h", REFERENCE),
    (DAYS * 1440, None, {"JDREF": 2461000.5, "TIMEUNIT": "min", "DATEREF": "2000-01-01"}),
    (DAYS / 365.25, None, {"DATEREF": "2025-11-21", "TIMEUNIT": "a"}),
    (SECONDS - 50, None, REFERENCE | {"TIMEPIXR": 0.0, "TIMEDEL": 100.0}),
    (JD + 0.01, None, {"TIMEPIXR": 1.0, "TIMEDEL": 0.02, "TIMEUNIT": "d"}),
    (SECONDS, None, REFERENCE | {"MJDREFI": 60000, "JDREF": 2450000.0}),
    (SECONDS - 21600, None, REFERENCE | {"MJDREFI": 61000, "MJDREFF": 0.25}),
    (JD - 2457000, None, {"BJDREFI": 2457000, "BJDREFF": 0.0, "TIMEUNIT": "d"}),
    (JD - 2400000.5, "d", {"TIMESYS": "TDB"}),
    (JD, None, {"TIMESYS": "TDB", "TIMEUNIT": "s"})])
def test_fits_time_keywords(check, values, unit, keys):
    table = with_times(values, "TIME", unit)
    table.meta.update(keys)
    check(table, form="fits")


def test_a_fits_bin_may_have_its_length_in_a_column(check):
    lengths = np.arange(1.0, 7.0)
    table = with_times(SECONDS - lengths * 30)
    table["TIMEDEL"] = lengths * units.min
    table.meta.update(REFERENCE, TIMEPIXR=0.0)
    check(table, form="fits")


@pytest.mark.parametrize("values, keys, reason", [
    (SECONDS, REFERENCE | {"TIMEOFFS": 1.0, "TIMEZERO": 2.0}, "two offsets"),
    (SECONDS, REFERENCE | {"TIMEPIXR": 0.0}, "no TIMEDEL"),
    (SECONDS, REFERENCE | {"TIMEOFFS": "soon"}, "TIMEOFFS is .soon"),
    (SECONDS, REFERENCE | {"TIMEUNIT": "ta"}, "TIMEUNIT is"),
    (SECONDS, {"MJDREFF": 0.5, "TIMEUNIT": "s"}, "no MJDREFI"),
    (DAYS, {"MJDREF": 61000.0}, "TIMEUNIT"),
    (JD - 2457000, {"TIMESYS": "TDB", "TIMEUNIT": "d"}, "years from the target's epoch")])
def test_fits_time_keywords_in_doubt_are_refused(check, values, keys, reason):
    table = with_times(values)
    table.meta.update(keys)
    check(table, reason, form="fits")


@pytest.mark.parametrize("keys, is_noted", [
    ({"TIMEZERO": 7200.0}, True), ({"TIMEPIXR": 0.0}, True),
    ({"TIMEZERO": 0.0, "TIMEPIXR": 0.5}, False)])
def test_a_time_keyword_that_a_text_table_cannot_apply_is_noted(archive, tmp_path, keys, is_noted):
    Table(LOG, meta=keys).write(tmp_path / "log.ecsv")
    archive.new_target()
    assert ("only in a FITS file" in archive.replay(tmp_path / "log.ecsv").stderr) == is_noted


def write_fits(path, table, keys, primary=()):
    """With keywords that astropy's tables do not carry."""
    table.write(path)
    for keyword, value in keys.items():
        fits.setval(path, keyword, value=value, ext=1)
    for keyword, value in primary:
        fits.setval(path, keyword, value=value, ext=0)
    return path


@pytest.mark.parametrize("values, keys, primary", [
    (DAYS * 24, REFERENCE | {"TCUNI1": "h"}, {}),
    ((DAYS * 24 - 900) / 2 + 5,
     REFERENCE | {"TCUNI1": "h", "TCRVL1": 900.0, "TCDLT1": 2.0, "TCRPX1": 5.0}, {}),
    (SECONDS, {"MJDREF": 61000.0}, {}),
    (SECONDS, {"INHERIT": True}, REFERENCE),
    (SECONDS, REFERENCE | {"TTYPE1": "DATE", "TCTYP1": "TDB"}, {}),
    (JD - 2400000.5, REFERENCE | {"TTYPE1": "MJD"}, {}),
    (JD - 2457000, {"TUNIT1": "BJD - 2457000, days", "BJDREFI": 2457000, "BJDREFF": 0.0}, {})])
def test_a_fits_columns_own_keywords(archive, tmp_path, values, keys, primary):
    path = write_fits(tmp_path / "log.fits", with_times(values), keys, primary.items())
    assert_holds(archive.from_file(path), LOG)


@pytest.mark.parametrize("keys, reason", [
    ({"TUNIT1": "BJD - 2457000", "BJDREFI": 2454833}, "but the header from JD 2454833"),
    (REFERENCE | {"TUNIT1": "d", "TCUNI1": "h"}, "two units")])
def test_a_fits_column_that_contradicts_its_header_is_refused(archive, tmp_path, keys, reason):
    archive.assert_file_refused(write_fits(tmp_path / "log.fits", with_times(DAYS), keys), reason)


def test_a_table_already_in_julian_dates_may_keep_its_old_keywords(archive):
    assert_holds(archive.from_python(Table(LOG, meta=REFERENCE)), LOG)


@pytest.mark.parametrize("form", ["ecsv", "fits"])
def test_a_binned_time_series_is_read_at_the_middle_of_its_bins(check, form):
    sizes = np.arange(1, 7) * units.h
    starts = Time(JD, format="jd", scale="tdb") - sizes / 2
    series = BinnedTimeSeries(time_bin_start=starts, time_bin_size=sizes, data=LOG.columns[1:])
    check(series, form=form)
    check(series, form=form, columns="time = 'time_bin_start'")


def test_a_bins_size_needs_a_unit(check):
    table = with_times(JD, "time_bin_start")
    table["time_bin_size"] = 2.0
    check(table, "time_bin_size.*unit")


@pytest.mark.parametrize("form, method", [("unix", "formatted_value"), ("gps", "jd1_jd2")])
def test_other_forms_of_astropys_time(archive, tmp_path, form, method):
    table = short_log()
    table["time"] = Time(JD, format="jd")
    table["time"].format = form
    table.write(tmp_path / "log.ecsv", serialize_method={"time": method})
    assert_holds(archive.from_file(tmp_path / "log.ecsv"), LOG)
    table["time"].format = "decimalyear"
    table.write(tmp_path / "years.ecsv", serialize_method={"time": "formatted_value"})
    archive.assert_file_refused(tmp_path / "years.ecsv", "decimalyear")


@pytest.mark.parametrize("unit, factor", [
    ("ppm", 1e-6), ("ppb", 1e-9), ("%", 0.01), ("1e-9", 1e-9), ("10^-10", 1e-10), ("10-12", 1e-12),
    ("×10**-9", 1e-9), ("0.001 ppm", 1e-9), ("Fp/Fs", 1), ("---", 1)])
def test_a_contrast_is_converted_from_its_unit(check, unit, factor):
    check(in_unit(unit, lambda value: value / factor))


@pytest.mark.parametrize("unit", ["Δmag", "delta mag", "dmag", "mag"])
def test_a_contrast_is_converted_from_a_difference_of_magnitudes(check, unit):
    check(in_unit(unit, magnitudes, magnitude_errors))


@pytest.mark.parametrize("form", ["ecsv", "fits"])
def test_astropys_units_are_converted(check, form):
    table = short_log()
    table["exposure_s"] = (table["exposure_s"] * units.s).to(units.h)
    table["blue_err"] = magnitude_errors(table["blue"], table["blue_err"]).data * units.mag
    table["blue"] = magnitudes(table["blue"]).data * units.mag
    for name in "red", "red_err":
        table[name] = MaskedColumn(table[name] * 1e9, unit=units.Unit(1e-9))
    check(table, form=form)


def test_a_count_rate_is_multiplied_by_the_exposures_length(check):
    counts = short_log()
    for name in FLUXES:
        counts[name] *= 1e9 * 3756.5
    check(in_unit("e-/s", lambda value: value * 1e9), counts, flux_unit="counts")


@pytest.mark.parametrize("unit, flux_unit", [
    ("uJy", "contrast"), ("ABmag", "contrast"), ("ppt", "contrast"), ("ct", "contrast"),
    ("W/m2", "contrast"), ("0.47", "contrast"), ("albedo", "contrast"), ("dmag", "apparent_albedo"),
    ("ppm", "counts"), ("ADU", "counts")])
def test_any_other_unit_is_refused_by_name(check, unit, flux_unit):
    check(in_unit(unit), f"is in .?{unit}", flux_unit=flux_unit)


@pytest.mark.parametrize("flux, error", [
    ("blue [ppb]", "blue_err"), ("blue", "blue_err [%]"), ("blue [ppb]", "blue_err [%]"),
    ("blue [ppb]", "blue_err [mag]")])
def test_an_error_that_may_be_in_another_unit_than_its_flux_is_refused(check, flux, error):
    table = short_log()
    table.rename_columns(["blue", "blue_err"], [flux, error])
    check(table, "the same unit")


@pytest.mark.parametrize("form", ["ecsv", "fits"])
def test_astropys_mask_columns(archive, tmp_path, form):
    LOG.write(tmp_path / f"log.{form}", serialize_method="data_mask")
    assert b"red.mask" in (tmp_path / f"log.{form}").read_bytes()
    assert_holds(archive.from_file(tmp_path / f"log.{form}"), LOG)


def test_a_mask_column_counts_in_any_table(check):
    table = short_log()
    table["red.mask"], table["red"] = table["red"].mask, table["red"].filled(1e-10)
    check(table)


@pytest.mark.parametrize("mark", ["-", "...", "—", r"\nodata"])
def test_marks_for_missing_values_and_rows_with_nothing_measured(check, mark):
    table = Table({name: [*map(str, LOG[name].tolist()), mark, mark] for name in LOG.colnames})
    table["red"][3] = table["red_err"][3] = mark
    table["time"][-1] = "2461050.5"
    check(table)


def test_a_refusal_names_its_row_though_blank_rows_were_passed_over(archive):
    table = short_log()
    table["blue"][3] = np.nan
    table["blue_err"][5] = 0
    with pytest.raises(palemap.RefusedExposures, match="row 5: blue_err"):
        archive.from_python(table)


@pytest.mark.parametrize("kind, source", [
    ("i4", 100000), ("i8", 2**62 + 1), ("u8", 2**63 + 1), ("u2", 40000), ("f8", 100000)])
def test_a_numbered_source_is_the_same_in_every_format(archive, tmp_path, kind, source):
    table = short_log()
    table["source"] = np.full(len(table), source, dtype=kind)
    table.write(tmp_path / "log.fits")
    for stored in archive.from_file(tmp_path / "log.fits"), archive.from_python(table):
        assert {each.source for each in stored} == {str(source)}


def test_a_masked_source_is_none(archive, tmp_path):
    table = short_log()
    table["source"] = MaskedColumn([7] * 6, mask=[True] + [False] * 5)
    table.write(tmp_path / "log.fits")
    for stored in archive.from_file(tmp_path / "log.fits"), archive.from_python(table):
        assert [each.source for each in stored] == [""] + ["7"] * 5


@pytest.mark.parametrize("names, filters, columns", [
    ("filter flux flux_err", BANDS, ""),
    ("Band Contrast e_Contrast", ["BLUE", "Red"], ""),
    ("passband flux fluxerr", ["g", "r"], "blue = 'g'\nred = 'r'"),
    ("fid F dF", [1, 2], "filter = 'fid'\nflux = 'F'\nflux_err = 'dF'\nblue = '1'\nred = '2'")])
def test_one_row_for_each_band(check, names, filters, columns):
    table = by_rows(LOG, filters)
    table.rename_columns(["filter", "flux", "flux_err"], names.split())
    check(table, form="fits", columns=columns)


def test_a_lone_flux_column_may_be_named_as_magnitudes(check):
    table = by_rows(LOG)
    table["dmag_err"] = magnitude_errors(table["flux"], table["flux_err"])
    table["dmag"] = magnitudes(table["flux"])
    del table["flux"], table["flux_err"]
    check(table)


def test_a_filter_that_is_no_band_is_refused(check):
    check(by_rows(LOG, ["V", "I"]), "V. is none of the target's bands")


def test_bands_of_different_lengths_survive_the_store_and_an_export(archive, tmp_path):
    table = by_rows(LOG)
    table["exposure_s"][:6] = 100
    table.write(tmp_path / "log.csv")
    stored = archive.from_file(tmp_path / "log.csv")
    assert [list(each.band_exposure_s) for each in stored[2:4]] == [[100, 3756.5], []]
    archive.daemon.run("export", archive.name, "--exposures", "--out", tmp_path / "copy.csv")
    assert list(map(str, archive.from_file(tmp_path / "copy.csv"))) == list(map(str, stored))


@pytest.mark.parametrize("form", ["ipac", "mrt", "tabledata", "binary", "binary2"])
def test_the_archives_formats_hold_the_same_exposures_as_csv(archive, tmp_path, form):
    table = short_log()
    table["time"].unit, table["time"].format = "d", ".6f"
    table["time"] = table["time"].round(6)
    table["source"] = [10**10, 2, 3, 4, 5, 6]
    table["remark"] = ["thin cloud", "", "a", "b", "c", "d"]
    table.write(tmp_path / "log.csv")
    expected = table.copy()
    for name in FLUXES:
        table[name] = MaskedColumn((table[name] * 1e12).round(3), unit=units.Unit(1e-12))
    if form in ("ipac", "mrt"):
        table.write(tmp_path / "log", format=f"ascii.{form}")
    else:
        table["spectrum"], table["calm"] = np.ones((6, 3), "f4"), True
        votable.from_table(table).to_xml(str(tmp_path / "log"), tabledata_format=form)
    assert_holds(archive.from_file(tmp_path / "log"), expected)
    assert "0 exposures accepted, 6 duplicates" in archive.replay(tmp_path / "log.csv").stderr
