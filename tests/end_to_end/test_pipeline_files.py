"""Logs as pipelines and archives write them, through the program and through Python."""
import gzip

import h5py
import numpy as np
import pytest
from astropy import units
from astropy.io import fits, votable
from astropy.table import MaskedColumn, Table, vstack
from astropy.time import Time
from daemons import Daemon
from logs import BANDS, Archive, assert_holds, by_rows, palemap, short_log

pytestmark = pytest.mark.filterwarnings("ignore")
LOG = short_log()
TDB = 'time_scale = "tdb"'


@pytest.fixture(scope="module")
def archive():
    with Daemon() as daemon:
        yield Archive(daemon.start())


def with_others(table, **columns):
    """The rows again a month later, as a table must not store them. Each column has two values."""
    later = table.copy()
    later["time"] += 30
    both = vstack([table, later])
    for name, values in columns.items():
        both[name] = np.repeat(values, len(table))
    return both


def spectra():
    """With a channel in no band, and the red band's gap as a flagged channel."""
    table = LOG["time", "exposure_s"]
    table["WAVELENGTH"] = [[8590.0, 12000, 4500]] * 6 * units.AA
    for name, suffix in ("FLUX", ""), ("FLUX_ERROR", "_err"):
        red, blue = LOG[f"red{suffix}"].filled(1e-11), LOG[f"blue{suffix}"]
        table[name] = np.column_stack([red, blue, blue])
    table["DQ"] = np.outer(LOG["red"].mask, [8, 0, 0])
    return table


@pytest.mark.parametrize("form, columns, settings", [
    ("fits", {"QUALITY": [0, 2**40]}, ""), ("fits", {"flag": [False, True]}, ""),
    ("csv", {"q": [2, 6]}, "quality = 'q'\nquality_mask = 0b101"),
    ("csv", {"isUpperLimit": [False, True]}, ""), ("ecsv", {"detected": [1, 0]}, ""),
    ("csv", {"object": ["b", "c"], "flag": [1, 1]}, "only_object = 'b'\nquality = false")])
def test_flagged_rows_limits_and_other_objects_are_left_out(archive, form, columns, settings):
    archive.check(with_others(LOG, **columns), form=form, columns=settings)
    assert "left out" in archive.notes


def test_a_limit_in_one_band_leaves_the_other(archive):
    table = short_log()
    table["red"] = [f"<{flux}" if flux == 1 else repr(flux) for flux in LOG["red"].filled(1)]
    archive.check(table)
    table["red"] = (-2.5 * np.log10(LOG["red"])).filled(99.999) * units.mag
    table["red_err"] = (2.5 / np.log(10) * LOG["red_err"] / LOG["red"]).filled(0.1) * units.mag
    archive.check(table, form="ecsv")


def test_nothing_is_stored_from_a_file_of_two_objects(archive):
    many = vstack([LOG] * 1000)
    many["time"] += np.arange(len(many))
    archive.check(with_others(many, object=["b", "c"]), "object.*only_object")
    archive.new_target()
    archive.replay(archive.daemon.folder / "log.csv", check=False)
    assert archive.name not in archive.daemon.run("status").stdout


def test_visits_whose_mean_was_taken_off_or_divided_out_are_refused(archive, tmp_path):
    for reduce, reason in (np.subtract, "taken off"), (np.divide, "divided out"):
        table = short_log()
        for band in BANDS:
            table[band] = reduce(table[band], table[band].mean())
        table.write(tmp_path / "log.csv", overwrite=True)
        archive.assert_file_refused(tmp_path / "log.csv", f"mean seems to have been {reason}")
        assert archive.name not in archive.daemon.run("status").stdout
        with pytest.warns(UserWarning, match=f"mean seems to have been {reason}"):
            archive.from_python(table)


@pytest.mark.parametrize("lower, upper, sign, columns", [
    ("flux_err_lo", "flux_err_hi", 1, ""), ("e_flux", "E_flux", 1, ""),
    ("flux_lower_error", "flux_upper_error", 1, ""), ("fluxerr2", "fluxerr1", -1, ""),
    ("a", "b", 1, "flux_err_lo = 'a'\nflux_err_hi = 'b'")])
def test_a_two_sided_error_is_the_mean_of_its_sides(archive, lower, upper, sign, columns):
    table = by_rows(LOG)
    table[lower], table[upper] = 0.75 * sign * table["flux_err"], 1.25 * table["flux_err"]
    del table["flux_err"]
    archive.check(table, columns=columns)


@pytest.mark.parametrize("name, wavelengths", [
    ("lambda [um]", [0.5, 0.86]), ("wavelength_nm", [469, 858.5]), ("wave", [4690, 8585]),
    ("filter", ["469 nm", "0.8585"])])
def test_a_wavelength_stands_for_its_band(archive, name, wavelengths):
    table = by_rows(LOG, wavelengths)
    table.rename_column("filter", name)
    archive.check(table)


