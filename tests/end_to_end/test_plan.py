"""palemap plan, from files and from a daemon."""
import csv
import json
import statistics

import pytest
from observations import Observation, palemap

EPOCH = 2461041.5
NEXT = ["--visits", 3, "--visit-days", 2]


@pytest.fixture(scope="module")
def begun(tmp_path_factory):
    """Two visits in the first hundred days."""
    folder = tmp_path_factory.mktemp("begun")
    return Observation.simulate(folder, "--visits", 2, "--visit-days", 2, "--days", 100,
                                "--inclination-deg", 50, "--noise-scale", 0.2)


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_a_plan_from_no_data_is_a_schedule_for_the_simulator(begun, tmp_path, form):
    plan = palemap("plan", "--target", begun.target, *NEXT, *form)
    assert "the noise is that of the paper's" in plan.stderr
    (tmp_path / "plan").write_text(plan.stdout)
    log = palemap("simulate", "--schedule", tmp_path / "plan", "--out", "-").stdout
    rows = list(csv.reader(line for line in log.splitlines() if not line.startswith("#")))
    assert len(rows) == 1 + 3 * 2 * 23


def test_the_daemon_and_the_files_give_the_same_plan_after_the_log(begun, daemon):
    plan = json.loads(palemap("plan", *begun.arguments, *NEXT, "--json").stdout)
    assert plan["noise"] == "log" and len(plan["visits"]) == 3
    assert plan["visits"][0]["start"] >= EPOCH + 76 - 1e-6
    daemon.run("replay", *begun.arguments)
    assert json.loads(daemon.run("plan", "--name", "earth", *NEXT, "--json").stdout) == plan


@pytest.mark.parametrize("words, code, reason", [
    (["--visits", 100, "--visit-days", 4], 1, "--visits: 100 of 4 days do not fit"),
    (["--visits", 0, "--visit-days", 4], 1, "--visits: is 0"),
    (["--visits", 3, "--visit-days", 0.01], 1, "--visit-days: is shorter than one exposure"),
    ([*NEXT, "--telescope", "hwo-6m", "--distance-pc", 40], 1, "never leaves the inner working"),
    ([*NEXT, "--window", EPOCH, EPOCH + 9], 1, "--window: is over by the end of the log"),
    ([*NEXT, "--window", 61041, 61400], 1, "days from the target's epoch"),
    ([*NEXT, "--name", "earth"], 2, "leave out the files"),
])
def test_an_impossible_request_says_why(begun, words, code, reason):
    assert reason in palemap("plan", *begun.arguments, *words, code=code).stderr


def test_a_forecast_gives_the_error_that_a_solve_does_and_names_what_cannot_be_seen(tmp_path):
    options = "--inclination-deg 50 --pressure-bar 1 --visits 12 --visit-days 3"
    fit = Observation.simulate(tmp_path, *options.split()).solve(method="posterior")["posterior"]
    lines = ["# Ten draws", *(f"{options} --seed={seed}" for seed in range(10)), ""]
    (tmp_path / "planets").write_text("\n".join([*lines, '--inner-working-angle-mas "900"']))
    *seen, hidden = map(json.loads, palemap("forecast", tmp_path / "planets").stdout.splitlines())
    error = statistics.median(outcome["obliquity_error_deg"] for outcome in seen)
    assert len(seen) == 10 and 0.6 < error / fit["obliquity_error_deg"] < 1.6
    assert "never leaves the inner working angle" in hidden["refusal"]


@pytest.mark.parametrize("text, reason", [
    ("\n--seed 1 --visit 3", 'line 2: "--visit" is no option'),
    ("--visits", "line 1: --visits needs N"),
    ("--visits many", "line 1: --visits"),
    ("--seed 1\n--telescope hwo-6m-v2", "must have the same bands"),
    ("# Nothing", "lists no planet"),
])
def test_a_forecast_names_the_mistake_in_its_file(tmp_path, text, reason):
    (tmp_path / "planets").write_text(text)
    assert reason in palemap("forecast", tmp_path / "planets", code=1).stderr
