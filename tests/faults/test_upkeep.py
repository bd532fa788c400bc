"""Retracting and undoing, pruning and removing, through the command and the Python client."""
import json
import os
import pty
import shlex
import subprocess
import sys
import urllib.error
import urllib.request

import pytest
from daemons import BIN, PATIENCE_S, ROOT
from wire import Error, Exposure, Wire

sys.path.insert(0, str(ROOT / "clients/python/src"))
import palemap  # noqa: E402

EVERYTHING = ["retract", "p", "--from", 2461000, "--to", 2471000]


@pytest.fixture
def fed(start_daemon, planet):
    """Has seven revisions, of which the last covers all 480 exposures."""
    daemon = start_daemon(http="127.0.0.1:0")
    planet.feed(Wire(daemon))
    Wire(daemon).final("p")
    return daemon


def fetch(daemon, path):
    with urllib.request.urlopen(daemon.url + path) as response:
        return response.read().decode()


def at_terminal(words, typed):
    """Runs a command as an interactive shell would. Returns its status and what it showed."""
    ours, its = pty.openpty()
    os.write(ours, typed.encode())
    command = ["setsid", "--ctty", "--wait", *words]
    status = subprocess.run(command, stdin=its, stdout=its, stderr=its, timeout=PATIENCE_S)
    os.write(its, b"the end")
    shown = b""
    while not shown.endswith(b"the end"):
        shown += os.read(ours, 4096)
    os.close(ours)
    os.close(its)
    return status.returncode, shown.decode()


def test_a_dry_run_says_what_would_go_and_changes_nothing(fed, planet):
    wire, first, last = Wire(fed), planet.exposures[8].time, planet.exposures[17].time
    changes = wire.status().targets[0].changes
    said = fed.run("retract", "p", "--from", first, "--to", last, "--dry-run").stdout
    assert said == f"p: would retract 10 of 480 exposures, from JD {first:.6f} to {last:.6f}\n"
    assert "ALL 480 exposures" in fed.run(*EVERYTHING, "--dry-run").stdout
    assert palemap.Client(fed.endpoint).retract("p", first, last, dry_run=True) == 10
    assert (wire.stored("p"), wire.status().targets[0].changes) == (planet.exposures, changes)


def test_a_person_at_a_terminal_is_asked_and_a_script_is_not(fed):
    def stored():
        return Wire(fed).status().targets[0].exposures

    retract = fed.client_command(*EVERYTHING)
    for answer in ("\n", "no\n", "\x04"):
        status, shown = at_terminal(retract, answer)
        assert (status, "retract ALL 480 exposures" in shown, stored()) == (1, True, 480)
    script = ["sh", "-c", shlex.join(retract) + "; exit $?"]
    for words, typed in ((retract, "Y\n"), ([*retract, "--yes"], ""), (script, "")):
        status, shown = at_terminal(words, typed)
        assert (status, "[y/N]" in shown, stored()) == (0, bool(typed), 0)
        fed.run("retract", "p", "--undo")
    assert at_terminal(fed.client_command("remove", "p"), "n\n")[0] == 1
    assert stored() == 480


def test_undoing_a_retraction_of_everything_brings_back_the_estimate(fed, planet):
    before = Wire(fed).get(target="p")
    assert fed.run(*EVERYTHING).stdout == "p: retracted 480 exposures\n"
    Wire(fed).settled("p")
    fed.kill()
    assert "keeps 480 retracted exposures" in fed.start().run("status").stdout
    assert fed.run("retract", "p", "--undo").stdout == "p: brought back 480 exposures\n"
    wire = Wire(fed)
    assert wire.settled("p").retracted == 0
    assert (wire.stored("p"), wire.problems()) == (planet.exposures, [])
    assert wire.get(target="p").epochs == before.epochs
    assert "nothing to bring back" in fed.run("retract", "p", "--undo", check=False).stderr


def test_an_undo_takes_any_retraction_and_overwrites_no_replacement(fed, planet):
    wire, client = Wire(fed), palemap.Client(fed.endpoint)
    times = [exposure.time for exposure in planet.exposures]
    assert client.retract("p", times[10], times[19]) == client.retract("p", times[50], times[59])
    replacement = Exposure()
    replacement.CopyFrom(planet.exposures[10])
    replacement.flux[0] *= 1.01
    wire.send(target="p", exposures=[planet.exposures[11], replacement])
    with pytest.raises(palemap.Conflict, match="8 exposures came back and 1 could not"):
        client.undo_retraction("p", 1)
    assert wire.status().targets[0].last_retraction == 2
    assert client.undo_retraction("p") == 10
    assert wire.stored("p") == [*planet.exposures[:10], replacement, *planet.exposures[11:]]
    assert (wire.settled("p").retracted, wire.get(target="p").exposures) == (1, 480)
    assert wire.undo_retraction(target="p", retraction=2).restored == 0
    with pytest.raises(palemap.InvalidInput, match="has no retraction 3"):
        client.undo_retraction("p", 3)


