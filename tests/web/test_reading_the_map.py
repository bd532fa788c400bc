"""What the page says of each map, and how a value is read from it."""
import re

import made_up
import pytest
from selenium.webdriver import ActionChains, Keys
from test_saved_page import choose, colour_at, point_at

GREY = [0xA3, 0xA9, 0xB1, 255]


def test_the_ground_comes_first_and_fades_where_it_is_not_significant(page, show):
    estimate = made_up.with_ground()
    estimate["posterior"]["seasons"] = {"log_bayes_factor": -1, "summary": "No seasons."}
    show(estimate)
    assert page.text("#map-title") == "The ground, without the weather"
    assert colour_at(page, made_up.SOIL_ISLAND) == [*made_up.GROUND_LAND, 255]
    assert colour_at(page, made_up.GREEN_ISLAND)[:3] == pytest.approx(made_up.GROUND_FADED, abs=2)
    assert re.match(r"The colour is c3 less c0\..* 9\d % of what is seen is over 2σ",
                    page.text("#caption"))
    assert "Clouds hide seasons" in page.text("#finding-seasons")
    assert "Obliquity ζ" in page.text("#fit-posterior")
    choose(page, "view", "Surfaces")
    choose(page, "quantity", "Error")
    assert "1σ error of the least certain fraction" in page.text("#map-key")


def test_the_readout_follows_the_year_and_the_map_and_a_negative_albedo_is_named(page, show):
    estimate = made_up.without_spectra()
    mean = estimate["posterior"]["seasons"]["map"]["layers"]["mean"]
    mean["value"] = [min(value, 0.06) for value in mean["value"]]
    show(estimate)
    choose(page, "view", "Seasons")
    point_at(page, made_up.SOIL_ISLAND)
    assert "albedo −0.04" in page.text("#readout")
    assert colour_at(page, made_up.SOIL_ISLAND) == GREY
    assert re.search(r"6\.\d % of what is seen comes out below 0", page.text("#caption"))
    page.find("#season").send_keys(Keys.PAGE_UP * 5 + Keys.RIGHT)
    assert "albedo 0.16" in page.text("#readout") and "below 0" not in page.text("#caption")
    page.find("#view :checked").send_keys(Keys.LEFT)
    assert "glint −0.50" in page.text("#readout")


def test_a_tap_or_the_keyboard_gives_a_whole_readout_on_a_phone(page, show):
    page.resize(360, 740)
    show(made_up.estimate())
    flat = page.find("#flat")
    flat.send_keys(Keys.UP * 6 + Keys.RIGHT * 15)
    assert re.match("30°N 75°E · land 1.00 .* vegetation 0.0", page.text("#readout"))
    assert page.evaluate("(e => e.scrollHeight <= e.clientHeight)(readout)")
    ActionChains(page).send_keys(Keys.ESCAPE, Keys.TAB).perform()
    box = page.evaluate("arguments[0].getBoundingClientRect()", flat)
    x, y = made_up.hammer(*made_up.GREEN_ISLAND)
    finger = {"x": box["x"] + x * box["width"], "y": box["y"] + y * box["height"]}
    for kind, points in (("touchStart", [finger]), ("touchEnd", [])):
        page.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.wait_for_text("#readout", "vegetation 1.0")


def test_the_slider_keeps_its_place_whatever_the_revision_is_called(page, show):
    history = [{**made_up.one_visit(), "revision": revision} for revision in (1, 2)]
    history[1].update(cause="errors", time=2461050.5, exposures=123456789)
    show(*history)
    for width in (1000, 700):
        page.resize(width, 900)
        places = []
        for key, revision in ((Keys.HOME, 1), (Keys.END, 2)):
            page.find("#revision").send_keys(key)
            page.wait_for_text("#subtitle", f"Revision {revision}")
            places.append(page.find("#revision").rect)
        assert places[0] == places[1]


def test_a_fit_that_is_not_yet_constrained_shows_its_progress(page, show):
    history = [made_up.unconstrained(revision=revision) for revision in (1, 2, 3)]
    for estimate, probability in zip(history, (0.1, 0.4, 0.897)):
        estimate["posterior"]["axis_probability"] = probability
    show(*history)
    assert "89 % of the probability lies within 30°" in page.text("#fit-posterior")
    heights = page.evaluate(
        "[...progress.querySelectorAll('circle')].map((dot) => dot.cy.baseVal.value)"
    )
    assert (heights[0] - heights[1]) / (heights[1] - heights[2]) == pytest.approx(0.3 / 0.497, 0.01)


def test_an_asteroid_has_a_pole_and_no_albedo(page, show):
    show(made_up.asteroid())
    assert page.text(".pole .value") == "17.2°, 11.3°" and "within 1.4°" in page.text(".pole")
    assert page.text("#map-title") == "Relative brightness in c0"
    assert "One band has no colours" in page.text("#finding-ground")
    assert "albedo" not in page.text("#estimate").lower()