@pytest.mark.parametrize("wavelengths, reason", [
    ([0.45, 0.48], "a band for each channel"), ([1.2, 1.6], "none of the target's bands")])
def test_wavelengths_that_are_not_the_bands_are_refused(archive, wavelengths, reason):
    table = by_rows(LOG, wavelengths)
    table.rename_column("filter", "wavelength")
    archive.check(table, reason)


@pytest.mark.parametrize("form", ["fits", "ecsv"])
def test_a_spectrum_in_each_cell(archive, form):
    archive.check(spectra(), form=form)
    assert "passed over" in archive.notes and "left out 1 flagged value" in archive.notes


def test_spectra_in_a_frame_a_votable_and_arrays_of_varying_length(archive, tmp_path):
    table = spectra()
    frame = table["time", "exposure_s"].to_pandas()
    for name in table.colnames[2:]:
        frame[name] = list(table[name].data)
    assert_holds(archive.from_python(frame), LOG)
    for form in "tabledata", "binary2":
        votable.from_table(table).to_xml(str(tmp_path / "log"), tabledata_format=form)
        assert_holds(archive.from_file(tmp_path / "log"), LOG)
    sound = table["DQ"] == 0
    fits.BinTableHDU.from_columns([
        *(fits.Column(name, "D", array=table[name]) for name in table.colnames[:2]),
        *(fits.Column(name, "PD()", array=[row[kept] for row, kept in zip(table[name], sound)])
          for name in table.colnames[2:5])]).writeto(tmp_path / "log.fits")
    assert_holds(archive.from_file(tmp_path / "log.fits"), LOG)


def write_tables(path, tables):
    hdus = [fits.PrimaryHDU(), *map(fits.table_to_hdu, tables)]
    fits.HDUList(hdus).writeto(path, overwrite=True)
    return path


def test_every_table_of_a_fits_file_is_read_by_its_own_header(archive, tmp_path):
    second = Table(LOG[2:][LOG.colnames[::-1]], meta={"MJDREF": 61000.0, "TIMEUNIT": "h"})
    second["time"] = (second["time"] - 2461000.5) * 24
    tables = [LOG[:2], LOG[:0], LOG["time", "blue"], second]
    path = write_tables(tmp_path / "log.fits", tables)
    assert_holds(archive.from_file(path), LOG)
    assert "extension 3 is passed over" in archive.notes
    for size in -1000, -3000:
        (tmp_path / "cut.fits").write_bytes(path.read_bytes()[:size])
        archive.assert_file_refused(tmp_path / "cut.fits", "cut short")
    second["blue_err"][1] = 0
    archive.new_target()
    assert "extension 4, row 2: blue_err" in archive.replay(
        write_tables(path, tables), check=False).stderr


def test_a_fits_tables_header_may_name_its_filter_or_object(archive, tmp_path):
    bands = [Table(part["time", "exposure_s", "flux", "flux_err"], meta={"FILTER": part[0][2]})
             for part in by_rows(LOG).group_by("filter").groups]
    assert_holds(archive.from_file(write_tables(tmp_path / "log.fits", bands)), LOG)
    both = with_others(LOG)
    objects = [Table(both[:6], meta={"OBJECT": "b"}), Table(both[6:], meta={"OBJECT": "c"})]
    archive.assert_file_refused(write_tables(tmp_path / "log.fits", objects), "OBJECT")
    assert_holds(archive.from_file(tmp_path / "log.fits", columns="only_object = 'b'"), LOG)


def test_astropys_hdf5_tables_with_their_units_masks_and_scale(archive, tmp_path):
    table = with_others(LOG, flag=[False, True], source=["a", "b"])
    table["time"] = Time(table["time"], format="jd", scale="tdb").utc
    table["exposure_s"] = MaskedColumn(table["exposure_s"] / 60, unit="min")
    for name, part in ("night/1", table[:2]), ("night/2", table[2:]):
        part.write(tmp_path / "log.h5", path=name, append=True, serialize_meta=True)
    (tmp_path / "log.gz").write_bytes(gzip.compress((tmp_path / "log.h5").read_bytes()))
    stored = archive.from_file(tmp_path / "log.gz", settings=TDB)
    assert_holds(stored, LOG)
    assert {each.source for each in stored} == {"a"}
    spectra().write(tmp_path / "spectra.h5", path="all", serialize_meta=True, compression=True)
    assert_holds(archive.from_file(tmp_path / "spectra.h5"), LOG)


