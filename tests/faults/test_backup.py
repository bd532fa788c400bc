import re
import shutil
import subprocess
import threading
from pathlib import Path

import pytest
from daemons import wait_until
from store_files import contents, flip, flip_bit, largest, palemapd, restore
from wire import Wire


def listing(backups):
    """Each backup's number, exposures and state."""
    rows = [line.split() for line in palemapd("--list-backups", backups).stdout.splitlines()[1:]]
    return [(int(row[0]), row[4], row[5]) for row in rows]


@pytest.fixture
def backups(daemon, planet, tmp_path):
    """Two: of 30 exposures in a table, and of 30 more in the write-ahead log."""
    planet.feed(Wire(daemon), slice(30))
    daemon.stop()
    daemon.start().run("backup", tmp_path / "backups")
    planet.feed(Wire(daemon), slice(60))
    daemon.run("backup", tmp_path / "backups")
    return tmp_path / "backups"


@pytest.mark.parametrize("pattern", ["*.sst", "*.log"])
def test_a_damaged_store_is_not_backed_up(daemon, backups, pattern, tmp_path):
    flip(largest(daemon.data, pattern))
    for directory in (backups, tmp_path / "fresh"):
        refused = daemon.run("backup", directory, "--keep", 1, check=False)
        assert (refused.returncode, "is damaged" in refused.stderr) == (1, True)
    assert listing(backups) == [(1, "30", "sound"), (2, "60", "sound")]
    assert restore(backups, tmp_path / "new").returncode == 0
    assert "holds no backup" in restore(tmp_path / "fresh", tmp_path / "other").stderr


@pytest.mark.parametrize(
    "pattern, damage",
    [
        ("meta/2", flip),
        ("meta/2", Path.unlink),
        ("private/2/*.log", flip),
        ("private/2/MANIFEST-*", Path.unlink),
        ("private/2", shutil.rmtree),
    ],
)
def test_an_older_backup_is_restored_only_by_choice(
    backups, start_daemon, planet, tmp_path, pattern, damage
):
    damage(largest(backups, pattern))
    before, store = contents(backups), tmp_path / "new"
    refused = restore(backups, store)
    assert (refused.returncode, "backup 2, which is damaged" in refused.stderr) == (1, True)
    assert listing(backups) == [(1, "30", "sound"), (2, "-", "DAMAGED:")]
    assert palemapd("--list-backups", backups).returncode == 1
    assert "no backup 3" in restore(backups, store, "--backup", 3).stderr
    assert "with 30 exposures" in restore(backups, store, "--backup", 1).stderr
    assert Wire(start_daemon(data=store)).stored("p") == planet.exposures[:30]
    assert contents(backups) == before


@pytest.mark.parametrize("wrong", [0, 1])
def test_lists_that_disagree_on_a_shared_file_cost_only_the_wrong_one(daemon, backups, wrong):
    def two_that_share_a_table():  # A compaction may come between two backups.
        daemon.run("backup", backups, "--keep", 2)
        lists = sorted((backups / "meta").iterdir(), key=lambda path: int(path.name))
        entries = [re.search(rb"\S+\.sst crc32 \d+", path.read_bytes()) for path in lists]
        return entries[0][0] == entries[1][0] and (lists[wrong], entries[wrong].end() - 1)

    flip_bit(*wait_until(two_that_share_a_table), 0)
    daemon.run("backup", backups)
    expected = ["DAMAGED:" if k == wrong else "sound" for k in range(3)]
    assert [state for _, _, state in listing(backups)] == expected
    assert "deleted 2 older backups" in daemon.run("backup", backups, "--keep", 2).stdout
    assert [state for _, _, state in listing(backups)] == ["sound"] * 2


def test_keep_deletes_the_older_backups_and_only_their_own_files(daemon, backups, tmp_path):
    (backups / "meta" / "1").unlink()
    assert "deleted 1 older backup\n" in daemon.run("backup", backups, "--keep", 2).stdout
    assert listing(backups) == [(2, "60", "sound"), (3, "60", "sound")]
    assert "deleted 2 older backups" in daemon.run("backup", backups, "--keep", 1).stdout
    assert [path.name for path in (backups / "private").iterdir()] == ["4"]
    assert "with 60 exposures" in restore(backups, tmp_path / "new").stderr
    assert daemon.run("backup", backups, "--keep", 0, check=False).returncode == 2


def test_no_backup_goes_where_systemd_would_delete_it(make_daemon, tmp_path):
    # What PrivateTmp= and RuntimeDirectory= set up, with a folder of this test's as /tmp.
    private, temporary = tmp_path / "systemd-private-1-palemapd.service-2" / "tmp", tmp_path / "tmp"
    private.mkdir(parents=True)
    temporary.mkdir()
    (tmp_path / "link").symlink_to(temporary)
    mount = 'mount --bind "$0" "$1" && shift && exec "$@"'
    launcher = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, private, temporary]
    if subprocess.run([*launcher, "true"], capture_output=True).returncode:
        pytest.skip("this system allows no private mount")
    daemon = make_daemon().start([*launcher, "env", f"RUNTIME_DIRECTORY={tmp_path}/run"])
    for folder in ("tmp", "link", "run"):
        refused = daemon.run("backup", tmp_path / folder / "backups", check=False)
        assert (refused.returncode, "systemd deletes" in refused.stderr) == (1, True)
    daemon.run("backup", tmp_path / "tmp-lasting")


def test_a_backup_made_during_ingest_restores_to_a_sound_store(daemon, start_daemon, planet):
    wire, backup, restored = Wire(daemon), daemon.folder / "backup", daemon.folder / "restored"
    planet.feed(wire, slice(80))
    wire.settled("p")
    daemon.run("backup", backup)

    def trickle(feeder):
        for exposure in planet.exposures[80:]:
            feeder.send(target="p", exposures=[exposure])

    thread = threading.Thread(target=trickle, args=[Wire(daemon)])
    thread.start()
    wait_until(lambda: wire.status().targets[0].exposures > 100)
    assert wire.backup(directory=str(backup)).backup == 2
    thread.join()

    assert restore(backup, restored).returncode == 0
    copy = Wire(start_daemon(data=restored))
    stored = copy.stored("p")
    assert len(stored) > 100 and stored == planet.exposures[: len(stored)]
    assert copy.problems() == []
    assert copy.get(target="p", revision=1) == wire.get(target="p", revision=1)
    assert planet.feed(copy).duplicates == len(stored)
    assert copy.final("p").epochs == wire.final("p").epochs


def test_backup_and_restore_never_overwrite_anything(daemon, make_daemon, planet, tmp_path):
    wire, backup = Wire(daemon), tmp_path / "backup"
    planet.feed(wire, slice(60))
    (tmp_path / "notes").write_text("mine")
    unfit = {tmp_path: "other files", daemon.data: "a store", "relative": "absolute"}
    for directory, reason in unfit.items():
        assert reason in wire.ask(backup={"directory": str(directory)}).error.message
    daemon.stop()
    Wire(daemon.start()).backup(directory=str(backup))
    daemon.stop()

    before = contents(daemon.data)
    assert "not empty" in restore(backup, daemon.data).stderr
    assert contents(daemon.data) == before
    assert "holds no backup" in restore(tmp_path, tmp_path / "new").stderr
    assert "--restore" in make_daemon(data=backup).refusal()

    flip(largest(backup, "**/*.sst"))
    assert "cannot restore" in restore(backup, tmp_path / "new").stderr
    assert "damaged" in make_daemon(data=tmp_path / "new").refusal()
