"""A body that a moving observer sees on a few nights of 40 years, on no absolute scale."""
import csv
import io
import json
import math
import tomllib

import pytest
from wire import Wire

TARGET = """
name = "rock"
epoch = 2445000.5
geometry = "vectors"
flux_unit = "relative"
time_at = "earth"
time_scale = "utc"
[star]
ra_deg = 101.25
dec_deg = -16.5
[planet]
spin_period_hours = 5.27
[[band]]
name = "V"
[[band]]
name = "R"
"""
VECTORS = [f"{end}_{axis}" for end in ("star", "observer") for axis in "xyz"]
NIGHTS, PER_NIGHT = 40, 3


def rows():
    for night in range(NIGHTS):
        star, observer = 2.1 * night, 2.1 * night + 0.3
        for k in range(PER_NIGHT):
            vectors = [2 * math.cos(star), 2 * math.sin(star), 0.1 + k / 1e4]
            vectors += [1.2 * math.cos(observer), 1.2 * math.sin(observer), 0.2]
            yield {
                "time": 2445003.5 + 365.25 * night + k / 24,
                "source": f"night {night}, \"Å\"",
                **dict(zip(VECTORS, vectors)),
                "V": (night + 1) * (1 + k / 7), "V_err": 0.01 * (night + 1),
                "R": 3e-9 * (1 + k / 9), "R_err": 3e-11,
            }


def write_log(path, table, without=()):
    with open(path, "w") as file:
        writer = csv.DictWriter(file, list(table[0]))
        writer.writeheader()
        writer.writerows({**row, **dict.fromkeys(without, "")} for row in table)
    return path


def exported(daemon, *flags):
    text = daemon.run("export", "rock", "--exposures", "--out", "-", *flags).stdout
    return [
        {name: cell if name == "source" else float(cell) for name, cell in row.items() if cell}
        for row in csv.DictReader(io.StringIO(text))
    ]


@pytest.fixture
def target(tmp_path):
    path = tmp_path / "rock.toml"
    path.write_text(TARGET)
    return path


def test_all_of_it_outlasts_merging_a_crash_a_correction_and_the_export(daemon, target, tmp_path):
    table, log = list(rows()), tmp_path / "log.csv"
    daemon.run("replay", write_log(log, table, ["R", "R_err"]), "--target", target)
    daemon.kill()
    said = daemon.start().run("replay", write_log(log, table, ["V", "V_err"]), "--target", target)
    assert "bands added by 120 rows" in said.stderr
    target.write_text(TARGET.replace('"utc"', '"tt"').replace("5.27", "5.28"))
    daemon.run("correct", "--target", target)
    daemon.stop()
    daemon.start()
    assert exported(daemon, "--target-out", tmp_path / "out.toml") == table
    given, written = (tomllib.loads(path.read_text()) for path in (target, tmp_path / "out.toml"))
    for key in ("geometry", "flux_unit", "time_at", "time_scale", "star", "band"):
        assert written[key] == given[key]
    assert "orbit" not in written
    assert "orbits" not in json.loads(daemon.run("status", "--json").stdout)["targets"][0]
    again = daemon.run("replay", write_log(log, table), "--target", target)
    assert "120 duplicates" in again.stderr

    table[4]["observer_z"] += 1e-6
    conflict = daemon.run("replay", write_log(log, table), "--target", target, check=False)
    assert "another value of observer_z" in conflict.stderr
    replaced = daemon.run("replay", log, "--target", target, "--replace").stderr
    assert "1 exposure replaced by 1, 119 unchanged" in replaced
    assert (exported(daemon), Wire(daemon).problems()) == (table, [])


def test_forty_years_sent_at_once_are_not_solved_for_each_phase(daemon, target, tmp_path):
    daemon.run("replay", write_log(tmp_path / "log.csv", list(rows())), "--target", target)
    assert Wire(daemon).final("rock").exposures == NIGHTS * PER_NIGHT
    history = Wire(daemon).history(target="rock").estimates
    assert [each.cause for each in history] == ["phase", "flush"]
