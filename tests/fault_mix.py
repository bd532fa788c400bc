"""A seeded mix of faults on a real daemon, for a test and a benchmark.

Each fault has to end with nothing acknowledged lost, or with a refusal that names the damage. What
the store should hold comes from a model of sets, which knows nothing of the daemon's code. The seed
fixes the faults and the requests; the moment that a kill meets is up to the machine.
"""
import collections
import contextlib
import dataclasses
import random
import resource
import shutil
import signal
import time

import zmq
from daemons import Daemon, wait_until
from killing import OnFailingPower
from store_files import HEADER, contents, flip_bit, headers, restore
from wide_store import check_damaged_table
from wire import Error, Reply, Request, Wire, connect

FAULTS_PER_STORE = 25
UNHARMED, REFUSED = "nothing lost", "refused by name"


@dataclasses.dataclass(frozen=True)
class Held:
    """Indices of the stored exposures, and of those that each retraction keeps."""

    stored: frozenset = frozenset()
    retractions: tuple = ()

    def retracted(self):
        return sum(map(len, self.retractions))


class Trial:
    """One store's life. With `small_disk`, an empty file system of a few MB, that really fills."""

    def __init__(self, daemon, planet, chance, small_disk):
        self.daemon, self.planet, self.chance, self.small_disk = daemon, planet, chance, small_disk
        self.held, self.revision, self.sent = Held(), 0, 0
        self.start()
        self.wire.register_target(target=planet.target)
        self.perform(*self.new_batch())

    def start(self):
        self.wire = Wire(self.daemon.start())
        self.sequence_at_start = (self.daemon.data / "SEQUENCE").read_bytes()

    def new_batch(self):
        count = len(self.planet.exposures)
        batch = [(self.sent + k) % count for k in range(self.chance.choice([1, 2, 5, 12]))]
        self.sent += len(batch)
        request = {"target": "p", "exposures": [self.planet.exposures[k] for k in batch]}
        return Request(send=request), Held(self.held.stored | set(batch), self.held.retractions)

    def any_request(self):
        """A request, and what the store holds once it is carried out."""
        stored, retractions = self.held.stored, self.held.retractions
        kind = self.chance.choices(["send", "retract", "undo", "flush", "prune"], [12, 2, 2, 1, 1])
        if kind == ["retract"] and len(stored) > 8:
            gone = sorted(stored)[self.chance.randrange(len(stored)):][:4]
            first, last = (self.planet.exposures[k].time for k in (gone[0], gone[-1]))
            request = Request(retract={"target": "p", "first_time": first, "last_time": last})
            return request, Held(stored - set(gone), (*retractions, frozenset(gone)))
        if kind == ["undo"] and retractions:
            k = self.chance.randrange(len(retractions))
            left = (*retractions[:k], frozenset(), *retractions[k + 1:])
            request = Request(undo_retraction={"target": "p", "retraction": k + 1})
            return request, Held(stored | retractions[k], left)
        if kind == ["flush"]:
            return Request(flush={"target": "p"}), self.held
        if kind == ["prune"]:
            request = Request(prune={"target": "p", "keep_revisions": 1, "retracted": True})
            return request, Held(stored, (frozenset(),) * len(retractions))
        return self.new_batch()

    def perform(self, request, after):
        reply = self.wire.exchange(request.SerializeToString())
        assert not reply.HasField("error"), reply
        self.held = after

    def work(self):
        for _ in range(self.chance.randint(1, 3)):
            self.perform(*self.any_request())
        self.revision = self.wire.status().targets[0].revision

    def check(self, wire, *unacknowledged):
        """Returns the state that the store is in, of those that it may be in."""
        status = wire.status().targets[0]
        found = (wire.stored("p"), status.retracted)
        assert wire.problems() == [] and status.revision >= self.revision, status
        for held in (self.held, *unacknowledged):
            if found == ([self.planet.exposures[k] for k in sorted(held.stored)], held.retracted()):
                return held
        raise AssertionError(f"{len(found[0])} exposures are stored, not {len(self.held.stored)}")

    def interrupt(self, end):
        request, after = self.any_request()
        with connect(zmq.REQ, self.daemon.endpoint) as socket:
            socket.send(Request(status={}).SerializeToString())
            socket.recv()
            socket.send(request.SerializeToString())
            time.sleep(10 ** self.chance.uniform(-5, -2))
            end()
            if socket.poll(2):
                assert not Reply.FromString(socket.recv()).HasField("error")
                self.held = after
        assert self.daemon.process.returncode == -signal.SIGKILL, self.daemon.log()
        return after

    def recover(self, *unacknowledged):
        self.start()
        self.held = self.check(self.wire, *unacknowledged)
        return UNHARMED

    def sigkill(self):
        Daemon.kill(self.daemon)

    def forget_unsynced_sequence(self):
        (self.daemon.data / "SEQUENCE").write_bytes(self.sequence_at_start)

    def kill(self):
        return self.recover(self.interrupt(self.sigkill))

    def power_loss(self):
        after = self.interrupt(self.daemon.kill)
        self.forget_unsynced_sequence()
        return self.recover(after)

    def torn_write(self):
        """A power loss within a write, of which a part is missing or reads as zeros."""
        self.revision = self.wire.settled("p").revision
        log = max(self.daemon.data.glob("*.log"))
        synced, sequence = log.stat().st_size, (self.daemon.data / "SEQUENCE").read_bytes()
        request, after = self.new_batch()
        self.wire.exchange(request.SerializeToString())
        self.sigkill()
        data = log.read_bytes()
        written = self.chance.randint(synced, max(synced, len(data) - 2))
        length = self.chance.choice([written, len(data)])
        log.write_bytes(data[:written].ljust(length, b"\0"))
        (self.daemon.data / "SEQUENCE").write_bytes(sequence)
        return self.recover(after)

    @contextlib.contextmanager
    def no_space(self):
        if self.small_disk:
            ballast = self.small_disk / "ballast"
            with contextlib.suppress(OSError):
                ballast.write_bytes(bytes(shutil.disk_usage(self.small_disk).total))
            yield
            ballast.unlink()
            return
        size = max(self.daemon.data.glob("*.log")).stat().st_size + self.chance.randrange(3000)
        unlimited = resource.RLIM_INFINITY
        resource.prlimit(self.daemon.process.pid, resource.RLIMIT_FSIZE, (size, unlimited))
        yield
        resource.prlimit(self.daemon.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))

    def full_disk(self):
        with self.no_space():
            while True:
                request, after = self.any_request()
                reply = self.wire.exchange(request.SerializeToString())
                if reply.HasField("error"):
                    break
                self.held = after
            assert reply.error.code == Error.STORAGE, reply
            self.check(self.wire, after)
            if self.chance.random() < 0.5:
                self.sigkill()
                self.start()
                self.check(self.wire, after)
        flush = {"target": "p"}
        wait_until(lambda: self.wire.ask(flush=flush).HasField("flush"), "the store to recover")
        self.held = self.check(self.wire, after)
        return UNHARMED

    def flip_somewhere(self, folder):
        """Half of the flips in a log hit a header, which is its weakest part."""
        files = [path for path, data in sorted(contents(folder).items()) if data]
        logs = [path for path in files if path.suffix == ".log" or "MANIFEST" in path.name]
        path = self.chance.choice(files + logs + [path for path in files if path.suffix == ".sst"])
        offset = self.chance.randrange(path.stat().st_size)
        if path in logs and self.chance.random() < 0.5:
            offset = self.chance.choice(headers(path)) + self.chance.randrange(HEADER)
        place = (path, offset, self.chance.randrange(8))
        flip_bit(*place)
        return place

    def flipped_bit(self):
        ending = self.chance.choice(["stop", "kill", "power loss"])
        self.daemon.stop() if ending == "stop" else self.sigkill()
        if ending == "power loss":
            self.forget_unsynced_sequence()
        place = self.flip_somewhere(self.daemon.data)
        before = contents(self.daemon.data)
        try:
            self.start()
        except AssertionError:
            assert self.daemon.process.returncode == 1, (place, self.daemon.log())
            assert_names_damage(self.daemon.log(), place)
            assert contents(self.daemon.data) == before, place
            flip_bit(*place)
            self.recover()
            return REFUSED
        self.check(self.wire)
        return UNHARMED

    def damaged_table(self):
        """This needs several tables of exposures, and so has a store of its own."""
        check_damaged_table(self.planet, self.chance.randrange(4000), self.chance.randrange(8))
        return REFUSED

    def flipped_bit_in_backup(self):
        """An older backup is there too, and must not be taken for the latest."""
        backups, store = self.daemon.folder / "backups", self.daemon.folder / "restored"
        self.wire.backup(directory=str(backups))
        self.perform(*self.new_batch())
        self.wire.backup(directory=str(backups))
        place = self.flip_somewhere(backups)
        result = restore(backups, store)
        if result.returncode == 0:
            with Daemon(data=store) as copy:
                self.check(Wire(copy.start()))
        else:
            assert result.returncode == 1, (place, result)
            assert_names_damage(result.stderr, place)
        shutil.rmtree(backups)
        shutil.rmtree(store, ignore_errors=True)
        return REFUSED if result.returncode else UNHARMED


