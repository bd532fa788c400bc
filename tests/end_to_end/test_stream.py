"""palemap and palemapd together, over real sockets."""
import contextlib
import json
import random
import re
import subprocess
import time

import pytest
from daemons import PATIENCE_S, wait_until
from observations import Observation, assert_same_result, on_a_terminal, palemap


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return Observation.small(tmp_path_factory.mktemp("small"))


@pytest.fixture(scope="module")
def solved(small):
    return small.solve()


@contextlib.contextmanager
def running(daemon, *words, **streams):
    with subprocess.Popen(daemon.client_command(*words), text=True, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def stored(daemon):
    targets = json.loads(daemon.run("status", "--json").stdout)["targets"]
    return sum(int(target["exposures"]) for target in targets)


def objects(text):
    return [json.loads(line) for line in text.splitlines()]


def test_all_23_phases_of_a_year_reach_a_subscriber(start_daemon, tmp_path):
    daemon = start_daemon(listen="tcp://127.0.0.1:*", publish="tcp://127.0.0.1:*")
    year = Observation.simulate(tmp_path, "--noise-scale", 0.3)
    with open(tmp_path / "seen", "w") as seen, running(
            daemon, "watch", "earth", "--json", "--after", 0, "--phases", 23, stdout=seen,
            stderr=subprocess.PIPE) as watch:
        assert "waiting for a target" in watch.stderr.readline()
        final = year.replay(daemon)
        assert watch.wait(PATIENCE_S) == 0

    revisions = objects((tmp_path / "seen").read_text())
    assert [(each["revision"], each["phases_complete"], each["cause"]) for each in revisions] == [
        (phase, phase, "phase") for phase in range(1, 24)]
    assert not revisions[0]["bvls"]["constrained"]
    assert revisions[-1]["bvls"]["constrained"]
    assert revisions[-1]["bvls"]["obliquity_deg"] == pytest.approx(45, abs=5)
    assert_same_result(final, year.solve())

    table = daemon.run("history", "earth", "--truth", year.truth).stdout
    assert re.search(r"(?m)^1 +1 +\d+ +45\.0° +not yet constrained +phase$", table)
    assert re.search(rf"(?m)^23 +23 +\d+ +45\.0° +{final['bvls']['obliquity_deg']:.1f}°", table)


def test_solve_equals_the_daemon_in_both_methods_and_their_errors(start_daemon, small):
    streamed = small.replay(start_daemon(method="all", bootstrap=20), "--wait-for-errors")
    solved = small.solve(method="all", bootstrap=20)
    for method in "bvls", "posterior":
        assert_same_result(streamed, solved, method)
        assert streamed[method]["obliquity_error_deg"] == pytest.approx(
            solved[method]["obliquity_error_deg"], rel=0.02)


def test_the_order_of_arrival_does_not_change_the_result(daemon, small, solved, tmp_path):
    header, *rows = small.lines
    random.Random(1).shuffle(rows)
    for part in range(3):
        final = small.with_lines(tmp_path / "part.csv", [header] + rows[part::3]).replay(daemon)
    assert_same_result(final, solved)


def test_exported_exposures_replay_to_the_same_result(start_daemon, small, tmp_path):
    header, *rows = small.lines
    sources = ['"cam, ""1"""', "=1+1", "é", ""]
    named = small.with_lines(tmp_path / "named.csv", ["source," + header] + [
        f"{sources[i % 4]},{row}" for i, row in enumerate(rows)])
    first = start_daemon()
    original = named.replay(first)
    exported = Observation(tmp_path / "all.csv", tmp_path / "all.toml", None)
    first.run("export", "earth", "--exposures", "--out", exported.log, "--target-out",
              exported.target)

    assert ",'=1+1," in exported.log.read_text()
    printed = first.run("export", "earth", "--exposures", "--out", "-").stdout
    assert printed == exported.log.read_text()
    assert "0 exposures accepted, 730 duplicates" in first.run("replay", *exported.arguments).stderr
    assert_same_result(exported.replay(start_daemon()), original)


def test_bad_and_repeated_rows_fare_alike_in_solve_and_the_daemon(daemon, small, solved, tmp_path):
    lines = small.lines
    conflict = lines[7].split(",")
    conflict[2] = "1e-10"
    spoilt = small.with_lines(tmp_path / "spoilt.csv",
                              lines + [lines[3], ",".join(conflict), "inf" + lines[4][1:]])
    for result in (daemon.run("replay", *spoilt.arguments, "--wait", "--json", check=False),
                   palemap("solve", *spoilt.arguments, "--method", "bvls", "--bootstrap", 0,
                           "--json", code=3)):
        assert result.returncode == 3
        assert "1 duplicate" in result.stderr
        assert "spoilt.csv, line 733: conflict" in result.stderr
        assert "spoilt.csv, line 734: time" in result.stderr
        assert_same_result(json.loads(result.stdout), solved)


def test_rows_from_a_pipe_are_stored_while_it_stays_open(daemon, small):
    lines = small.lines
    with running(daemon, "replay", "-", "--target", small.target, stdin=subprocess.PIPE) as replay:
        for count, text in enumerate([lines[0] + lines[1] + lines[2][:9], lines[2][9:]], 1):
            replay.stdin.write(text)
            replay.stdin.flush()
            wait_until(lambda: stored(daemon) == count, "the row to be stored")
        replay.stdin.close()
        assert replay.wait(PATIENCE_S) == 0


def test_the_rows_above_a_break_in_the_log_are_kept(daemon, small, tmp_path):
    broken = small.with_lines(tmp_path / "broken.csv", small.lines[:51] + ["x" * 2**21])
    result = daemon.run("replay", *broken.arguments, check=False)
    assert result.returncode == 1 and "line 52" in result.stderr
    assert stored(daemon) == 50


def test_a_paced_replay_shows_progress_and_is_not_held_up_by_a_stray_time(daemon, small, tmp_path):
    lines = small.lines
    stray = "2500000" + lines[9][7:]
    paced = small.with_lines(tmp_path / "paced.csv", lines[:9] + [stray] + lines[9:])
    started = time.monotonic()
    shown = on_a_terminal(daemon.client_command("replay", *paced.arguments, "--speed", 365 * 86400))
    assert 1 < time.monotonic() - started < 60  # Uncut, the stray's 106 years would take 106 s.
    assert len(set(re.findall(r"\] (\d+)%", shown))) > 1
    assert stored(daemon) == 731


def test_a_wrong_unit_is_refused_before_anything_is_registered(daemon, small, tmp_path):
    wrong = small.changed(tmp_path / "wrong.toml", flux_unit="apparent_albedo")
    result = daemon.run("replay", *wrong.arguments, check=False)
    assert result.returncode == 1 and "flux_unit" in result.stderr
    assert "no targets" in daemon.run("status").stdout


def test_a_live_simulation_sends_what_its_log_would_hold(daemon, tmp_path):
    log = Observation.simulate(tmp_path, "--days", 3)
    assert "69 exposures accepted" in daemon.run("simulate", "--days", 3).stderr
    assert "0 exposures accepted, 69 duplicates" in daemon.run("replay", *log.arguments).stderr
    assert daemon.run("simulate", "--days", 3, "--seed", 2, check=False).returncode == 3


def test_a_wrong_period_is_corrected_with_nothing_resent(daemon, small, solved, tmp_path):
    before = small.changed(tmp_path / "wrong.toml", spin_period_hours=31.0).replay(daemon)
    assert "palemap correct" in daemon.run("replay", *small.arguments, check=False).stderr
    misspelt = small.changed(tmp_path / "misspelt.toml", name="eart")
    assert daemon.run("correct", "--target", misspelt.target, check=False).returncode == 1

    daemon.run("correct", "--target", small.target, "--wait")
    assert_same_result(json.loads(daemon.run("get", "earth", "--json").stdout), solved)
    kept = daemon.run("get", "earth", "--revision", before["revision"], "--json")
    assert json.loads(kept.stdout) == before


def test_retract_takes_julian_dates_and_iso_times(daemon, small):
    daemon.run("replay", *small.arguments)
    one = ["retract", "earth", "--time", small.lines[100].split(",")[0]]
    assert daemon.run(*one, "--source", "other", check=False).returncode == 1
    assert "retracted 1 exposure\n" in daemon.run(*one).stdout
    week = daemon.run("retract", "earth", "--from", "2026-01-01T00:00", "--to", "2026-01-08T00:00")
    assert "retracted 14 exposures" in week.stdout
    assert stored(daemon) == 715
    assert "earth: sound; 715 exposures" in daemon.run("verify").stdout


def test_a_backup_goes_where_the_user_stands(daemon, small, tmp_path):
    daemon.run("replay", *small.arguments)
    assert "backup 1 " in daemon.run("backup", "copy", cwd=tmp_path).stdout
    assert list((tmp_path / "copy").iterdir())


def test_keys_from_keygen_open_a_daemon_that_requires_them(start_daemon, tmp_path):
    for stem in "server", "client":
        palemap("keygen", tmp_path / stem)
    palemap("keygen", tmp_path / "client", code=1)
    daemon = start_daemon(listen="tcp://127.0.0.1:*", key=tmp_path / "server.key",
                          allow=tmp_path / "client.pub")
    status = daemon.run("status", "--key", tmp_path / "client.key", "--server-key",
                        tmp_path / "server.pub")
    assert "no targets" in status.stdout


def test_history_watch_and_export_give_the_stored_revisions(daemon, small, tmp_path):
    final = small.replay(daemon)
    revisions = objects(daemon.run("history", "earth", "--json", "--maps").stdout)
    assert [each["revision"] for each in revisions] == list(range(1, final["revision"] + 1))
    assert objects(daemon.run("watch", "earth", "--json", "--phases", 1).stdout) == [final]

    daemon.run("export", "earth", "--revision", 2, "--out", tmp_path / "second.json")
    assert json.loads((tmp_path / "second.json").read_text()) == revisions[1]
    for name, start in [("a.png", b"\x89PNG"), ("a.fits", b"SIMPLE"), ("a.html", b"<!"),
                        ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]:
        daemon.run("export", "earth", "--out", tmp_path / name, "--truth", small.truth)
        assert (tmp_path / name).read_bytes().startswith(start)

    for name, reason in [("a.csv", "--panel needs an --out"), ("a.pdf", 'no panel "lava"; it has')]:
        result = daemon.run("export", "earth", "--panel", "lava", "--out", tmp_path / name,
                            check=False)
        assert result.returncode != 0 and reason in result.stderr
    result = daemon.run("export", "mars", "--out", tmp_path / "mars.png", check=False)
    assert result.returncode == 1 and "mars" in result.stderr
    assert not (tmp_path / "mars.png").exists()


def test_without_a_daemon_every_command_soon_says_how_to_start_one(make_daemon, small, tmp_path):
    absent = make_daemon()
    absent.endpoint = absent.flags["listen"]
    commands = [["status"], ["watch", "earth"], ["get", "earth"], ["simulate", "--days", 1],
                ["replay", "-", "--target", small.target],
                ["export", "earth", "--out", tmp_path / "map.png"]]
    with contextlib.ExitStack() as stack:
        processes = [stack.enter_context(running(absent, *words, stdin=subprocess.PIPE,
                                                 stderr=subprocess.PIPE)) for words in commands]
        for process in processes:
            assert process.wait(30) == 1
            message = process.stderr.read()
            assert absent.endpoint in message and "palemapd --data" in message


def test_history_shows_the_progress_of_a_posterior_that_is_not_yet_constrained(start_daemon):
    daemon = start_daemon(method="all")
    daemon.run("simulate", "--name", "earth", "--days", 10, "--no-spectra", "--wait")
    fit = json.loads(daemon.run("get", "earth", "--json").stdout)["posterior"]
    percent = int(100 * fit["axis_probability"])
    assert f"not yet: {percent} % near the best axis" in daemon.run("history", "earth").stdout
    summary = daemon.run("get", "earth").stdout
    assert f"{percent} % of the probability" in summary and "does not apply" in summary
