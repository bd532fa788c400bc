"""Days that are easy to get wrong, through the real program."""
import pytest
from astropy.io import fits
from observations import Observation, palemap

UNKNOWN_DAY = ("--telescope", "hwo-6m", "--spin-period-search-hours", 8, 60)


def test_a_bright_cloudy_planet_is_not_given_twice_its_day(tmp_path):
    options = (
        "--preset earth --distance-pc 1.34 --star-temperature-k 5790 --star-radius-sun 1.22 "
        "--semi-major-axis-au 1.225 --period-days 476.6 --days 477 --inclination-deg 60 "
        "--visits 25 --visit-days 4 --seed 1 --no-spectra"
    )
    planet = Observation.simulate(tmp_path, *options.split(), *UNKNOWN_DAY)
    estimate = planet.solve(method="posterior")
    search, fit = estimate["spin_search"], estimate["posterior"]
    assert abs(search["period_hours"] - 23.9345) < 4 * search["error_hours"] < 0.2
    # With so small a tilt the reversed spin fits too, so the fit may rightly be declined.
    assert abs(fit["modes"][0]["obliquity_deg"] - 23.4) < 10


BRIGHT_AND_CLOUDY = (
    "--world earth --noise-scale 0.03 --seasons 1 --cloud-belts 0.35 --cloud-decks 0.4 --visits 25 "
    "--visit-days 4 --spin-period-search-hours 8 60 --no-spectra"
)


# The first's likeliest rival spins the other way, with a turn more in the year. The second's is
# half as long again.
@pytest.mark.parametrize("hours, options", [
    (28.588, "--seed 20064 --obliquity-deg 131.2 --theta-s-deg 29.2 --inclination-deg 55.87 "
     "--periastron-deg 135.3 --pressure-bar 2.36 --wind-m-per-s 3.6 --cloud-cover 0.468 "
     "--cloud-lobe 0.822"),
    (31.9866, "--seed 21087 --obliquity-deg 79.84 --theta-s-deg 28.17 --inclination-deg 67.44 "
     "--periastron-deg 331.46 --pressure-bar 0.393 --wind-m-per-s 3.97 --cloud-cover 0.3466 "
     "--cloud-lobe 0.524"),
])
def test_heavy_cloud_does_not_hide_the_right_day(tmp_path, hours, options):
    words = f"--spin-period-hours {hours} {options} {BRIGHT_AND_CLOUDY}".split()
    search = Observation.simulate(tmp_path, *words).solve(method="posterior")["spin_search"]
    assert abs(search["period_hours"] - hours) < 4 * search["error_hours"] < 0.03


def test_every_output_says_that_a_day_is_ambiguous(tmp_path):
    options = ("--distance-pc", 10, "--visits", 6, "--visit-days", 3)
    planet, out = Observation.simulate(tmp_path, *options, *UNKNOWN_DAY), tmp_path / "out"
    text = palemap("solve", *planet.arguments, "--method", "posterior", "--out", out).stdout
    assert "perhaps" in text and "is ambiguous" in text
    for name in ("estimate.json", "results.ecsv", "results.tex"):
        assert "ambiguous" in (out / name).read_text(), name
    assert "ambiguous" in str(fits.getdata(out / "map.fits", "WARNINGS")["TEXT"])


def test_rolls_that_take_turns_over_a_blank_planet_are_no_day(tmp_path):
    options = "--world ocean --visits 12 --visit-days 4 --sources 2 --source-hours 12"
    planet = Observation.simulate(tmp_path, *options.split(), *UNKNOWN_DAY)
    search = planet.solve(method="posterior")["spin_search"]
    assert search.get("apparent_period_hours") is None
    assert "stands out from the noise" in search["reason"]


def test_a_solar_day_given_for_the_sidereal_one_is_named_and_is_no_season(tmp_path):
    planet = Observation.simulate(tmp_path, "--inclination-deg", 50, "--noise-scale", 0.2)
    fit = planet.changed(planet.target, spin_period_hours=24 * 365 / 364).solve(method="posterior")
    assert "spin_period_hours" in fit["posterior"]["reason"]
    assert not {"glint", "seasons", "weather", "daily", "winds"} & fit["posterior"].keys()
