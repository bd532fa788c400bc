"""Samples, the model at each exposure and coasts: from the command line, a daemon and Python."""
import subprocess

import numpy as np
import palemap
import pandas
import pytest
from astropy.table import Table
from daemons import BIN, Daemon


def run(*words, code=0):
    done = subprocess.run([BIN / "palemap", *map(str, words)], capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    return done


@pytest.fixture(scope="module")
def model(year):
    return palemap.model(year.log, year.target)


def test_samples_are_seeded_and_lie_round_the_true_axis(year, tmp_path):
    samples = palemap.samples(year.log, year.target, 500, seed=3)
    assert samples.names == ["obliquity_deg", "theta_s_deg"] and samples.values.shape == (500, 2)
    assert (abs(samples.values.mean(0) - [60, 180]) < 4 * samples.values.std(0)).all()
    assert len(set(samples["obliquity_deg"])) == 500
    words = ["samples", year.log, "--target", year.target, "--count", 500, "--threads", 1]
    run(*words, "--seed", 3, "--out", tmp_path / "a.fits")
    assert list(Table.read(tmp_path / "a.fits")["THETA_S_DEG"]) == list(samples["theta_s_deg"])
    run(*words, "--seed", 4, "--out", tmp_path / "b.csv")
    assert not set(pandas.read_csv(tmp_path / "b.csv").theta_s_deg) & set(samples["theta_s_deg"])


def test_the_model_lies_over_the_log(year, model):
    red = pandas.DataFrame(vars(model)).query("band == 'b859'")
    assert list(red.time) == list(year.rows["time"]) and list(red.flux) == list(year.rows["b859"])
    np.testing.assert_allclose(red.error, year.rows["b859_err"])
    np.testing.assert_allclose(red.model + red.residual, red.flux)
    assert np.std(red.residual / red.error) == pytest.approx(1, abs=0.06)
    assert np.std(red.flux / red.error) > 1.5


def test_the_model_is_drawn_whole(year, model, tmp_path):
    figure = model.plot(days=(100, 104))
    figure.draw_without_rendering()
    drawn, paper = figure.get_tightbbox(), figure.bbox_inches
    assert (drawn.min >= paper.min).all() and (drawn.max <= paper.max).all()
    assert [ax.get_ylabel() for ax in figure.axes[::2]] == ["b469", "b555", "b645", "b859"]
    with pytest.raises(ValueError, match="no band 'x'"):
        model.plot(["x"])
    run("model", year.log, "--target", year.target, "--out", tmp_path / "model.png")
    assert (tmp_path / "model.png").read_bytes().startswith(b"\x89PNG")


def test_a_daemon_gives_what_its_log_gives(year, model, tmp_path):
    target = tmp_path / "few-phases.toml"  # The daemon solves each phase, which is not tested here.
    target.write_text(year.target.read_text().replace("orbit_bins = 23", "orbit_bins = 4"))
    with Daemon() as daemon:
        daemon.start()
        daemon.run("replay", year.log, "--target", target)
        with palemap.Client(daemon.endpoint) as client:
            np.testing.assert_allclose(client.model("earth").model, model.model, rtol=1e-4)
            maps = client.map_samples("earth", 3)
            with pytest.raises(palemap.UnknownTarget):
                client.samples("mars")
        daemon.run("export", "earth", "--coasts", "--out", tmp_path / "coasts.json")
    assert maps.albedo["b859"].shape == (3, len(maps.lat_deg)) == (3, 3072)
    coasts = palemap.Estimate.from_json((tmp_path / "coasts.json").read_text()).posterior
    layers = {name: layer.value for name, layer in coasts.map.layers.items()}
    assert "sharp coasts" in coasts.surfaces_note
    lands = layers["soil"] + layers["vegetation"] + layers["snow"]
    np.testing.assert_allclose(lands, layers["land"], atol=1e-5)
    np.testing.assert_allclose(layers["ocean"], 1 - layers["land"], atol=1e-5)
    seen_land = np.corrcoef(layers["land"][maps.seen], maps.albedo["b859"].mean(0)[maps.seen])
    assert seen_land[0, 1] > 0.6


def test_what_the_data_cannot_support_gets_the_reason(year):
    week = year.rows[:45]
    with pytest.raises(palemap.InvalidInput, match="not constrained: .*orbit"):
        palemap.samples(week, year.target)
    with pytest.warns(UserWarning, match="not constrained"):
        assert len(palemap.model(week, year.target).model) == 4 * 45
    fit = palemap.solve(week, year.target, method="posterior", coasts=True).posterior
    assert "the map has no coasts: the fit is not constrained" in fit.warnings


@pytest.mark.parametrize(
    "words, message",
    [
        ("samples a.csv", "give LOG and --target"),
        ("model a.csv --name earth", "give LOG and --target"),
        ("samples --name earth --count 0", "from 1 to"),
        ("samples --name earth --out a.png", "must end in"),
        ("solve a.csv --target a.toml --method bvls --coasts", "belongs to the posterior"),
    ],
)
def test_a_request_that_cannot_work_is_refused_before_any_work(words, message):
    assert message in run(*words.split(), code=2).stderr
