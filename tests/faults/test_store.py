import os
import resource
import subprocess
import tarfile
from pathlib import Path

import pytest
from daemons import PATIENCE_S
from store_files import BLOCK, contents, cut, flip, flip_bit, headers, largest
from wide_store import fill
from wire import Error, Wire


def test_a_second_daemon_is_refused_and_the_first_goes_on(daemon, make_daemon, planet):
    planet.feed(Wire(daemon), slice(40))
    before = contents(daemon.data)
    assert "in use by another palemapd" in make_daemon(data=daemon.data).refusal()
    assert contents(daemon.data) == before
    assert "another program is listening" in make_daemon(listen=daemon.endpoint).refusal()
    assert planet.feed(Wire(daemon), slice(50)).accepted == 10


@pytest.mark.parametrize(
    "crashed, pattern, damage",
    [
        (False, "*.sst", flip),
        (False, "*.sst", cut),
        (False, "*.sst", Path.unlink),
        (False, "MANIFEST-*", flip),
        (False, "MANIFEST-*", cut),
        (False, "CURRENT", Path.unlink),
        (False, "FORMAT", Path.unlink),
        (False, "FORMAT", cut),
        (True, "*.log", flip),
        (True, "*.log", cut),
        (True, "*.log", Path.unlink),
    ],
)
def test_a_damaged_store_is_refused_and_left_as_it_is(daemon, planet, crashed, pattern, damage):
    planet.feed(Wire(daemon), slice(60))
    daemon.kill() if crashed else daemon.stop()
    damage(largest(daemon.data, pattern))
    before = contents(daemon.data)
    assert "damaged" in daemon.refusal()
    assert contents(daemon.data) == before


@pytest.mark.skipif("PALEMAP_SANITIZED" in os.environ, reason="a sanitizer keeps freed memory")
def test_a_retraction_and_its_undo_do_not_hold_the_exposures_in_memory(daemon, planet):
    count = fill(Wire(daemon), planet, megabytes=24)
    daemon.stop()
    wire, idle_mb = Wire(daemon.start()), daemon.memory_mb()
    assert wire.retract(target="p", first_time=0, last_time=1e7).retracted == count
    assert wire.undo_retraction(target="p", retraction=1).restored == count
    assert daemon.memory_mb() - idle_mb < 40
    assert wire.problems() == []


def send_singly(daemon, planet, count):
    wire = Wire(daemon)
    for k in range(count):
        planet.feed(wire, slice(k, k + 1))
    return largest(daemon.data, "*.log")


@pytest.mark.parametrize("record", [4, -1])
def test_a_flipped_length_is_not_taken_for_the_end_of_the_log(daemon, planet, record):
    before_the_writes = (daemon.data / "SEQUENCE").read_bytes()
    log = send_singly(daemon, planet, 18)
    daemon.kill()
    assert log.stat().st_size < BLOCK
    (daemon.data / "SEQUENCE").write_bytes(before_the_writes)  # As a power loss may leave it.
    flip_bit(log, headers(log)[record] + 5, 6)
    before = contents(daemon.data)
    assert f"{log.name}: the record at byte {headers(log)[record]} has a wrong" in daemon.refusal()
    assert contents(daemon.data) == before


@pytest.mark.parametrize("acknowledged", [False, True])
def test_a_last_record_that_ends_in_zeros_is_damage_only_if_it_was_acknowledged(
    daemon, planet, acknowledged
):
    log = send_singly(daemon, planet, 17)
    before_the_last = (daemon.data / "SEQUENCE").read_bytes()
    planet.feed(Wire(daemon), slice(17, 40))
    daemon.kill()
    log.write_bytes(log.read_bytes()[:-700] + bytes(700))
    if acknowledged:
        assert "has lost writes" in daemon.refusal()
        return
    (daemon.data / "SEQUENCE").write_bytes(before_the_last)
    wire = Wire(daemon.start())
    assert (wire.stored("p"), wire.problems()) == (planet.exposures[:17], [])
    assert planet.feed(wire, slice(40)).accepted == 23
    daemon.kill()
    assert Wire(daemon.start()).stored("p") == planet.exposures[:40]


def test_a_manifest_record_that_a_power_loss_left_unfinished_is_no_damage(daemon, planet):
    planet.feed(Wire(daemon), slice(40))
    daemon.kill()
    manifest = largest(daemon.data, "MANIFEST-*")
    whole = manifest.read_bytes()
    last = whole[headers(manifest)[-1]:]
    manifest.write_bytes(whole + last[:9].ljust(len(last), b"\0"))
    assert Wire(daemon.start()).stored("p") == planet.exposures[:40]


