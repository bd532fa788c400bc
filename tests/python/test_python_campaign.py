"""Campaigns on real Dask clusters on loopback, with the real program."""
import contextlib
import csv
import json
import math
import os
import signal
import subprocess
import sys

import palemap
import psutil
import pytest
from daemons import BIN, PATIENCE_S, ROOT, wait_until
from palemap.campaign._cell import Score, score
from palemap.campaign._journal import Journal
from palemap.campaign._study import Cell, read_study
from palemap.campaign._summary import summarise, verdict
from palemap.messages import Truth

STUDY = """
method = "bvls"
bootstrap = 3
goal_deg = 5
[grid]
distance_pc = [2, 4]
obliquity_deg = 60
exposure_s = 13000
eccentricity = 0
seeds = 2
"""


@contextlib.contextmanager
def started(*arguments, programs=BIN, **options):
    """Python in a process group of its own, all of which is ended afterwards."""
    environment = os.environ | {"PALEMAP_BIN": str(programs)}
    command = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, env=environment, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def campaign(folder, *flags, study=STUDY, **options):
    (folder / "study.toml").write_text(study)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return started("palemap.campaign", "study.toml", *flags, cwd=folder, **pipes, **options)


def finish(process, status=0):
    out, err = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == status and "Traceback" not in err, err
    return out, err


def stalling_program(folder, arguments):
    """A palemap that, given those arguments, leaves the file `stalled` and hangs."""
    script = folder / "palemap"
    script.write_text(
        f'#!/bin/sh\ncase "$*" in {arguments}) touch {folder}/stalled; exec sleep 600;; esac\n'
        f'exec {BIN}/palemap "$@"\n'
    )
    script.chmod(0o755)
    return folder


def rows(folder, name):
    return list(csv.DictReader((folder / "study-results" / name).read_text().splitlines()))


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    with campaign(folder, "--workers=1") as process:
        printed, progress = finish(process)
    assert "4/4" in progress and "rms miss" in printed and "met at distance_pc = 2" in printed
    return folder


