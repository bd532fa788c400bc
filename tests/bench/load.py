"""palemapd under load: its rate of durable ingest, its memory, and the time to acknowledge."""
import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

sys.path.append(str(Path(__file__).resolve().parents[1]))
import daemons  # noqa: E402
from daemons import BIN, Daemon  # noqa: E402
from wire import Planet, Wire  # noqa: E402

# What `palemap replay` puts in a batch.
BATCH = 1000
DEFAULTS = {"method": None, "bootstrap": None}


def feed(destination, name, exposures, batch, days):
    """The seconds that each batch took."""
    command = [BIN.parent / "test" / "load_feeder", destination, name, exposures, batch, days]
    output = subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE).stdout
    return [float(line) for line in output.split()]


def report(what, figure, target, met):
    print(f"{what:<52}{figure:>22}   target {target}" + "   MISSED" * (not met), flush=True)
    return met


def ingest(exposures, days):
    """Seconds, peak memory and MB written for so many exposures, with their phases' solves."""
    with Daemon(**DEFAULTS) as daemon:
        seconds = sum(feed(daemon.start().endpoint, "earth", exposures, BATCH, days))
        assert Wire(daemon).settled("earth", errors=False).exposures == exposures
        counters = Path(f"/proc/{daemon.process.pid}/io").read_text()
        return seconds, daemon.memory_mb(), int(re.search(r"wchar: (\d+)", counters)[1]) / 1e6


def bare(exposures, days):
    with tempfile.TemporaryDirectory() as folder:
        return sum(feed(folder, "earth", exposures, BATCH, days))


def rate_and_growth(exposures, days, rounds):
    # A disk's time to sync drifts, so the two take turns, and the medians are judged.
    runs = [(bare(exposures, days), *ingest(exposures, days)) for _ in range(rounds)]
    bare_s, short_s, short_mb, short_written = map(median, zip(*runs))
    shares = [alone / served for alone, served, *_ in runs]
    share = median(shares)
    long_s, long_mb, long_written = ingest(10 * exposures, days)
    print(f"{exposures} exposures in batches of {BATCH}, per second, median of {rounds}:")
    print(f"  bare synced RocksDB {exposures / bare_s:.0f}, acknowledged {exposures / short_s:.0f}")
    print(f"  single rounds give {min(shares):.0%} to {max(shares):.0%}")
    return [
        report("acknowledged rate / bare rate", f"{share:.0%}", "≥ 50%", share >= 0.5),
        report(
            "time for ten times the exposures",
            f"{short_s:.1f} → {long_s:.1f} s",
            "≤ 13×",
            long_s <= 13 * short_s,
        ),
        report(
            "bytes written for ten times the exposures",
            f"{short_written:.0f} → {long_written:.0f} MB",
            "≤ 13×",
            long_written <= 13 * short_written,
        ),
        report(
            "peak memory with ten times the exposures",
            f"{short_mb:.0f} → {long_mb:.0f} MB",
            "≤ 1.5×",
            long_mb <= 1.5 * short_mb,
        ),
    ]


def retraction_memory(exposures):
    """Ten days complete no phase, so no solve adds to the peak."""
    with Daemon(**DEFAULTS) as daemon:
        feed(daemon.start().endpoint, "earth", exposures, BATCH, 10)
        wire = Wire(daemon)
        assert wire.retract(target="earth", first_time=0, last_time=1e7).retracted == exposures
        assert wire.undo_retraction(target="earth", retraction=1).restored == exposures
        peak = daemon.memory_mb()
    what = f"peak memory to retract {exposures} exposures and undo it"
    return report(what, f"{peak:.0f} MB", "≤ 150 MB", peak <= 150)


def many_targets(planet, count):
    """Each target gets a whole year, solved by both methods and left waiting for its bootstrap.

    The last phase goes first, so that the rest is late data and costs one solve, not 22.
    """
    names = [f"earth-{k}" for k in range(count)]
    with Daemon(**DEFAULTS) as daemon:
        wire = Wire(daemon.start())
        for name in names:
            planet.feed(wire, slice(-100, None), name)

        def await_solves():
            for name in names:
                wire.settled(name, errors=False)

        await_solves()
        for name in names:
            planet.feed(wire, slice(-100), name)
        await_solves()
        assert all(len(wire.get(target=name).epochs) > 500 for name in names)
        peak = daemon.memory_mb()
    what = f"peak memory with {count} targets of a year each"
    return report(what, f"{peak:.0f} MB", "≤ 500 MB", peak <= 500)


def acknowledgement_times(planet, batches):
    def describe(name):
        # Ten days complete no phase, so these exposures cause no solve themselves.
        times = sorted(feed(daemon.endpoint, name, 23 * batches, 23, 10))
        middle, tail = (1e3 * times[int(share * len(times))] for share in (0.5, 0.99))
        print(f"  {name:<14} median {middle:.2f} ms, 99th percentile {tail:.2f} ms")

    print(f"time to acknowledge a day's 23 exposures, over {batches} batches:")
    with Daemon(**DEFAULTS) as daemon:
        wire = Wire(daemon.start())
        describe("idle")
        for k in range(20):
            planet.feed(wire, name=f"earth-{k}")
        describe("while solving")
        assert any(target.revisions_due for target in wire.status().targets), "the solves ran out"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="sizes too small for the targets")
    quick = parser.parse_args().quick
    daemons.PATIENCE_S = 1800
    met = rate_and_growth(20_000, 20, 1) if quick else rate_and_growth(500_000, 365, 7)
    met.append(retraction_memory(20_000 if quick else 1_000_000))
    with tempfile.TemporaryDirectory() as folder:
        planet = Planet(Path(folder), "earth", small=False)
        met.append(many_targets(planet, 2 if quick else 100))
        acknowledgement_times(planet, 200 if quick else 2000)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
