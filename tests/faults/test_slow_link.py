"""Both clients tell a slow link from a dead one. A second's silence stands for the usual 30."""
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from daemons import BIN, PATIENCE_S, ROOT, wait_until
from slow_link import SlowLink
from wire import Request, Wire

sys.path.insert(0, str(ROOT / "clients/python/src"))
import palemap  # noqa: E402

TRANSFER_S = 2.5


def python_client(link):
    return palemap.Client(link.endpoint, silence_timeout=1, retry_timeout=20)


def command(link, *words, silence_s=1):
    options = ["--connect", link.endpoint, "--silence-s", str(silence_s), "--retry-s", "20"]
    return [BIN / "palemap", *words, *options]


def run(link, *words):
    subprocess.run(command(link, *words), check=True, capture_output=True, timeout=PATIENCE_S)


def side_by_side(*calls):
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda call: call(), calls))


@pytest.mark.parametrize("unix", [False, True])
def test_a_reply_that_takes_longer_than_the_silence_arrives(daemon, planet, unix):
    planet.feed(Wire(daemon))
    estimate = Wire(daemon).final("p")
    rate = estimate.ByteSize() / TRANSFER_S
    paths = [daemon.folder / name if unix else None for name in "ab"]
    with SlowLink(daemon, rate, paths[0]) as one, SlowLink(daemon, rate, paths[1]) as other:
        _, fetched = side_by_side(
            lambda: run(one, "get", "p"), lambda: python_client(other).get("p")
        )
    assert fetched.revision == estimate.revision
    if not unix:  # Only TCP shows the bytes on their way, and so needs no second try.
        assert len(one.connections) == len(other.connections) == 1


def test_a_request_that_takes_longer_than_the_silence_arrives(daemon, planet):
    rate = Request(send={"exposures": planet.exposures}).ByteSize() / TRANSFER_S
    Wire(daemon).register_target(target=planet.named("q"))
    fluxes = [list(each.flux) for each in planet.exposures]
    errors = [list(each.error) for each in planet.exposures]
    times = [each.time for each in planet.exposures]
    with SlowLink(daemon, rate) as one, SlowLink(daemon, rate) as other:
        side_by_side(
            lambda: run(one, "replay", planet.log, "--target", planet.file),
            lambda: python_client(other).send_arrays("q", times, fluxes, errors, exposure_s=10800),
        )
    assert [(each.exposures, each.duplicates) for each in Wire(daemon).status().targets] == [
        (480, 0)
    ] * 2


def test_a_link_that_falls_silent_is_given_up_for_a_new_one(daemon, planet):
    planet.feed(Wire(daemon), slice(80))
    with SlowLink(daemon, 1e7) as link:
        client = python_client(link)
        client.status()
        # It asks once a second, so a request is under way when the silence has run out.
        watch = command(link, "watch", "p", "--phases", "2", "--json", silence_s=3)
        with subprocess.Popen(watch, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as watcher:
            try:
                assert watcher.stdout.readline()
                link.fall_silent()
                assert client.status().targets[0].exposures == 80
                assert b"lost the connection" in watcher.stderr.readline()
                wait_until(lambda: len(link.connections) >= len(link.dead) + 2)
                planet.feed(Wire(daemon), slice(160))
                assert watcher.wait(PATIENCE_S) == 0
            finally:
                watcher.kill()
