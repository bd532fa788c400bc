"""The page in Chromium, on estimates whose map is known by construction."""
import re

import made_up
import pytest
from daemons import wait_until
from selenium.webdriver import ActionChains, Keys

# The PNG export's test expects the same.
OCEAN, SOIL, VEGETATION = [0x14, 0x3D, 0x7A, 255], [0xE6, 0xC3, 0x86, 255], [0x3F, 0x9B, 0x4B, 255]
CLEAR = [0, 0, 0, 0]


def colour(page, canvas, x, y):
    return page.execute_script(
        """const [source, x, y] = arguments;
        const context = new OffscreenCanvas(1, 1).getContext("2d");
        context.drawImage(source, -Math.round(x * source.width), -Math.round(y * source.height));
        return [...context.getImageData(0, 0, 1, 1).data];""",
        page.find(canvas), x, y,
    )


def point_at(page, place):
    flat = page.find("#flat")
    x, y = made_up.hammer(*place)
    offset = (x - 0.5) * flat.size["width"], (y - 0.5) * flat.size["height"]
    ActionChains(page, duration=0).move_to_element_with_offset(flat, *offset).perform()


def colour_at(page, place):
    lat, lon = place
    return colour(page, "#flat", *made_up.hammer(lat, lon))


def choose(page, group, label):
    labels = page.find_elements("css selector", f"#{group} label")
    next(each for each in labels if each.text == label).click()


@pytest.mark.parametrize("method", ["Posterior", "BVLS"])
def test_the_map_has_each_island_in_its_place_and_leaves_the_unseen_clear(page, show, method):
    show(made_up.estimate())
    choose(page, "method", method)
    places = (made_up.SOIL_ISLAND, made_up.GREEN_ISLAND, made_up.OPEN_SEA, made_up.UNSEEN_PLACE)
    assert [colour_at(page, place) for place in places] == [SOIL, VEGETATION, OCEAN, CLEAR]
    assert "unseen" in page.text("#map-key")
    assert page.find("#flat").get_attribute("aria-label").startswith(method)

    point_at(page, made_up.SOIL_ISLAND)
    assert re.match("(29|30|31)°N 7[456]°E · land 1.00", page.text("#readout"))


def test_the_land_layer_sets_the_composites_share_and_the_ocean_fills_the_rest(page, show):
    estimate = made_up.estimate()
    for name, cover in (("land", 0.5), ("ocean", 0), ("soil", 0.1), ("vegetation", 0.4)):
        estimate["posterior"]["map"]["layers"][name]["value"] = [cover] * 3072
    show(estimate)
    expected = [0.5 * o + 0.1 * s + 0.4 * v for o, s, v in zip(OCEAN, SOIL, VEGETATION)]
    assert colour_at(page, made_up.OPEN_SEA) == pytest.approx(expected, abs=0.6)


def test_layers_and_their_errors_can_be_chosen_with_the_keyboard(page, show):
    show(made_up.estimate())
    page.find("#layer :checked").send_keys(Keys.RIGHT)
    assert "land fraction" in page.text("#map-key")
    assert colour_at(page, made_up.SOIL_ISLAND) == [0xAB, 0xBD, 0x66, 255]  # Green, and blue.
    assert colour_at(page, made_up.OPEN_SEA) == [0x10, 0x38, 0x74, 255]
    ActionChains(page).send_keys(Keys.TAB, Keys.RIGHT).perform()
    assert "1σ error of the land fraction" in page.text("#map-key")
    assert colour_at(page, made_up.SOIL_ISLAND) == [0xFC, 0xFD, 0xBF, 255]  # The top of magma.
    choose(page, "method", "BVLS")  # Which has no errors.
    assert page.text("#quantity") == "" and "error" not in page.text("#map-key")


def test_the_globe_turns_by_its_keys_and_by_itself(page, show):
    show(made_up.estimate())
    centre = ("#globe", 0.53, 0.5)  # Clear of the graticule.
    assert colour(page, *centre) == OCEAN  # 20°N, 34°E.
    page.find("#globe").send_keys(Keys.LEFT * 4)
    assert colour(page, *centre) == SOIL
    page.find("#globe").send_keys(Keys.LEFT * 19 + Keys.UP * 4)
    assert colour(page, *centre) == VEGETATION
    page.find("#turn").click()
    wait_until(lambda: colour(page, *centre) != VEGETATION, "the globe to turn")


