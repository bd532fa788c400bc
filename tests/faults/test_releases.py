"""A store, a backup and the Python client of each release, against today's daemon.

In each release-*.tar.gz, `store` was left by SIGKILL, with tables and a write-ahead log. `said`
holds that daemon's last replies to `history` and `exposures` for the target "old".

That of 1.1.0 has pruned revisions, two retractions and an error of 1e30. Its target "searched" was
left with the period of its first band alone.
"""
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from daemons import BIN, PATIENCE_S, ROOT
from store_files import flip_bit, headers, largest, restore
from wire import Error, Reply, Wire

COMMITS = {"1.0.0": "b886998", "1.1.0": "eefe080"}
OLD_PROGRAM = """
import sys
import numpy as np
import palemap

release, source, endpoint, log, target = sys.argv[1:]
assert palemap.__file__.startswith(source) and palemap.__version__ == release
client, rows = palemap.Client(endpoint), np.genfromtxt(log, delimiter=",", names=True)
revisions = [each.revision for each in client.history("old", maps=True)]
assert revisions == {"1.0.0": [1, 2, 3], "1.1.0": [3, 4]}[release]
assert client.get("old").posterior.map.layers["land"].value.size == 48

name = client.register(target)
watched = client.watch(name, after_revision=0, timeout=100)
table = {column: rows[column][:160] for column in rows.dtype.names}
assert client.send(name, table).accepted == 160
assert client.send(name, table).duplicates == 160
estimate = client.wait(name, errors=True)
assert estimate.exposures == 160 and estimate.posterior.map.layers["land"].value.size == 48
assert [next(watched).exposures for _ in range(3)] == [72, 152, 160]
assert client.retract(name, rows["time"][0], rows["time"][9]) == 10
assert client.status(name).targets[0].exposures == 150
if release != "1.0.0":
    assert client.undo_retraction(name) == 10
    assert client.retract(name, 0, 1e7, dry_run=True) == 160
    client.prune(name, keep=1, retracted=True)
    client.remove(name)
try:
    client.get("none")
    sys.exit("no exception")
except palemap.UnknownTarget:
    pass
"""


@pytest.fixture(params=COMMITS)
def release(request):
    return request.param


@pytest.fixture
def old(tmp_path, release):
    with tarfile.open(Path(__file__).with_name(f"release-{release}.tar.gz")) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def said(old, kind):
    return getattr(Reply.FromString((old / "said" / kind).read_bytes()), kind)


@pytest.mark.parametrize("from_backup", [False, True])
def test_its_store_and_its_backup_open_whole_and_take_the_new_requests(
    old, start_daemon, from_backup
):
    if from_backup:
        assert restore(old / "backups", old / "restored").returncode == 0
    wire = Wire(start_daemon(data=old / ("restored" if from_backup else "store")))
    exposures = list(said(old, "exposures").exposures)
    assert wire.history(target="old", maps=True) == said(old, "history")
    assert (wire.stored("old"), wire.problems()) == (exposures, [])

    before = wire.status(target="old").targets[0]
    assert wire.ask(revision_exposures={"target": "old"}).error.code == Error.PRUNED
    wire.final("old")
    number = wire.retract(target="old", first_time=0, last_time=exposures[4].time).retraction
    assert number == before.last_retraction + 1
    without = wire.final("old").revision
    assert wire.undo_retraction(target="old", retraction=number).restored == 5
    latest = wire.final("old")
    assert list(wire.revision_exposures(target="old", revision=without).exposures) == exposures[5:]
    pruned = wire.prune(target="old", keep_revisions=1).revisions
    assert pruned == latest.revision - before.pruned_revisions - 1
    assert (wire.stored("old"), wire.problems()) == (exposures, [])
    assert wire.backup(directory=str(old / "backups")).backup == 2
    assert (old / "backups/FORMAT").read_text() == "palemap backup format 2\n"
    assert restore(old / "backups", old / "first", "--backup", 1).returncode == 0


def test_its_store_is_marked_so_that_it_will_not_open_it_again(old, start_daemon):
    assert (old / "store/FORMAT").read_text() == "palemap store format 1\n"
    start_daemon(data=old / "store")
    assert (old / "store/FORMAT").read_text() == "palemap store format 2\n"


@pytest.mark.parametrize("release", ["1.1.0"])
def test_its_retractions_can_be_listed_and_undone(old, start_daemon):
    daemon = start_daemon(data=old / "store")
    wire = Wire(daemon)
    wire.retract(target="old", first_time=0, last_time=wire.stored("old")[0].time)
    listed = wire.retractions(target="old").retractions
    assert [(each.number, each.exposures) for each in listed] == [(3, 1), (2, 3), (1, 10)]
    without = wire.final("old").revision
    for count in ("1 exposure", "3 exposures", "10 exposures"):
        assert daemon.run("retract", "old", "--undo").stdout == f"old: brought back {count}\n"
    assert (wire.final("old").exposures, wire.problems()) == (125, [])
    assert len(wire.revision_exposures(target="old", revision=without).exposures) == 111


@pytest.mark.parametrize("release", ["1.1.0"])
def test_a_flush_mends_the_period_that_it_left_stale(old, start_daemon):
    daemon, log, target = start_daemon(data=old / "store"), old / "log.csv", old / "log.toml"
    stale = Wire(daemon).get(target="searched").spin_search
    daemon.run("export", "searched", "--exposures", "--out", log, "--target-out", target)
    solve = [BIN / "palemap", "solve", log, "--target", target, "--method", "bvls", "--json"]
    solved = json.loads(subprocess.check_output([*solve, "--bootstrap", "0"]))["spin_search"]
    found = Wire(daemon).final("searched").spin_search
    assert found.error_hours == pytest.approx(solved["error_hours"], rel=1e-6)
    assert stale.error_hours != pytest.approx(solved["error_hours"], rel=0.01)


def test_a_flipped_length_in_its_log_is_found_too(old, make_daemon):
    log = largest(old / "store", "*.log")
    flip_bit(log, headers(log)[-1] + 5, 4)
    assert "has a wrong length" in make_daemon(data=old / "store").refusal()


def test_its_python_client_works(old, release, start_daemon, planet):
    archive = ["git", "archive", "-o", old / "client.tar", COMMITS[release], "clients/python/src"]
    if subprocess.run(archive, cwd=ROOT).returncode:
        pytest.skip(f"this checkout's history lacks release {release}")
    with tarfile.open(old / "client.tar") as files:
        files.extractall(old)
    daemon, source = start_daemon(data=old / "store", method="all"), old / "clients/python/src"
    files = planet.log, planet.file
    subprocess.run(
        [sys.executable, "-c", OLD_PROGRAM, release, source, daemon.endpoint, *files],
        env={**os.environ, "PYTHONPATH": str(source), "PALEMAP_BIN": str(BIN)},
        check=True,
        timeout=PATIENCE_S,
    )
