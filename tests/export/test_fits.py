"""The FITS export, as astropy and healpy read it."""
import json
import subprocess
import warnings

import healpy
import made_up
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from daemons import BIN

pytestmark = pytest.mark.filterwarnings("error::astropy.utils.exceptions.AstropyWarning")


def verified(path):
    hdus = fits.open(path, checksum=True, lazy_load_hdus=False, memmap=False)
    hdus.verify("exception")
    assert all(hdu.verify_checksum() == 1 for hdu in hdus)
    return hdus


def at(values, place):
    lat, lon = place
    return values[healpy.ang2pix(healpy.get_nside(values), lon, lat, lonlat=True)]


def unescaped(text):
    return json.loads('"' + text.replace('"', '\\"') + '"')


@pytest.mark.parametrize("method", ["posterior", "bvls"])
def test_healpy_finds_africa_in_a_simulated_year_of_earth(tmp_path, method):
    for words in (
        ["simulate", "--out", "earth.csv", "--obliquity-deg", "90", "--noise-scale", "0.1"],
        ["solve", "earth.csv", "--target", "earth.toml", "--method", method, "--bootstrap", "0",
         "--out", "results"],
    ):
        subprocess.run([BIN / "palemap", *words], cwd=tmp_path, check=True, capture_output=True)
    path = tmp_path / "results" / "map.fits"
    assert verified(path)[0].header["METHOD"] == method
    land = healpy.read_map(path)

    def around(lat, lon):
        disc = healpy.query_disc(16, healpy.ang2vec(lon, lat, lonlat=True), np.radians(15))
        return land[disc].mean()

    assert around(15, 20) > 0.6  # Chad.
    # The Atlantic, the Indian Ocean and the Pacific. Mirrored, Africa would be in the first.
    assert max(around(20, -35), around(-25, 80), around(15, -160)) < 0.25


def test_the_first_column_is_the_posteriors_land_with_unseen_pixels_marked(tmp_path):
    estimate = made_up.estimate()
    path = made_up.export(tmp_path / "map.fits", estimate)
    source = estimate["posterior"]["map"]
    expected = np.where(source["seen"], source["layers"]["land"]["value"], healpy.UNSEEN)
    np.testing.assert_allclose(healpy.read_map(path), expected, rtol=1e-6)
    error = healpy.read_map(path, field=["SOIL_ERR"])
    assert at(error, made_up.SOIL_ISLAND) == pytest.approx(0.2)
    assert verified(path)["MAP"].data["SEEN"].tolist() == source["seen"]


def test_without_a_posterior_the_sector_grid_is_resampled(tmp_path):
    estimate = made_up.estimate()
    del estimate["posterior"]
    path = made_up.export(tmp_path / "map.fits", estimate)
    land = healpy.read_map(path)
    places = (made_up.SOIL_ISLAND, made_up.GREEN_ISLAND, made_up.OPEN_SEA, made_up.UNSEEN_PLACE)
    assert [at(land, place) for place in places] == pytest.approx([1, 1, 0, healpy.UNSEEN])
    assert "LAND_ERR" not in verified(path)["MAP"].columns.names


def test_the_tables_and_provenance_follow(tmp_path):
    estimate = made_up.estimate()
    estimate["bvls"]["warnings"] = ["the fit is bad for its errors"]
    path = made_up.export(tmp_path / "map.fits", estimate)
    hdus = verified(path)
    keys = ("OBJECT", "VERSION", "NEXPOSUR", "SEED", "OBLIQ", "OBLIQERR")
    assert [hdus[0].header[key] for key in keys] == ["islands", "0.9.8", 112, 7, 45, 1.5]
    settings = json.loads(hdus["SETTINGS"].data["JSON"][0])
    assert settings["orbit"] == {"period_days": 365, "samples": []}

    axis = hdus["AXIS"].data
    assert list(axis["METHOD"]) == ["posterior", "bvls"]
    np.testing.assert_equal(axis["OBLIQUITY"], [45, 47])
    np.testing.assert_equal(axis["OBLIQUITY_ERR"], [1.5, np.nan])
    assert hdus["WARNINGS"].data.tolist() == [["bvls", "the fit is bad for its errors"]]

    grid = Table.read(path, hdu="BVLS")
    assert list(grid["SOIL"]) == estimate["bvls"]["map"]["layers"]["soil"]["value"]
    assert all(grid["LAT_MIN"] < grid["LAT"]) and all(grid["LAT"] < grid["LAT_MAX"])
    epochs = Table.read(path, hdu="EPOCHS")
    assert list(epochs["LAND"]) == [epoch["land"] for epoch in estimate["epochs"]]
    assert set(epochs["AREA_SOIL"]) == {0.2}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The header cannot say where the observatory is.
        dated = Table.read(path, hdu="EPOCHS", astropy_native=True)
    assert list(dated["TIME"].jd) == pytest.approx(
        [epoch["time"] for epoch in estimate["epochs"]], rel=0, abs=1e-8)


def test_an_unconstrained_fit_gives_its_reason_and_no_numbers(tmp_path):
    path = made_up.export(tmp_path / "map.fits", made_up.unconstrained())
    hdus = verified(path)
    assert healpy.mask_bad(healpy.read_map(path)).all()
    assert not hdus[0].header["CONSTRND"] and hdus[0].header["REASON"] == "only a week of data"
    assert "OBLIQ" not in hdus[0].header and "BVLS" not in hdus
    assert np.isnan(hdus["AXIS"].data["OBLIQUITY"]).all()


@pytest.mark.parametrize(
    "target", [made_up.AWKWARD_TARGET, "PARTIAL", "Barnard's \\n &", "a' / b", "'" * 127 + "&"]
)
def test_awkward_names_stay_text_in_the_headers(tmp_path, target):
    estimate = made_up.estimate(target, made_up.AWKWARD_SURFACES)
    path = made_up.export(tmp_path / "map.fits", estimate)
    hdus = verified(path)
    assert unescaped(hdus[0].header["OBJECT"]) == target
    assert json.loads(hdus["SETTINGS"].data["JSON"][0])["name"] == target
    assert unescaped(hdus["MAP"].header["TCOMM7"]) == "fraction of végétation"
    assert at(healpy.read_map(path, field=6), made_up.GREEN_ISLAND) == 1


def test_surfaces_whose_names_collide_get_columns_of_their_own(tmp_path):
    estimate = made_up.estimate(surfaces=("seen", "Land", "land err"))
    table = verified(made_up.export(tmp_path / "map.fits", estimate))["MAP"].data
    assert len(set(table.names)) == len(table.names) == 9
    assert at(table["LAND"], made_up.GREEN_ISLAND) == 1
    assert at(table["LAND_2"], made_up.GREEN_ISLAND) == 0