@contextlib.contextmanager
def scheduler(folder):
    place = folder / "scheduler.json"
    flags = ["--host=127.0.0.1", "--port=0", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    with started("distributed.cli.dask_scheduler", *flags, "--scheduler-file", place) as process:
        text = wait_until(lambda: place.exists() and place.read_text(), "the scheduler")
        yield json.loads(text)["address"], process


def worker(address, folder, programs=BIN):
    flags = ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
    flags += ["--dashboard-address=127.0.0.1:0", "--local-directory", folder]
    return started("distributed.cli.dask_worker", address, *flags, programs=programs)


def test_a_cell_is_what_the_program_gives_by_hand(undisturbed, tmp_path):
    flags = ["--distance-pc=4", "--obliquity-deg=60", "--exposure-s=13000", "--seed=2"]
    subprocess.run([BIN / "palemap", "simulate", *flags, "--out", tmp_path / "a.csv"], check=True)
    fit = palemap.solve(tmp_path / "a.csv", tmp_path / "a.toml", method="bvls", bootstrap=3).bvls
    cell = rows(undisturbed, "cells.csv")[3]
    assert (cell["distance_pc"], cell["seed"]) == ("4", "2")
    assert float(cell["miss_deg"]) == pytest.approx(fit.obliquity_deg - 60)
    assert float(cell["stated_error_deg"]) == pytest.approx(fit.obliquity_error_deg)
    near, far = (float(row["map_correlation"]) for row in rows(undisturbed, "summary.csv"))
    assert near > far > 0.4
    assert (undisturbed / "study-results/summary.png").read_bytes().startswith(b"\x89PNG")


def test_killing_one_of_two_workers_in_mid_cell_changes_no_number(undisturbed, tmp_path):
    with scheduler(tmp_path) as (address, _):
        with worker(address, tmp_path, stalling_program(tmp_path, "solve*")) as doomed:
            with campaign(tmp_path, "--scheduler", address) as process:
                wait_until((tmp_path / "stalled").exists, "the first worker to be in a cell")
                with worker(address, tmp_path):
                    journal = tmp_path / "study-results/journal.jsonl"
                    wait_until(journal.read_text, "the second worker to finish a cell")
                    os.killpg(doomed.pid, signal.SIGKILL)
                    finish(process)
    for name in ("cells.csv", "summary.csv"):
        assert rows(tmp_path, name) == rows(undisturbed, name)


def test_an_interrupted_campaign_resumes_and_a_failed_cell_costs_no_other(undisturbed, tmp_path):
    journal = tmp_path / "study-results/journal.jsonl"
    programs = stalling_program(tmp_path, "*pc=4*seed=2*")
    with campaign(tmp_path, "--workers=2", programs=programs) as process:
        wait_until(lambda: journal.exists() and journal.read_text().count("\n") == 3, "three cells")
        os.killpg(process.pid, signal.SIGINT)  # As a terminal sends Ctrl-C.
        assert "the same command resumes" in finish(process, 130)[1]

    wider = STUDY.replace("eccentricity = 0", "eccentricity = [0, 1]")  # 1 is no closed orbit.
    with campaign(tmp_path, study=wider) as process:
        _, progress = finish(process, 1)
    assert "8 cells: 3 done before, 5 to run" in progress and "4 of 8 cells failed" in progress
    cells = rows(tmp_path, "cells.csv")
    assert [row for row in cells if row["eccentricity"] == "0"] == rows(undisturbed, "cells.csv")
    assert all("eccentricity" in row["failure"] for row in cells if row["eccentricity"] == "1")


MISSION = """
goal_deg = 10
[grid]
telescope = ["mine.toml", "hwo-6m"]
preset = "earth"
distance_pc = 4
visits = 3
visit_days = 2
exposure_s = 7200
no_spectra = true
spin_period_search_hours = [20, 30]
seeds = 1
[draw]
theta_s_deg = [0, 360]
"""


def test_a_campaign_takes_the_simulators_options_and_notices_a_changed_telescope(tmp_path):
    telescope = (ROOT / "deploy/examples/telescopes/hwo-6m.toml").read_text()
    (tmp_path / "mine.toml").write_text(telescope)
    with campaign(tmp_path, study=MISSION) as process:
        finish(process)
    built_in, mine = rows(tmp_path, "cells.csv")
    assert mine == built_in | {"telescope": "mine.toml"}
    assert (mine["searched"], mine["sea"]) == ("True", "True")
    # The telescope and the preset set these, and the campaign's own defaults must not.
    assert not {"aperture_m", "obliquity_deg", "cloud_cover"} & mine.keys()

    (tmp_path / "mine.toml").write_text(telescope.replace("aperture_m = 6", "aperture_m = 1"))
    with campaign(tmp_path, study=MISSION) as process:
        _, progress = finish(process, 1)
    assert "1 done before, 1 to run" in progress
    assert "never leaves the inner working angle" in progress


PLANNED = """
[grid]
plan = "axis"
replan = [false, true]
inclination_deg = 60
noise_scale = 0.2
days = 200
visits = 2
visit_days = 2
seeds = 1
"""


def test_a_planned_cell_is_observed_when_the_planner_says(tmp_path):
    spy = tmp_path / "palemap"
    spy.write_text(f'#!/bin/sh\necho "$*" >> {tmp_path}/calls\nexec {BIN}/palemap "$@"\n')
    spy.chmod(0o755)
    with campaign(tmp_path, "--workers=1", study=PLANNED, programs=tmp_path) as process:
        finish(process)
    calls = (tmp_path / "calls").read_text().splitlines()
    plans = [call for call in calls if call.startswith("plan")]
    assert sorted(".csv" in call for call in plans) == [False, False, True]
    assert all("--noise-scale=0.2" in call and "2461241.5" in call for call in plans)
    assert ["--schedule" in call for call in calls if "--truth" in call] == [True, True]


def test_the_local_cluster_listens_on_loopback_only(tmp_path):
    programs = stalling_program(tmp_path, "solve*")
    with campaign(tmp_path, "--workers=2", programs=programs) as process:
        wait_until((tmp_path / "stalled").exists, "a cell to start")
        sockets = psutil.Process(process.pid).connections()
    listening = [each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN]
    assert len(listening) >= 3 and set(listening) == {"127.0.0.1"}


def test_a_missing_program_stops_the_campaign_at_once(tmp_path):
    with campaign(tmp_path, programs=tmp_path) as process:
        assert "the program `palemap` is not in" in finish(process, 1)[1]


def test_the_journal_outlives_a_torn_line_and_forgets_failures_and_other_versions(tmp_path):
    a, b, c, d = (Cell((("distance_pc", 5.0),), seed, "earth", "bvls", 0) for seed in range(4))
    path = tmp_path / "journal.jsonl"
    with contextlib.closing(Journal(path)) as journal:
        journal.append(a, Score(miss_deg=1 / 3), "1")
        journal.append(b, Score(failure="no"), "1")
        journal.append(c, Score(miss_deg=2), "0")
        with pytest.raises(palemap.Error, match="another campaign"):
            Journal(path)
    path.write_text(path.read_text() + '{"version": "1", "ce')
    with contextlib.closing(Journal(path)) as journal:
        assert journal.read("1") == {a: Score(miss_deg=1 / 3)}
        journal.append(d, Score(miss_deg=4), "1")
        assert list(journal.read("1")) == [a, d]


def summary_of(*scores):
    (summary,) = summarise({Cell((), n, "", "", 0): each for n, each in enumerate(scores)}).values()
    return summary


def test_a_summary_counts_the_unconstrained_years_too():
    summary = summary_of(
        Score(True, 0, 1.0, 3.0, True, True, 0.5), Score(False, 0, 9.0, -4.0, False, True, 0.1),
        Score(failure="lost"),
    )
    rms = math.sqrt(12.5)
    assert summary[:10] == pytest.approx((3, 1, 2, 0.5, rms, 3.5 / (2 * rms), 5, 0.5, 1, 0.3))


def test_wrong_answers_are_counted_among_constrained_fits_and_find_nothing():
    truth = Truth(obliquity_deg=30, theta_s_deg=359, spin_period_hours=24, glint=True, map=None,
                  surfaces=[], albedo=None, cloud=None, winter_minus_summer=None)

    def scored(constrained, obliquity, theta_s, period):
        fit = {"constrained": constrained, "obliquity_deg": obliquity, "obliquity_error_deg": 2,
               "theta_s_deg": theta_s, "theta_s_error_deg": 2}
        search = {"period_hours": period, "error_hours": 0.01}
        estimate = palemap.Estimate.from_json(json.dumps({"posterior": fit, "spin_search": search}))
        return score(estimate, estimate.posterior, truth)

    scores = [scored(True, 37, 3, 24.1), scored(True, 42, 359, 12), scored(True, 30, 350, 24),
              scored(False, 90, 359, 24)]
    assert [each.wrong for each in scores] == [False, True, True, None]
    assert scores[3].axis_miss_deg == pytest.approx(60)
    cells = {Cell((), seed, "", "", 0): each for seed, each in enumerate(scores)}
    summary = summarise(cells, goal_deg=10)[()]
    assert (summary.wrong, summary.day_found, summary.obliquity_found) == (2, 0.75, 0.5)


def test_the_goal_is_crossed_on_a_power_law_and_is_not_met_with_years_missing():
    curve = [(x, summary_of(Score(miss_deg=20 / x**2))) for x in (1, 4, 8)]
    assert verdict(curve, "x", 5) == "met at x = 4, 8; crossed near 2"
    assert verdict(curve, "x", 0.1) == "met at no x of the grid"
    curve[1] = (4, summary_of(Score(miss_deg=0.1), Score(constrained=False)))
    assert verdict(curve, "x", 5) == "met at x = 8"


@pytest.mark.parametrize("text, reason", [
    ("[grid]\nseeds = 1\napperture_m = 2", "'grid.apperture_m'; did you mean 'aperture_m'"),
    ("seeds = 1\n[grid]", r"seeds: it belongs under \[grid\]"),
    ("[grid]\nseeds = 1\ngoal_deg = 5", "grid.goal_deg: it belongs at the top"),
    ("[grid]\nseeds = 1\ncloud_cover = 45", "grid.cloud_cover: 45 is not a number from 0 to 1"),
    ("[grid]\nseeds = 1\ndistance_pc = [5, nan]", "nan is not a number"),
    ("[grid]\nseeds = [1, 1]", "1 is listed twice"),
    ("[grid]\nseeds = 1\naperture_m = []", "the list is empty"),
    ("[grid]\nseeds = 999999\naperture_m = [1, 2]", "1,999,998 cells; the limit"),
    ("[grid]", "grid.seeds: is missing"),
    ('method = "all"\n[grid]\nseeds = 1', "it can be posterior, bvls"),
    ("[grid]\nseeds = ", "line 2"),
    ("[grid]\nseeds = 1\nvisits = 2.5", "grid.visits: 2.5 is not a whole number"),
    ("[grid]\nseeds = 1\nplan = 'axis'", "grid.plan: needs visits and visit_days"),
    ("[grid]\nseeds = 1\nno_spectra = 1", "neither true nor false"),
    ("[grid]\nseeds = 1\npreset = 'mars'", "it can be none, earth"),
    ("[grid]\nseeds = 1\nspin_period_search_hours = 24", "is not a range"),
    ("[grid]\nseeds = 1\ntelescope = 'big.toml'", "grid.telescope: there is no file"),
    ("[grid]\nseeds = 1\nconnect = 'there'", "unknown key 'grid.connect'"),
    ("[grid]\nseeds = 1\nseasons = 1\n[draw]\nseasons = [0, 1]", r"is under \[grid\] too"),
])
def test_a_bad_campaign_file_names_the_key(tmp_path, text, reason):
    (tmp_path / "bad.toml").write_text(text + "\n")
    with pytest.raises(palemap.InvalidInput, match=f"bad.toml: .*{reason}"):
        read_study(tmp_path / "bad.toml")


def test_the_example_asks_for_an_aperture_at_10_pc():
    study = read_study(ROOT / "deploy/examples/aperture.toml")
    assert (study.against, study.goal_deg, study.grid["distance_pc"]) == ("aperture_m", 5, [10])
