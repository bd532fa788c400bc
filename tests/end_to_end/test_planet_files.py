"""Planets that a file describes."""
import gzip
import json
import tomllib

import healpy
import numpy as np
import pytest
from observations import palemap
from PIL import Image

SURFACES = """name = "own"
radius_earth = 2
[[surface]]
name = "dark"
class = {dark}
albedo = 0.1
[[surface]]
name = "bright"
class = {bright}
wavelength_um = [0.5, 0.7]
albedo = [0.2, 0.6]
"""
# Bright in the north from 0° to 90° E.
CLASSES = np.array([[0, 0, 1, 0], [0, 0, 0, 0]], np.uint8)
LON, LAT = healpy.pix2ang(32, np.arange(12 * 32**2), lonlat=True)
PATCH = (LAT > 0) & (LON < 90)
INSIDE = (abs(LAT) > 3) & (abs(LAT) < 80) & (abs((LON + 45) % 90 - 45) > 8)  # Of the cells.


def simulate(folder, planet, *options, code=0):
    return palemap("simulate", "--planet", planet, "--days", 1, "--out", folder / "log.csv",
                   "--truth", folder / "truth.json", *options, code=code)


def planet_file(folder, tail='[map]\nfile = "map"', dark=0, bright=1, head=""):
    path = folder / "own.planet"
    path.write_text(head + SURFACES.format(dark=dark, bright=bright) + tail)
    return path


def bright_cover(folder, planet):
    simulate(folder, planet)
    truth = json.loads((folder / "truth.json").read_text())
    return np.array(truth["map"]["layers"]["bright"]["value"])


def in_colour(path, mode):
    colours = np.array([[0, 0, 128], [200, 150, 50]], np.uint8)
    image = Image.fromarray(colours[CLASSES]).resize((400, 200), Image.NEAREST)
    image.convert(mode, palette=Image.ADAPTIVE).save(path, "PNG")


COLOURS = {"dark": '"#000080"', "bright": '"#C89632"'}
MAPS = {
    "characters": (lambda path: path.write_text("··█·\n····\n"), {"dark": '"·"', "bright": '"█"'}),
    "spreadsheet": (lambda path: path.write_bytes(b"\xef\xbb\xbf0;0;1;0\r\n0;0;0;0\r\n"), {}),
    "numpy": (lambda path: np.savetxt(path, CLASSES), {}),
    "gzip": (lambda path: path.write_bytes(gzip.compress(b"0010\n0000")), {}),
    "grey": (lambda path: Image.fromarray(CLASSES).save(path, "PNG"), {}),
    "colour": (lambda path: in_colour(path, "RGBA"), COLOURS),
    "palette": (lambda path: in_colour(path, "P"), COLOURS),
    "ring": (lambda path: healpy.write_map(path, PATCH, dtype=np.int16), {}),
    "nested": (lambda path: healpy.write_map(
        path, healpy.reorder(1.0 * PATCH, r2n=True), nest=True, dtype=float), {}),
    "shares": (lambda path: healpy.write_map(
        path, 1.0 * PATCH, column_names=["BRIGHT"], dtype=float), {}),
}


@pytest.mark.parametrize("kind", MAPS)
def test_each_kind_of_map_puts_the_patch_in_its_place(tmp_path, kind):
    save, classes = MAPS[kind]
    save(tmp_path / "map")
    cover = bright_cover(tmp_path, planet_file(tmp_path, **classes))
    assert cover[INSIDE] == pytest.approx(1.0 * PATCH[INSIDE], abs=1e-6)


def test_a_grid_may_begin_at_another_longitude(tmp_path):
    planet = planet_file(tmp_path, '[map]\nwest_deg = 0\ngrid = """\n1000\n0000"""')
    assert bright_cover(tmp_path, planet)[INSIDE] == pytest.approx(1.0 * PATCH[INSIDE])


def test_a_plain_planet_has_the_contrast_of_a_lambert_sphere(tmp_path):
    simulate(tmp_path, planet_file(tmp_path, '[map]\ngrid = "1"'), "--noise-scale", 1e-6)
    log = np.genfromtxt(tmp_path / "log.csv", delimiter=",", names=True)
    at_half_phase = 2 / (3 * np.pi) * (2 * 6371 / 1.495978707e8) ** 2
    for band, albedo in ("b469", 0.2), ("b555", 0.31), ("b859", 0.6):
        assert log[band] == pytest.approx(albedo * at_half_phase, rel=0.005, abs=0)


@pytest.mark.parametrize("name, radius", [("mars", 0.532), ("venus", 0.949), ("snowball", 1),
                                          ("jupiter", 10.97)])
def test_a_built_in_planet_keeps_its_values_unless_an_option_is_given(tmp_path, name, radius):
    simulate(tmp_path, name, "--spin-period-hours", 31)
    target = tomllib.loads((tmp_path / "log.toml").read_text())
    assert target["name"] == name
    assert target["planet"]["radius_earth"] == radius
    assert target["planet"]["spin_period_hours"] == 31


@pytest.mark.parametrize("changes, said", [
    ({"head": "pressure_bar = 101\n"}, "line 1: pressure_bar"),
    ({"head": "presure_bar = 1\n"}, 'did you mean "pressure_bar"'),
    ({"head": "wind_m_per_s = 3\n"}, 'line 1: wind_m_per_s: needs a surface with kind = "ocean"'),
    ({"bright": 0}, "line 9: surface[1].class: is that of an earlier surface"),
    ({"tail": ""}, "map: is missing"),
    ({"tail": '[map]\ngrid = "01\\n07"'}, 'map.grid, line 2: no surface has the class "7"'),
    ({"tail": '[map]\ngrid = "01\\n0"'}, "line 2: has 1 cell, but the first row has 2"),
    ({"tail": '[map]\nfile = "absent.png"'}, "absent.png"),
])
def test_a_mistake_is_named_with_its_place(tmp_path, changes, said):
    (tmp_path / "map").write_text("01")
    assert said in simulate(tmp_path, planet_file(tmp_path, **changes), code=1).stderr
    assert not (tmp_path / "log.csv").exists()


@pytest.mark.parametrize("kind, said", [("colour", "damaged"), ("ring", "cut short")])
def test_a_map_that_is_cut_short_is_refused(tmp_path, kind, said):
    save, classes = MAPS[kind]
    save(tmp_path / "map")
    whole = (tmp_path / "map").read_bytes()
    (tmp_path / "map").write_bytes(whole[:len(whole) // 2])
    assert said in simulate(tmp_path, planet_file(tmp_path, **classes), code=1).stderr


def test_the_target_file_never_overwrites_the_planet_file(tmp_path):
    planet = planet_file(tmp_path, '[map]\ngrid = "1"').rename(tmp_path / "log.toml")
    assert "would be overwritten" in simulate(tmp_path, planet, code=2).stderr
    assert "[map]" in planet.read_text()


def test_the_log_never_overwrites_the_map(tmp_path):
    (tmp_path / "log.csv").write_text("0,1")
    planet = planet_file(tmp_path, '[map]\nfile = "log.csv"')
    assert "would be overwritten" in simulate(tmp_path, planet, code=2).stderr
    assert (tmp_path / "log.csv").read_text() == "0,1"
