"""A year of Earth replayed into palemapd, with a revision for each of its 23 phases."""
import argparse
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))
from daemons import Daemon  # noqa: E402
from wire import Planet, Wire  # noqa: E402

TARGET_S, TARGET_MB = 5, 200


def replay(planet, method, phases):
    """Seconds until `palemap replay --wait` returns, and the daemon's peak memory by then."""
    with Daemon(method=method, bootstrap=None) as daemon:
        daemon.start()
        began = time.monotonic()
        daemon.run("replay", planet.log, "--target", planet.file, "--wait", timeout=None)
        seconds = time.monotonic() - began
        causes = [e.cause for e in Wire(daemon).history(target=planet.name).estimates]
        assert causes.count("phase") == phases, causes
        return seconds, daemon.memory_mb()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="four phases, once")
    quick = parser.parse_args().quick
    days, phases, runs = (64, 4, 1) if quick else (365, 23, 3)
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        planet = Planet(Path(folder), "earth", "--days", days, small=False)
        print(f"{len(planet.exposures)} exposures, {phases} phase revisions and a flush, with the")
        print(f"daemon's defaults; median time and greatest peak of {runs}")
        for method in ("bvls", "all"):
            times, peaks = zip(*(replay(planet, method, phases) for _ in range(runs)))
            seconds, peak = sorted(times)[runs // 2], max(peaks)
            # The posterior has a target of its own for each update, in another benchmark.
            timed = method == "bvls"
            miss = peak > TARGET_MB or (timed and seconds > TARGET_S)
            target = f"{TARGET_S} s, " * timed + f"{TARGET_MB} MB"
            print(
                f"--method {method:<5}{seconds:6.2f} s{peak:5.0f} MB   target {target}"
                + "   MISSED" * miss
            )
            missed |= miss
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
