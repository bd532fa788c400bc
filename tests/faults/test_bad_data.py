"""Exposures that are wrong, though nothing in them says so."""
import json
import subprocess

import pytest
from daemons import BIN
from wire import Exposure, Planet, Wire

# A window ends on day 9 of each ten, so phase k's revision has 8 · (10 k + 9) exposures.
ORBIT = [("phase", 8 * (10 * k + 9)) for k in range(6)]


def changed(exposure, days=0, source="", brighter=1):
    copy = Exposure()
    copy.CopyFrom(exposure)
    copy.time += days
    copy.source = source
    copy.flux[1] *= brighter
    return copy


def story(wire, name="p"):
    wire.settled(name)
    return [(e.cause, e.exposures) for e in wire.history(target=name).estimates]


def axis(fit):
    return fit.obliquity_deg, fit.theta_s_deg


def test_a_timestamp_years_ahead_stops_no_later_phase_even_across_a_restart(daemon, planet):
    stray = changed(planet.exposures[100], days=5 * 365)
    planet.feed(Wire(daemon), slice(100))
    assert Wire(daemon).send(target="p", exposures=[stray]).accepted == 1
    assert story(Wire(daemon)) == ORBIT[:1]
    daemon.kill()
    wire = Wire(daemon.start())
    planet.feed(wire)
    assert story(wire) == ORBIT
    assert wire.stored("p") == [*planet.exposures, stray]

    daemon.run("retract", "p", "--time", repr(stray.time))
    assert wire.stored("p") == planet.exposures
    assert (wire.final("p").exposures, wire.problems()) == (480, [])


def test_a_timestamp_years_ahead_does_not_mislead_the_period_search(daemon, tmp_path):
    flags = ["--spin-period-hours", 26.5, "--spin-period-search-hours", 18, 34]
    planet, wire = Planet(tmp_path, "p", *flags), Wire(daemon)
    planet.feed(wire)
    clean = wire.final("p").spin_search
    assert abs(clean.period_hours - 26.5) < 4 * clean.error_hours
    wire.send(target="p", exposures=[changed(planet.exposures[100], days=50 * 365)])
    found = wire.final("p").spin_search
    assert found.period_hours == pytest.approx(clean.period_hours, abs=clean.error_hours)
    assert found.error_hours == pytest.approx(clean.error_hours, rel=0.3)


def test_other_values_are_a_conflict_until_the_first_are_retracted(daemon, planet):
    wire, first = Wire(daemon), planet.exposures[100]
    planet.feed(wire)
    second = changed(first, brighter=1.01)
    reply = wire.send(target="p", exposures=[planet.exposures[99], second])
    assert (reply.duplicates, [(r.index, r.conflict) for r in reply.refused]) == (1, [(1, True)])
    assert wire.stored("p") == planet.exposures

    wire.final("p")
    daemon.run("retract", "p", "--time", repr(first.time))
    assert story(wire)[-1] == ("retraction", 479)
    daemon.kill()
    wire = Wire(daemon.start())
    assert wire.send(target="p", exposures=[second]).accepted == 1
    assert wire.stored("p") == [*planet.exposures[:100], second, *planet.exposures[101:]]
    assert wire.problems() == []


@pytest.mark.parametrize("error", ["1e30", "1e-30"])
def test_an_absurd_error_is_refused_by_its_row_and_column(daemon, planet, tmp_path, error):
    rows = [line.split(",") for line in planet.log.read_text().splitlines() if line[0] != "#"]
    rows[100][rows[0].index("b555_err")] = error
    log = tmp_path / "log.csv"
    log.write_text("".join(",".join(row) + "\n" for row in rows))
    solve = [BIN / "palemap", "solve", log, "--target", planet.file, "--method", "bvls"]
    solved = subprocess.run([*solve, "--bootstrap", "0"], capture_output=True, text=True)
    assert solved.returncode == 3 and "log.csv, line 101: b555_err: is 1e" in solved.stderr

    wire, exposure = Wire(daemon), changed(planet.exposures[99])
    planet.feed(wire, slice(20))
    exposure.error[1] = float(error)
    refused = wire.send(target="p", exposures=[planet.exposures[98], exposure]).refused
    assert [(each.index, each.field) for each in refused] == [(1, "b555_err")]


def test_a_cosmic_ray_is_flagged_and_kept_and_moves_neither_axis(start_daemon, free_planet):
    daemon = start_daemon(method="all")
    wire, ray = Wire(daemon), changed(free_planet.exposures[200], source="hit", brighter=1e4)
    free_planet.feed(wire)
    clean = wire.final("p")
    assert wire.send(target="p", exposures=[ray]).accepted == 1
    hit = wire.final("p")
    assert (hit.exposures, ray in wire.stored("p")) == (481, True)
    assert [(o.time, o.source, o.band) for o in hit.outliers] == [(ray.time, "hit", "b555")]
    assert axis(hit.bvls) == pytest.approx(axis(clean.bvls), abs=0.05)
    assert axis(hit.posterior) == pytest.approx(axis(clean.posterior), abs=0.05)
    assert "far from the rest" in daemon.run("get", "p").stdout
    assert json.loads(daemon.run("get", "p", "--json").stdout)["outliers"][0]["source"] == "hit"
