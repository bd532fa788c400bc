"""The figure in each format, and its panels. Poppler reads the PDFs."""
import json
import re
import subprocess
from xml.etree import ElementTree

import healpy
import made_up
import numpy as np
import pytest
from PIL import Image
from test_files import panel, where
from test_fits import at, verified

GREY, INK = (0xA3, 0xA9, 0xB1), (0x1B, 0x23, 0x30)


def poppler(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def words_in(pdf):
    return " ".join(poppler("pdftotext", "-raw", pdf, "-").split())


def test_the_ground_is_drawn_as_land_and_sea_and_fades_where_it_is_not_significant(tmp_path):
    _, colour_at = panel(tmp_path, "ground", made_up.with_ground())
    assert colour_at(made_up.SOIL_ISLAND) == made_up.GROUND_LAND
    assert colour_at(made_up.GREEN_ISLAND) == pytest.approx(made_up.GROUND_FADED, abs=1)
    assert colour_at(made_up.OPEN_SEA) == (0x1A, 0x55, 0x98)  # At −0.1 / 0.4.


def test_the_true_coasts_are_drawn_over_the_ground(tmp_path):
    truth = tmp_path / "truth.json"
    truth.write_text(json.dumps({"map": made_up.healpix_map(errors=False)}))
    _, colour_at = panel(tmp_path, "ground", made_up.with_ground(), truth=truth)
    latitudes = np.arange(30, 70, 0.25)
    darkness = [sum(colour_at((lat - 8, made_up.SOIL_ISLAND[1]))) for lat in latitudes]
    assert latitudes[np.argmin(darkness)] == pytest.approx(30 + 28, abs=2)
    assert min(darkness) < sum(INK) + 60


def test_the_sheet_leads_with_the_ground_and_says_how_far_to_trust_each_map(tmp_path):
    estimate = made_up.with_ground()
    estimate["posterior"]["seasons"] = {"log_bayes_factor": -1, "summary": "No seasons."}
    text = words_in(made_up.export(tmp_path / "map.pdf", estimate))
    assert text.index("The ground, without the weather") < text.index("Found surfaces")
    cloud = estimate["posterior"]["weather"]["map"]
    share = np.mean(np.array(cloud["layers"]["cloud"]["value"])[cloud["seen"]] > 0)
    for phrase in ("obliquity ζ = 45.0° ± 1.5°", "The colour is c3 less c0.", "land (redder)",
                   "open sea", "Clouds hide seasons", "150 to 1",
                   f"{100 * share:.1f} % of what is seen is over 2σ"):
        assert phrase in text
    assert "BVLS" not in text


def test_a_panel_is_a_journals_column_wide_and_looks_the_same_in_pdf_and_png(tmp_path):
    estimate = made_up.with_ground()
    png, pdf, svg = (made_up.export(tmp_path / f"a.{kind}", estimate, panel="sea")
                     for kind in ("png", "pdf", "svg"))
    points = float(re.search(r"Page size: +(\S+)", poppler("pdfinfo", pdf))[1])
    assert points / 72 * 25.4 == pytest.approx(88, abs=0.5)
    assert ElementTree.parse(svg).getroot().get("width") == f"{points:g}pt"
    poppler("pdftoppm", "-r", "300", "-singlefile", pdf, tmp_path / "seen")
    ours, theirs = (np.asarray(Image.open(path).resize((100, 70)), dtype=float)
                    for path in (png, tmp_path / "seen.ppm"))
    assert np.abs(ours - theirs).mean() < 2


def test_the_best_axis_is_ringed_in_the_darkest_cell_of_its_chart(tmp_path):
    estimate = made_up.estimate(obliquity=90)
    estimate["posterior"]["theta_s_deg"] = 120
    path = made_up.export(tmp_path / "a.png", estimate, panel="axis")
    darkest, ring = (np.median(where(path, colour), axis=1)
                     for colour in ((0x08, 0x30, 0x6B), (0xFF, 0xB0, 0x00)))
    assert darkest == pytest.approx(ring, abs=4)


def test_a_negative_albedo_is_grey_and_its_share_is_given(tmp_path):
    estimate = made_up.featureless()
    layer = estimate["posterior"]["albedo"]["layers"]["c0"]
    layer["value"] = [value - 0.1 for value in layer["value"]]
    path, colour_at = panel(tmp_path, "albedo-1", estimate)
    assert colour_at(made_up.OPEN_SEA) == GREY and len(where(path, GREY)[0]) > 10000
    text = words_in(made_up.export(tmp_path / "a.pdf", estimate, panel="albedo-1"))
    assert re.search(r"9\d % of what is seen comes out below 0", text)


def test_the_ground_is_in_the_fits_file_after_the_maps_that_readers_count_on(tmp_path):
    path = made_up.export(tmp_path / "map.fits", made_up.with_ground())
    hdus = verified(path)
    assert hdus[1].name == "MAP" and hdus["GROUND"].columns.names == ["LAND", "LAND_ERR", "SEEN"]
    assert at(healpy.read_map(path, hdu="GROUND"), made_up.SOIL_ISLAND) == pytest.approx(0.4)
    assert hdus["FINDINGS"].data["TEXT"][-1] == "The colour is c3 less c0."


def test_an_asteroid_has_a_pole_and_no_albedo(tmp_path):
    hdus = verified(made_up.export(tmp_path / "map.fits", made_up.asteroid()))
    assert [hdus[0].header[key] for key in ("POLELON", "POLELAT", "POLEERR")] == [17.2, 11.3, 1.4]
    assert hdus["AXIS"].data["POLE_LAT"][0] == 11.3
    assert hdus["ALBEDO"].header["TCOMM1"] == "relative brightness in c0"
    text = words_in(made_up.export(tmp_path / "map.pdf", made_up.asteroid()))
    assert "north pole at longitude 17.2°, latitude 11.3°, within 1.4°" in text
    assert "One band has no colours." in text and "albedo" not in text.lower()
