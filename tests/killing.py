"""Rounds of SIGKILL or power loss in ingest, solving and refolding, for tests and a benchmark."""
import collections
import json
import random
import signal
import subprocess
import threading
import time

import zmq
from daemons import BIN, PATIENCE_S, Daemon, wait_until
from wire import Reply, Request, Wire, connect

BATCH = 16


class OnFailingPower(Daemon):
    """When it is killed, it also loses every write that it has not synced."""

    def start(self):
        return super().start(["env", f"LD_PRELOAD={BIN.parent / 'test' / 'power_cut.so'}"])

    def kill(self):
        if self.process and self.process.poll() is None:
            self.process.send_signal(signal.SIGPWR)
            self.process.wait(PATIENCE_S)


def script(planet):
    """The requests of one run: a year under a wrong spin period, which is corrected in the end.

    Corrections come all along, so that a good share of the time goes into refolding.
    """
    wrong = planet.named(planet.name)
    wrong.planet.spin_period_hours = 25
    steps = []
    for first in range(0, len(planet.exposures), BATCH):
        if first % (2 * BATCH) == 0:
            wrong.planet.spin_period_hours += 0.01
            steps.append(Request(register_target={"target": wrong, "correct": True}))
        batch = planet.exposures[first:][:BATCH]
        steps.append(Request(send={"target": planet.name, "exposures": batch}))
    steps.append(Request(register_target={"target": planet.target, "correct": True}))
    steps.append(Request(flush={"target": planet.name}))
    return steps


def play(daemon, steps, killed):
    """Returns how many steps were acknowledged, before the end or the daemon's death."""
    with connect(zmq.REQ, daemon.endpoint) as socket:
        for done, step in enumerate(steps):
            socket.send(step.SerializeToString())
            while not socket.poll(20):
                if killed.is_set():
                    return done
                assert daemon.process.poll() in (None, -9), daemon.log()
            reply = Reply.FromString(socket.recv())
            assert not reply.HasField("error") and not reply.send.refused, reply
    return len(steps)


def assert_same_result(found, expected):
    assert found.exposures == expected.exposures
    assert found.settings == expected.settings
    assert len(found.epochs) == len(expected.epochs)
    assert all(abs(a.land - b.land) < 1e-9 for a, b in zip(found.epochs, expected.epochs))
    # The fits start from different revisions, and agree to the tolerance of their search.
    assert abs(found.bvls.obliquity_deg - expected.bvls.obliquity_deg) < 0.05
    assert abs(found.bvls.chi2 - expected.bvls.chi2) < 1e-4 * expected.bvls.chi2


def undisturbed(planet):
    """The final estimate, and how long the requests and then the remaining solves took."""
    with Daemon() as daemon:
        steps = script(planet)
        daemon.start()
        began = time.monotonic()
        play(daemon, steps, threading.Event())
        played = time.monotonic()
        return Wire(daemon).final(planet.name), played - began, time.monotonic() - played


def kill_rounds(planet, rounds, seed, make_daemon=Daemon):
    """Kills so many times, over as many runs as that takes. Counts what the kills interrupted."""
    chance, steps = random.Random(seed), script(planet)
    expected, playing_s, solving_s = undisturbed(planet)
    interrupted = collections.Counter()
    while interrupted.total() < rounds:
        with make_daemon() as daemon:
            daemon.start()
            done, finished = 0, False
            while not finished and interrupted.total() < rounds:
                killed = threading.Event()
                delay = chance.uniform(0, playing_s / 2 if done < len(steps) else solving_s)
                timer = threading.Timer(delay, lambda: (daemon.kill(), killed.set()))
                timer.start()
                done += play(daemon, steps[done:], killed)
                timer.join()
                assert daemon.process.returncode == -signal.SIGKILL, daemon.log()
                kind = steps[done].WhichOneof("kind") if done < len(steps) else None
                interrupted[{"send": "ingest", "register_target": "refold"}.get(kind, "solve")] += 1

                wire = Wire(daemon.start())
                if wire.status().targets:
                    # What was acknowledged is there once; the batch in flight is there whole or
                    # not at all.
                    known, possible = (
                        sum(len(step.send.exposures) for step in steps[:end])
                        for end in (done, done + 1)
                    )
                    stored = wire.stored(planet.name)
                    assert stored in (planet.exposures[:known], planet.exposures[:possible])
                    assert wire.problems() == []
                    finished = done == len(steps) and not wire.status().targets[0].revisions_due
                else:
                    assert done == 0
            play(daemon, steps[done:], threading.Event())
            wire = Wire(daemon)
            assert_same_result(wire.final(planet.name), expected)
            assert wire.stored(planet.name) == planet.exposures
    return interrupted


def clients_carry_on(planet, kills, seed):
    """Kills the daemon under `palemap replay` and `palemap watch`, which are never restarted."""
    chance, (header, *rows) = random.Random(seed), planet.log.read_bytes().splitlines(True)
    with Daemon() as calm:
        calm.start().run("replay", planet.log, "--target", planet.file, "--wait")
        expected = Wire(calm).history(target=planet.name).estimates
        expected_final = Wire(calm).get(target=planet.name)
    with Daemon() as daemon:
        daemon.start()
        seen = daemon.folder / "seen"
        with open(seen, "w") as output:
            watch = daemon.client_command("watch", planet.name, "--after", 0, "--json")
            watcher = subprocess.Popen(watch, stdout=output)
        replay = daemon.client_command("replay", "-", "--target", planet.file, "--wait")
        feeder = subprocess.Popen(replay, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
        try:
            first = len(rows) // 5
            feeder.stdin.writelines([header, *rows[:first]])
            feeder.stdin.flush()
            wait_until(seen.read_text, "both clients to have reached the daemon")
            for part in range(kills):
                share = -(-(len(rows) - first) // kills)
                feeder.stdin.writelines(rows[first + part * share:][:share])
                feeder.stdin.flush()
                time.sleep(chance.uniform(0, 0.3))
                daemon.kill()
                daemon.start()
            feeder.stdin.close()
            assert feeder.wait(PATIENCE_S) == 0
            wait_until(lambda: seen.read_text().count("\n") >= len(expected), "the last revision")
        finally:
            for client in (feeder, watcher):
                client.kill()
                client.wait()
        revisions = map(json.loads, seen.read_text().splitlines())
        assert [(e["revision"], e["cause"], e["exposures"]) for e in revisions] == [
            (e.revision, e.cause, e.exposures) for e in expected
        ]
        assert_same_result(Wire(daemon).get(target=planet.name), expected_final)
        assert Wire(daemon).stored(planet.name) == planet.exposures
