"""A store, a backup and the Python client of release 1.0.0, against today's daemon.

release-1.0.0.tar.gz was made by that release's programs. Its `store` was left by SIGKILL, with a
table and a write-ahead log. `said` holds that daemon's last replies to `history` and `exposures`.
"""
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from daemons import BIN, PATIENCE_S, ROOT
from store_files import flip_bit, headers, largest, restore
from wire import Reply, Wire

RELEASE = "b886998"
OLD_PROGRAM = """
import sys
import numpy as np
import palemap

source, endpoint, log, target = sys.argv[1:]
assert palemap.__file__.startswith(source) and not hasattr(palemap.Client, "prune")
client, rows = palemap.Client(endpoint), np.genfromtxt(log, delimiter=",", names=True)
assert [each.revision for each in client.history("old", maps=True)] == [1, 2, 3]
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
try:
    client.get("none")
    sys.exit("no exception")
except palemap.UnknownTarget:
    pass
"""


@pytest.fixture
def old(tmp_path):
    with tarfile.open(Path(__file__).with_name("release-1.0.0.tar.gz")) as archive:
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

    assert wire.retract(target="old", first_time=0, last_time=exposures[4].time).retraction == 1
    assert wire.undo_retraction(target="old", retraction=1).restored == 5
    latest = wire.final("old")
    assert wire.prune(target="old", keep_revisions=1).revisions == latest.revision - 1
    assert (wire.stored("old"), wire.problems()) == (exposures, [])
    assert wire.backup(directory=str(old / "backups")).backup == 2


def test_a_flipped_length_in_its_log_is_found_too(old, make_daemon):
    log = largest(old / "store", "*.log")
    flip_bit(log, headers(log)[-1] + 5, 4)
    assert "has a wrong length" in make_daemon(data=old / "store").refusal()


def test_its_python_client_works(old, start_daemon, free_planet):
    archive = ["git", "archive", "-o", old / "client.tar", RELEASE, "clients/python/src"]
    if subprocess.run(archive, cwd=ROOT).returncode:
        pytest.skip(f"this checkout's history lacks {RELEASE}")
    with tarfile.open(old / "client.tar") as files:
        files.extractall(old)
    daemon, source = start_daemon(data=old / "store", method="all"), old / "clients/python/src"
    files = free_planet.log, free_planet.file
    subprocess.run(
        [sys.executable, "-c", OLD_PROGRAM, source, daemon.endpoint, *files],
        env={**os.environ, "PYTHONPATH": str(source), "PALEMAP_BIN": str(BIN)},
        check=True,
        timeout=PATIENCE_S,
    )