def assert_names_damage(message, place):
    # A flip can turn FORMAT's number into a later version's.
    newer = place[0].name == "FORMAT" and "from a newer palemap" in message
    assert "damaged" in message or newer, (place, message)


SHARES = {
    Trial.kill: 4,
    Trial.power_loss: 2,
    Trial.torn_write: 2,
    Trial.full_disk: 3,
    Trial.flipped_bit: 7,
    Trial.flipped_bit_in_backup: 2,
    Trial.damaged_table: 1,
}


def run_faults(planet, count, seed, small_disk=None):
    """Returns how often each kind of fault had each outcome. Any other outcome is an assertion."""
    faults = [fault for fault, share in SHARES.items() for _ in range(share)]
    faults = (faults * count)[:count]
    random.Random(seed).shuffle(faults)
    outcomes = collections.Counter()
    for first in range(0, count, FAULTS_PER_STORE):
        flags = {"data": small_disk / "data"} if small_disk else {}
        with OnFailingPower(threads=1, **flags) as daemon:
            trial = Trial(daemon, planet, random.Random(f"{seed} {first}"), small_disk)
            for number, fault in enumerate(faults[first:][:FAULTS_PER_STORE], first):
                try:
                    trial.work()
                    outcomes[fault.__name__.replace("_", " "), fault(trial)] += 1
                except AssertionError as error:
                    error.add_note(f"in fault {number} of seed {seed}, a {fault.__name__}")
                    raise
        shutil.rmtree(daemon.data, ignore_errors=True)
    return outcomes
