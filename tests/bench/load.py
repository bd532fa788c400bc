"""palemapd under load: its rate of durable ingest, its memory, and the time to acknowledge."""
import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from programs import Report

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


def rate_and_growth(report, exposures, days, rounds):
    # A disk's time to sync drifts, so the two take turns, and the medians are judged.
    runs = [(bare(exposures, days), *ingest(exposures, days)) for _ in range(rounds)]
    bare_s, short_s, short_mb, short_written = map(median, zip(*runs))
    shares = [alone / served for alone, served, *_ in runs]
    share = median(shares)
    long_s, long_mb, long_written = ingest(10 * exposures, days)
    print(f"{exposures} exposures in batches of {BATCH}, per second, median of {rounds}:")
    print(f"  bare synced RocksDB {exposures / bare_s:.0f}, acknowledged {exposures / short_s:.0f}")
    print(f"  single rounds give {min(shares):.0%} to {max(shares):.0%}")
    report.line("acknowledged rate / bare rate", f"{share:.0%}", "≥ 50%", share >= 0.5)
    for what, short, long, unit, most in [
        ("time", short_s, long_s, "s", 13),
        ("bytes written", short_written, long_written, "MB", 13),
        ("peak memory", short_mb, long_mb, "MB", 1.5),
    ]:
        figure = f"{short:.1f} → {long:.1f} {unit}"
        report.line(f"{what}, ten times the exposures", figure, f"≤ {most}×", long <= most * short)


def retraction_memory(report, exposures):
    """Ten days complete no phase, so no solve adds to the peak."""
    with Daemon(**DEFAULTS) as daemon:
        feed(daemon.start().endpoint, "earth", exposures, BATCH, 10)
        wire = Wire(daemon)
        assert wire.retract(target="earth", first_time=0, last_time=1e7).retracted == exposures
        assert wire.undo_retraction(target="earth", retraction=1).restored == exposures
        peak = daemon.memory_mb()
    what = f"peak memory to retract {exposures} exposures and undo it"
    report.line(what, f"{peak:.0f} MB", "≤ 150 MB", peak <= 150)


def many_targets(report, planet, count):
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
    report.line(what, f"{peak:.0f} MB", "≤ 500 MB", peak <= 500)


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
    report = Report()
    rate_and_growth(report, *((20_000, 20, 1) if quick else (500_000, 365, 7)))
    retraction_memory(report, 20_000 if quick else 1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        planet = Planet(Path(folder), "earth", small=False)
        many_targets(report, planet, 2 if quick else 100)
        acknowledgement_times(planet, 200 if quick else 2000)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