def test_a_manifest_that_has_lost_a_flush_is_refused_though_later_writes_remain(daemon, planet):
    wire, manifest = Wire(daemon), largest(daemon.data, "MANIFEST-*")
    planet.feed(wire, slice(40))
    before_the_flush = manifest.read_bytes()
    planet.feed(wire, slice(40), name="q")
    wire.remove_target(target="q")  # Moves the log's writes into a table.
    wire.send(target="p", exposures=planet.exposures[40:50])
    daemon.kill()
    manifest.write_bytes(before_the_flush)
    assert f"{manifest.name} ends at byte {len(before_the_flush)}" in daemon.refusal()


def test_a_store_from_a_newer_version_is_refused_and_left_as_it_is(daemon):
    daemon.stop()
    (daemon.data / "FORMAT").write_text("palemap store format 3\n")
    before = contents(daemon.data)
    assert "format 3, from a newer palemap" in daemon.refusal()
    assert contents(daemon.data) == before


def test_the_store_of_format_1_opens_and_takes_more_data(make_daemon):
    daemon = make_daemon()
    with tarfile.open(Path(__file__).with_name("store-format-1.tar.gz")) as archive:
        archive.extractall(daemon.data)
    wire = Wire(daemon.start())
    assert [(t.name, t.exposures) for t in wire.status().targets] == [("p", 200)]
    history = wire.history(target="p", maps=True).estimates
    assert [(e.cause, e.exposures) for e in history] == [
        ("phase", 72),
        ("phase", 152),
        ("flush", 160),
    ]
    assert len(history[1].bvls.map.layers["land"].value) == 18
    assert wire.problems() == []

    exposures = wire.stored("p")
    assert wire.send(target="p", exposures=exposures).duplicates == 200
    for exposure in exposures[-40:]:
        exposure.time += 5
    assert wire.send(target="p", exposures=exposures).accepted == 40
    wire.settled("p")
    latest = wire.get(target="p")
    assert (latest.revision, latest.cause, latest.exposures) == (4, "phase", 232)


def check_outage(daemon, planet, begin, end):
    wire = Wire(daemon)
    planet.feed(wire, slice(80))
    wire.settled("p")
    begin()
    assert wire.ask(send={"target": "p", "exposures": planet.exposures}).error.code == Error.STORAGE
    assert "cannot be written" in wire.status().storage_error
    assert wire.get(target="p").exposures == 72

    replay = daemon.client_command("replay", planet.log, "--target", planet.file, "--wait")
    with subprocess.Popen(replay, stderr=subprocess.PIPE, text=True) as feeder:
        try:
            assert any("cannot be written" in line for line in feeder.stderr)
            assert wire.stored("p") == planet.exposures[:80]
            end()
            assert feeder.wait(PATIENCE_S) == 0
        finally:
            feeder.kill()
    assert wire.status().storage_error == ""
    assert wire.stored("p") == planet.exposures
    assert (wire.get(target="p").revision, wire.problems()) == (7, [])


def test_write_errors_are_refused_and_the_feeder_goes_on_once_they_end(daemon, planet):
    def limit_files(size):
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def begin():
        limit_files(largest(daemon.data, "*.log").stat().st_size + 100)

    check_outage(daemon, planet, begin, lambda: limit_files(resource.RLIM_INFINITY))
    daemon.kill()
    assert Wire(daemon.start()).stored("p") == planet.exposures


def test_a_full_disk_is_refused_and_the_feeder_goes_on_once_space_returns(make_daemon, planet):
    daemon = make_daemon()
    daemon.data.mkdir()
    mount = 'mount -t tmpfs -o size=4m none "$0" && exec "$@"'
    launcher = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, str(daemon.data)]
    if subprocess.run([*launcher, "true"], capture_output=True).returncode:
        pytest.skip("this system allows no private mount; the test of write errors stands in")
    daemon.start(launcher)
    ballast = Path(f"/proc/{daemon.process.pid}/root{daemon.data}/ballast")

    def fill():
        with pytest.raises(OSError, match="No space left"):
            ballast.write_bytes(bytes(5 << 20))

    check_outage(daemon, planet, fill, ballast.unlink)