def test_an_undo_leaves_the_stream_where_it_was(fed, planet):
    wire, client = Wire(fed), palemap.Client(fed.endpoint)
    reached = wire.status().targets[0].observation_time
    for first, last in ((10, 19), (470, 479)):
        client.retract("p", planet.exposures[first].time, planet.exposures[last].time)
        client.undo_retraction("p")
        assert wire.status().targets[0].observation_time == reached


def test_retracted_fluxes_never_come_back_under_other_bands(fed, planet):
    wire, swapped = Wire(fed), planet.named("p")
    fed.run(*EVERYTHING)
    swapped.band[0].name, swapped.band[1].name = swapped.band[1].name, swapped.band[0].name
    wire.register_target(target=swapped, correct=True)
    assert fed.run("retract", "p", "--undo", "--number", 1, check=False).returncode == 1
    assert wire.stored("p") == []


def test_pruning_keeps_the_latest_revisions_and_their_numbers(fed, planet):
    fetch(fed, "api/v1/estimate?target=p&revision=2")
    kept = Wire(fed).history(target="p", maps=True, after_revision=5).estimates
    assert "give --yes" in fed.run("prune", "p", "--keep", 2, check=False, input="").stderr
    assert "deleted 5 revisions" in fed.run("prune", "p", "--keep", 2, "--yes").stdout
    with pytest.raises(urllib.error.HTTPError, match="404"):
        fetch(fed, "api/v1/estimate?target=p&revision=2")
    fed.kill()
    wire, client = Wire(fed.start()), palemap.Client(fed.endpoint)
    assert (wire.history(target="p", maps=True).estimates, wire.problems()) == (kept, [])
    assert wire.ask(get={"target": "p", "revision": 5}).error.code == Error.PRUNED
    assert wire.ask(prune={"target": "p", "keep_revisions": 0}).error.code == Error.INVALID
    assert next(client.watch("p", after_revision=0)).revision == 6
    watched = fed.run("watch", "p", "--after", 0, "--phases", 6, "--json").stdout
    assert json.loads(watched)["revision"] == 6

    client.retract("p", 0, planet.exposures[9].time)
    client.prune("p", retracted=True)
    assert (client.undo_retraction("p", 1), client.wait("p").revision) == (0, 8)
    assert wire.stored("p") == planet.exposures[10:]


def test_a_removed_target_gives_back_its_space_and_leaves_nothing_to_its_namesake(fed, planet):
    wire, client = Wire(fed), palemap.Client(fed.endpoint)
    planet.feed(wire, slice(20), name="p2")
    client.retract("p", 0, planet.exposures[0].time)
    wire.settled("p")
    fetch(fed, "api/v1/estimate?target=p&revision=1")
    watched = client.watch("p")
    next(watched)
    watch = fed.client_command("watch", "p", "--json")
    with subprocess.Popen(watch, stdout=subprocess.PIPE) as watcher:
        try:
            watcher.stdout.readline()
            before = wire.status().store_bytes
            assert fed.run("remove", "p", check=False, input="").returncode == 2
            assert "479 exposures and 8 revisions" in fed.run("remove", "p", "--yes").stdout
            assert wire.status().store_bytes < before / 4
            assert not wire.remove_target(target="p").removed
            with pytest.raises(palemap.UnknownTarget):
                client.remove("p")

            assert planet.feed(wire, slice(5, 80)).accepted == 75
            assert json.loads(watcher.stdout.readline())["exposures"] == 67
        finally:
            watcher.kill()
    assert (next(watched).revision, wire.settled("p").retracted) == (1, 0)
    assert json.loads(fetch(fed, "api/v1/estimate?target=p&revision=1"))["exposures"] == 67
    assert (wire.stored("p2"), wire.problems()) == (planet.exposures[:20], [])


def test_status_and_metrics_give_the_disk_use(fed):
    size = sum(path.stat().st_size for path in fed.data.iterdir())
    disk = os.statvfs(fed.data)
    assert f"the store takes {size / 1e6:.1f} MB" in fed.run("status").stdout
    lines = fetch(fed, "metrics").splitlines()
    metrics = dict(line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
    assert float(metrics["palemap_store_bytes"]) == size
    free = pytest.approx(disk.f_bavail * disk.f_frsize, rel=0.05)
    assert float(metrics["palemap_disk_free_bytes"]) == free


def test_equal_solves_give_the_same_bytes(fed, free_planet):
    solve = [BIN / "palemap", "solve", free_planet.log, "--target", free_planet.file, "--json"]
    solve += ["--bootstrap", "5", "--threads"]
    assert subprocess.check_output([*solve, "1"]) == subprocess.check_output([*solve, "2"])
    printed = fed.run("get", "p", "--json").stdout
    assert printed == fed.run("get", "p", "--json").stdout == fetch(fed, "api/v1/estimate?target=p")
    layers = list(json.loads(printed)["bvls"]["map"]["layers"])
    assert len(layers) > 2 and layers == sorted(layers)