def test_the_slider_replays_the_revisions_without_a_network(page, show):
    show(*(made_up.estimate(revision=i, obliquity=10 * i) for i in (1, 2, 3)))
    assert page.text("#fit-posterior .obliquity .value") == "30.0° ± 1.5°"
    assert page.text("#fit-bvls .obliquity .value") == "32.0°"
    page.find("#revision").send_keys(Keys.HOME)
    page.wait_for_text("#fit-posterior", "10.0° ± 1.5°")
    page.find("#play").click()
    page.wait_for_text("#subtitle", "Revision 3")
    assert page.text("#play") == "Replay" and page.text("#connection") == "Saved copy"
    assert page.evaluate("performance.getEntriesByType('resource').length") == 0


def test_every_chart_has_labelled_axes_and_fits_a_phone(page, show):
    page.resize(360, 740)
    estimate = made_up.estimate(made_up.AWKWARD_TARGET)
    estimate["epochs"][0]["cloud"] = 0.4
    show(estimate)
    labels = page.evaluate(
        """[...document.querySelectorAll(".chart svg")].map((svg) =>
            ["x", "y"].map((a) => svg.querySelector(`[aria-label="${a}-axis label"]`).textContent)
        )"""
    )
    epoch = "Orbital bin + spin phase (turns)"
    assert labels == [
        ["Phases completed", "Obliquity ζ"],
        ["Phases completed", "Season Θs"],
        ["Season Θs", "Obliquity ζ"],
        ["Spin phase (turns)", "Apparent albedo"],
        [epoch, "Land area (fraction)"],
        [epoch, "Residual (σ)"],
        [epoch, "Cloud cover (fraction)"],
    ]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_an_unconstrained_fit_shows_its_reason_and_its_map_only_on_request(page, show):
    show(made_up.unconstrained())
    assert "Not yet constrained" in page.text("#fit-posterior")
    assert "Only a week of data" in page.text("#fit-posterior")
    assert "45" not in page.text("#results")
    assert page.text("#trace-obliquity") == page.text("#no-map") == "Not yet constrained"
    assert colour_at(page, made_up.SOIL_ISLAND) == CLEAR
    page.find("#provisional").click()
    assert colour_at(page, made_up.SOIL_ISLAND) == SOIL
    assert page.text("#stamp") == "Provisional: not a result"


def test_warnings_stand_beside_the_numbers_that_they_qualify(page, show):
    estimate = made_up.estimate()
    estimate["warnings"] = ["about both"]
    estimate["bvls"]["warnings"] = ["a bad fit"]
    estimate["posterior"]["modes"] = [
        {"obliquity_deg": 45, "theta_s_deg": 180, "probability": 0.8},
        {"obliquity_deg": 135, "theta_s_deg": 0, "probability": 0.2},
    ]
    show(estimate)
    assert page.text("#fit-bvls .warning") == "A bad fit"
    assert "ζ 135.0°, Θs 0° (20 %)" in page.text("#fit-posterior")
    assert page.text("#results .notes .warning") == "About both"


def test_names_like_markup_stay_text(page, show):
    show(made_up.estimate(made_up.AWKWARD_TARGET, made_up.AWKWARD_SURFACES))
    assert page.text("h1") == page.text(".target .name") == made_up.AWKWARD_TARGET
    choose(page, "layer", made_up.AWKWARD_SURFACES[0])
    assert made_up.AWKWARD_SURFACES[0] in page.text("#map-key")
    assert page.find_elements("css selector", "img, #layer b, #map-key b") == []


def test_an_estimate_with_no_fit_and_no_epochs_is_shown_as_such(page, show):
    show({"target": "bare", "spin_search": {"searching": True, "reason": "no peak yet"}})
    assert "Still searching for the spin period: no peak yet" in page.text("#results")
    assert page.text("#estimate") == page.text("#results")  # No panel stands empty.
