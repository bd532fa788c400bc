"""Campaigns over a table of stars."""
import itertools
import random

import palemap
import pytest
from daemons import ROOT
from palemap.campaign._stars import read_stars
from palemap.campaign._study import read_study
from palemap.campaign._yields import best_choice, wilson
from test_python_campaign import campaign, finish, rows

TABLE = """# From the archive.
hostname,sy_dist,st_teff,st_rad,st_mass
=near,2,5772,1,1
no mass,3,5000,0.8,
far,90,5772,1,1
cold,3,-5,0.8,0.8
"""
STUDY = """goal_deg = 10
[stars]
file = "stars.csv"
budget_days = 70
[grid]
telescope = "hwo-6m-v2"
exposure_s = 7200
visits = [1, 16]
visit_days = 4
seeds = 2
"""


def test_a_list_gives_each_sound_stars_chances_and_names_the_other_rows(tmp_path):
    (tmp_path / "stars.csv").write_text(TABLE)
    with campaign(tmp_path, study=STUDY) as process:
        out, err = finish(process, 3)
    assert "stars.csv, line 4: st_mass is missing" in err and "line 6: st_teff is '-5'" in err
    table = {(row["star"], row["days"]): row for row in rows(tmp_path, "yields.csv")}
    assert len(table) == 4
    assert (table["far", "64"]["hidden"], table["far", "64"]["tilt_chance"]) == ("2", "0")
    assert float(table["'=near", "64"]["tilt_chance"]) > float(table["'=near", "4"]["tilt_chance"])
    spent = [(row["star"], row["days"])
             for row in rows(tmp_path, "budget.csv") if row["for"] == "tilt"]
    assert spent == [("'=near", "64")] and "in 64 days on 1 of the stars" in out
    assert (tmp_path / "study-results/yields.png").stat().st_size > 10000
    with campaign(tmp_path, study=STUDY) as process:
        again, err = finish(process, 3)
    assert "8 done before, 0 to run" in err and again == out


def test_the_forecast_answers_the_same_list_alike_with_no_cluster(tmp_path):
    (tmp_path / "stars.csv").write_text(TABLE)
    with campaign(tmp_path, "--forecast", "--out", "study-results", study=STUDY) as process:
        out, err = finish(process, 3)
    assert "stars.csv, line 4: st_mass is missing" in err and "in 64 days on 1 of the stars" in out
    table = {(row["star"], row["days"]): row for row in rows(tmp_path, "yields.csv")}
    assert (table["far", "64"]["hidden"], table["far", "64"]["tilt_chance"]) == ("2", "0")
    assert float(table["'=near", "64"]["tilt_chance"]) > float(table["'=near", "4"]["tilt_chance"])
    with campaign(tmp_path, "--forecast") as process:
        assert "is for a table of stars" in finish(process, 1)[1]


def test_the_example_gives_each_star_its_own_orbit_and_planets():
    study = read_study(ROOT / "deploy/examples/stars.toml")
    assert (len(study.stars), study.bad_rows) == (60, [])
    alpha_cen_a = dict(study.stars[1].options)
    assert alpha_cen_a["period_days"] == pytest.approx(365.25 * (1.27**3 / 1.06) ** 0.5, abs=0.01)
    drawn = [dict(each) for each in {cell.drawn for cell in study.cells()}]
    assert len(drawn) == 60 * len(study.seeds)
    for key, median in ("inclination_deg", 60), ("obliquity_deg", 90):
        below = sum(each[key] < median for each in drawn)
        assert below / len(drawn) == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize("encoding, gap", [("utf-8-sig", ";"), ("utf-16", "\t"), ("cp1252", ";")])
def test_a_spreadsheets_table_is_read_by_the_columns_that_the_user_names(tmp_path, encoding, gap):
    text = "Étoile;D;ST_TEFF;st_rad;st_mass\r\nbêta;3,5;2886;2;0,5\r\n;;;;\r\n".replace(";", gap)
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    (star,), problems = read_stars(tmp_path / "a.csv", {"name": "Étoile", "distance_pc": "d"})
    assert (star.name, problems) == ("bêta", [])
    assert dict(star.options) == pytest.approx({
        "distance_pc": 3.5, "star_temperature_k": 2886, "star_radius_sun": 2,
        "semi_major_axis_au": 0.5, "period_days": 365.25 / 2})


@pytest.mark.parametrize("old, new, said", [
    ("seeds", "distance_pc = 4\nseeds", "distance_pc: comes from the table"),
    ("7200", "[3600, 7200]", "only visits may have several"),
    ("goal_deg = 10", "", "needs goal_deg"),
    ("[grid]", '[stars.columns]\nmass_sun = "M"\n[grid]', "there is no column m;"),
    ("[grid]", '[stars.columns]\nmass_sum = "M"\n[grid]', "mass_sun"),
])
def test_a_mistake_in_the_study_is_named(tmp_path, old, new, said):
    (tmp_path / "stars.csv").write_text(TABLE)
    (tmp_path / "study.toml").write_text(STUDY.replace(old, new))
    with pytest.raises(palemap.InvalidInput, match=said):
        read_study(tmp_path / "study.toml")


def test_no_other_use_of_a_budget_gives_more():
    draw, costs = random.Random(1), [2, 5, 9]
    for budget in range(0, 40, 3):
        chances = {star: [draw.randrange(5) / 4 for _ in costs] for star in "abcd"}
        choice = best_choice(chances, costs, budget)
        best = max(
            sum(own[k] for own, k in zip(chances.values(), picks) if k is not None)
            for picks in itertools.product([None, 0, 1, 2], repeat=4)
            if sum(costs[k] for k in picks if k is not None) <= budget)
        assert sum(chances[star][k] for star, k in choice.items()) == best
        assert sum(costs[k] for k in choice.values()) <= budget


def test_the_true_share_is_one_sigma_away_at_each_end_of_the_interval():
    for count, total in (0, 8), (3, 8), (100, 100):
        share, *ends = wilson(count, total)
        for end in ends:
            assert (share - end) ** 2 == pytest.approx(end * (1 - end) / total, abs=1e-12)
