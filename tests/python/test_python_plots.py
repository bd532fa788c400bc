"""Arrays and figures of estimates whose contents are known by construction."""
import json

import healpy
import made_up
import numpy as np
import palemap
import pytest
from matplotlib import pyplot

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def read(estimate):
    return palemap.Estimate.from_json(json.dumps(estimate))


def drawn_at(figure, place):
    image = figure.axes[0].collections[0].get_array().reshape(240, 480)
    return image[int((place[0] + 90) / 0.75), int((place[1] + 180) % 360 / 0.75)]


def with_warnings():
    estimate = made_up.estimate("a long name " * 10)
    estimate["warnings"] = ["a warning that runs to more than one line, " * 4] * 3
    return estimate


@pytest.mark.parametrize(
    "make", [with_warnings, made_up.with_ground, made_up.featureless, made_up.one_visit]
)
def test_no_label_of_the_default_plot_is_cut_off(make):
    figure = read(make()).plot()
    figure.draw_without_rendering()
    drawn, paper = figure.get_tightbbox(), figure.bbox_inches
    assert (drawn.min >= paper.min).all() and (drawn.max <= paper.max).all()


@pytest.mark.parametrize(
    "layer, place, value, limits",
    [
        (None, made_up.OPEN_SEA, 1, (0, 1)),
        ("c2", made_up.SOIL_ISLAND, 0.3, (0, 0.3)),
        ("glint", made_up.SOIL_ISLAND, -0.5, (-0.5, 0.5)),
        ("cloud", made_up.GREEN_ISLAND, 0.3, (-0.3, 0.3)),
        ("winter_minus_summer", made_up.SOIL_ISLAND, 0.2, (-0.2, 0.2)),
    ],
)
def test_each_layer_is_drawn_on_a_scale_that_suits_it(layer, place, value, limits):
    figure = read(made_up.without_spectra()).plot(layer)
    assert drawn_at(figure, place) == pytest.approx(value)
    assert figure.axes[0].collections[0].get_clim() == pytest.approx(limits)


def test_the_ground_comes_first_with_its_words_and_fades_where_it_is_not_significant():
    figure = read(made_up.with_ground()).plot()
    figure.canvas.draw()
    ax, picture = figure.axes[0], np.asarray(figure.canvas.buffer_rgba())

    def colour_at(place):
        x, y = ax.transData.transform(np.radians([(place[1] + 180) % 360 - 180, place[0] + 8]))
        return picture[-int(y), int(x), :3].tolist()

    assert colour_at(made_up.SOIL_ISLAND) == pytest.approx(made_up.GROUND_LAND, abs=1)
    assert colour_at(made_up.GREEN_ISLAND) == pytest.approx(made_up.GROUND_FADED, abs=4)
    assert ax.get_xlabel().startswith("The colour is c3 less c0.")
    assert [text.get_text() for text in ax.child_axes[0].texts] == ["sea (bluer)", "land (redder)"]


def test_an_asteroid_has_a_pole_and_no_albedo():
    estimate = read(made_up.asteroid())
    title = estimate.plot().axes[0].get_title()
    assert "north pole at longitude 17.2°, latitude 11.3°, within 1.4°" in title
    assert title.endswith("Relative brightness in c0")
    with pytest.raises(ValueError, match="One band has no colours"):
        estimate.plot("ground")


def test_the_map_follows_the_time_of_year():
    estimate = read(made_up.without_spectra())

    def albedo(season_deg, place):
        pixel = healpy.ang2pix(8, place[1], place[0], lonlat=True)
        return estimate.map_at(season_deg).layers["albedo"].value[pixel]

    assert [albedo(s, made_up.SOIL_ISLAND) for s in (0, 90, 180)] == pytest.approx([0.2, 0.3, 0.4])
    assert [albedo(s, made_up.GREEN_ISLAND) for s in (90, -90)] == pytest.approx([0.09, 0.01])
    assert drawn_at(estimate.plot(season_deg=180), made_up.SOIL_ISLAND) == pytest.approx(0.4)


def test_the_spectra_are_drawn_against_wavelength():
    lines = read(made_up.without_spectra()).plot_spectra().axes[0].lines
    expected = np.transpose([np.linspace(0.45, 0.85, 4), [0.2, 0.25, 0.3, 0.35]])
    np.testing.assert_allclose(lines[1].get_xydata(), expected)


def test_before_there_is_a_map_the_plot_shows_what_is_known():
    photometry, periodogram, longitudes = read(made_up.one_visit(bands=100)).plot().axes
    assert photometry.get_xlabel() == "days since JD 2461041"
    assert periodogram.get_title() == "apparent period 19.30 ± 0.12 hours"
    assert len(longitudes.lines) == 8


@pytest.mark.parametrize(
    "ask, reason",
    [
        (lambda estimate: estimate.map_at(90), "no change is detected"),
        (lambda estimate: estimate.plot(season_deg=90), "no change is detected"),
        (lambda estimate: estimate.plot("glint"), "these phases could not show glint"),
        (lambda estimate: estimate.plot("land"), "no layer 'land'; the map has c0"),
        (lambda estimate: estimate.plot_spectra(), "one band cannot tell surfaces apart"),
    ],
)
def test_what_the_data_do_not_support_is_refused_with_the_reason(ask, reason):
    with pytest.raises(ValueError, match=reason):
        ask(read(made_up.featureless()))