def test_an_hdf5_group_with_a_dataset_for_each_column(archive, tmp_path):
    table = spectra()
    with h5py.File(tmp_path / "log.h5", "w") as file:
        file["time"] = table["time"] - 2400000.5
        file["time"].attrs["units"] = "BMJD_TDB"
        file["exptime"], file["source"] = 3756.5, ["é"] * 6
        file["wavelength"] = table["WAVELENGTH"][0]
        file["flux"] = np.where(table["DQ"], -999, table["FLUX"])
        file["flux"].attrs["_FillValue"] = -999
        file["err"] = table["FLUX_ERROR"].T
    stored = archive.from_file(tmp_path / "log.h5")
    assert_holds(stored, LOG)
    assert stored[0].source == "é"
    with h5py.File(tmp_path / "log.h5", "a") as file:
        del file["time"]
        file["time"] = table["time"].astype("f4")
    archive.assert_file_refused(tmp_path / "log.h5", "32-bit")


def test_an_hdf5_file_does_not_reach_for_other_files(archive, tmp_path):
    (tmp_path / "times").write_bytes(LOG["time"].tobytes())
    with h5py.File(tmp_path / "log.h5", "w") as file:
        file.update({name: LOG[name].data for name in LOG.colnames[1:]})
        file.create_dataset("time", (6,), "f8", external=[(str(tmp_path / "times"), 0, 48)])
    archive.assert_file_refused(tmp_path / "log.h5", "in other files")
    (tmp_path / "cut.h5").write_bytes((tmp_path / "log.h5").read_bytes()[:1500])
    archive.assert_file_refused(tmp_path / "cut.h5", "cut short")


def test_what_is_no_table_is_refused_by_name_with_the_way_to_convert_it(archive, tmp_path):
    fits.writeto(tmp_path / "cube", np.zeros((3, 4, 4)))
    with h5py.File(tmp_path / "frames", "w") as file:
        file["frames"] = np.zeros((3, 4, 4))
    (tmp_path / "workbook").write_bytes(b"PK\x03\x04\x14\x00")
    (tmp_path / "parquet").write_bytes(b"PAR1\x15\x04")
    for name, reason in [("cube", "image cube.*measure"), ("workbook", "workbook.*read_excel"),
                         ("parquet", "Parquet.*read_parquet"), ("frames", "image cube")]:
        archive.assert_file_refused(tmp_path / name, reason)


@pytest.mark.parametrize("scale, form", [("utc", "ecsv"), ("tcb", "fits"), ("tcg", "ecsv")])
def test_a_declared_scale_is_converted_as_astropy_does(archive, scale, form):
    table = short_log()
    table["time"] = getattr(Time(table["time"], format="jd", scale="tdb"), scale)
    archive.check(table, form=form, settings=TDB)
    with pytest.warns(UserWarning, match=f"{scale.upper()}, and are taken as they are"):
        assert archive.from_python(table)[0].time == table["time"][0].jd


def test_a_fits_headers_scale_is_converted_and_one_in_doubt_refused(archive):
    table = Table(LOG, meta={"TIMESYS": "TAI"})
    table["time"] -= 32.184 / 86400
    archive.check(table, form="fits", settings='time_scale = "tt"')
    table.meta["TIMESYS"] = "LOCAL"
    archive.check(table, "cannot be converted", form="fits", settings=TDB)
    table["bjd_tdb"] = Time(LOG["time"], format="jd")
    archive.check(table, "two time scales", form="ecsv", settings=TDB)


def test_a_barycentric_date_wins_over_the_clock(archive):
    table = short_log()
    table["BJD_TDB-2457000"] = table["time"] - 2457000
    table["time"] = Time(table["time"] - 0.004, format="jd").isot
    archive.check(table)


def test_vectors_reach_the_store_from_a_file_a_table_and_arrays(archive):
    body = {"flux_unit": "relative", "settings": f'geometry = "vectors"\n{TDB}'}
    names = [f"{to}_{axis}" for to in ("star", "observer") for axis in "xyz"]
    vectors = np.arange(36.0).reshape(6, 6) / 8
    table = short_log()
    table.add_columns(list(vectors.T * units.au), names=names)
    table["star_y"] = table["star_y"].to("km")
    archive.check(table, form="ecsv", **body)
    stores = [archive.wire.stored(archive.name)]
    stores.append(archive.from_file(archive.daemon.folder / "log.ecsv", **body))
    archive.new_target(**body)
    with palemap.Client(archive.daemon.endpoint) as client:
        name = client.register(archive.target)
        times = Time(LOG["time"], format="jd", scale="tdb").utc
        client.send_arrays(name, times, np.ones((6, 2)), 0.1, vectors=vectors)
        for bad, reason in (0, "zero vector"), (1.5e8, "in km"):
            with pytest.raises(palemap.RefusedExposures, match=f"row 0: star_x: .*{reason}"):
                client.send_arrays(name, [2461099], [1, 1], 0.1, vectors=[bad, 0, 0, 1, 1, 1])
    for stored in *stores, archive.wire.stored(name):
        found = [[getattr(each.vectors, name) for name in names] for each in stored]
        np.testing.assert_allclose(found, vectors, rtol=1e-14)
        np.testing.assert_allclose([each.time for each in stored], LOG["time"], rtol=0, atol=1e-9)
