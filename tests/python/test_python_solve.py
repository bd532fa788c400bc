"""palemap.solve and Estimate.plot, on the real program."""
import json
import subprocess
import tomllib
from dataclasses import replace

import numpy as np
import palemap
import pandas as pd
import pytest
from daemons import BIN
from matplotlib import pyplot

QUICK = {"method": "bvls", "bootstrap": 0}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def estimate(year):
    return palemap.solve(year.log, target=year.target, bootstrap=10)


def assert_follows(record, printed):
    if isinstance(printed, dict):
        for key, value in printed.items():
            assert_follows(record[key] if isinstance(record, dict) else getattr(record, key), value)
    elif isinstance(record, np.ndarray):
        np.testing.assert_allclose(record, printed, rtol=1e-6)
    elif isinstance(printed, list):
        for pair in zip(record, printed, strict=True):
            assert_follows(*pair)
    else:
        assert record == printed


def test_attributes_follow_the_json_and_maps_are_arrays(year, estimate):
    command = [BIN / "palemap", "solve", year.log, "--target", year.target, "--bootstrap=10"]
    assert_follows(estimate, json.loads(subprocess.check_output([*command, "--json"])))
    assert estimate.bvls.obliquity_deg == pytest.approx(60, abs=6)
    assert estimate.posterior.obliquity_deg == pytest.approx(60, abs=6)
    assert estimate.bvls.map.layers["land"].value.shape == (23 * 9,)


def test_a_frame_and_a_dict_give_what_the_files_give(year, tmp_path):
    target = tomllib.loads(year.target.read_text()) | {"columns": {"b469": "blue"}}
    frame = pd.DataFrame(year.rows).rename(columns={"b469": "blue"})
    expected = palemap.solve(year.log, target=year.target, **QUICK)
    assert palemap.solve(frame, target=target, out=tmp_path, **QUICK) == expected
    assert list(tmp_path.glob("*.fits"))


def test_a_bad_row_is_an_exception_or_on_request_a_warning(year):
    rows = year.rows.copy()
    rows["b555_err"][5] = -1
    with pytest.raises(palemap.InvalidInput, match=r"(?s)^table.csv, line 7: b555.*allow_bad"):
        palemap.solve(rows, target=year.target, **QUICK)
    with pytest.warns(UserWarning, match="table.csv, line 7"):
        solved = palemap.solve(rows, target=year.target, allow_bad_rows=True, **QUICK)
    assert solved.exposures == len(rows) - 1


def test_the_programs_reason_becomes_the_exceptions(year):
    with pytest.raises(palemap.InvalidInput, match="no-such-log.csv"):
        palemap.solve("no-such-log.csv", target=year.target)
    with pytest.raises(palemap.InvalidInput, match="--bootstrap"):
        palemap.solve(year.log, target=year.target, bootstrap=10**6)


def test_a_missing_program_is_named_with_how_to_get_it(year, tmp_path, monkeypatch):
    monkeypatch.delenv("PALEMAP_BIN")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(palemap.ProgramNotFound, match="`palemap` is not on PATH. Install the"):
        palemap.solve(year.log, target=year.target)


@pytest.mark.parametrize("method", ["bvls", "posterior"])
def test_the_plot_shows_each_pixel_in_its_place(estimate, method):
    fit = getattr(estimate, method)
    figure = estimate.plot("soil", method=method)
    title = figure.axes[0].get_title()
    assert f"ζ = {fit.obliquity_deg:.1f}° ± {fit.obliquity_error_deg:.1f}°" in title
    image = figure.axes[0].collections[0].get_array().reshape(240, 480).filled(np.nan)
    rows = ((fit.map.lat_deg + 90) / 0.75).astype(int)
    columns = ((fit.map.lon_deg + 180) % 360 / 0.75).astype(int)
    expected = np.where(fit.map.seen, fit.map.layers["soil"].value, np.nan)
    np.testing.assert_array_equal(image[rows, columns], expected)
    pyplot.close(figure)


def test_the_plot_keeps_names_as_text_and_quotes_no_unconstrained_angle(estimate, tmp_path):
    fit = replace(estimate.posterior, constrained=False, reason="too early")
    figure = replace(estimate, target=r"$\bad{$", posterior=fit).plot()
    figure.savefig(tmp_path / "plot.png", dpi=30)
    assert figure.axes[0].get_title().splitlines()[:2] == [
        r"$\bad{$ (posterior): not constrained", "too early"
    ]
    pyplot.close(figure)


def test_what_cannot_be_plotted_is_explained(estimate):
    with pytest.raises(ValueError, match="no layer 'lava'; the map has ground, land"):
        estimate.plot("lava")
    with pytest.raises(ValueError, match="no posterior map"):
        replace(estimate, posterior=None).plot(method="posterior")
