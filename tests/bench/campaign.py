"""A campaign on two single-threaded Dask workers against the same on one."""
import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = 1.7


def campaign(folder, seeds, workers):
    """The wall time of the whole command, and its table of cells."""
    study, out = folder / "study.toml", folder / f"out-{workers}"
    study.write_text(f"[grid]\ndistance_pc = 10\nobliquity_deg = [30, 60]\nseeds = {seeds}\n")
    command = [sys.executable, "-m", "palemap.campaign", study, "--out", out]
    command.append(f"--workers={workers}")
    environment = {"PALEMAP_BIN": str(ROOT / "build/bin"), **os.environ}
    environment["PYTHONPATH"] = str(ROOT / "clients/python/src")
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    seconds, after = time.monotonic() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    if run.returncode:
        sys.exit(run.stderr)
    cells = [json.loads(line) for line in (out / "journal.jsonl").read_text().splitlines()]
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"{workers} worker(s): {len(cells)} cells in {seconds:.1f} s, {cpu:.1f} s of CPU")
    return seconds, (out / "cells.csv").read_text()


def machine_speedup(folder):
    """What two cores give here without Dask. Two threads of one core give far less than 2."""
    program = Path(os.environ.get("PALEMAP_BIN", ROOT / "build/bin")) / "palemap"
    log = folder / "earth.csv"
    subprocess.run([program, "simulate", "--out", log], check=True, capture_output=True)
    solve = [program, "solve", log, "--target", log.with_suffix(".toml"), "--threads", "1"]
    solve += ["--method", "posterior"]

    def seconds(at_once):
        started = time.monotonic()
        with ThreadPoolExecutor(at_once) as pool:
            list(pool.map(partial(subprocess.run, check=True, capture_output=True), [solve] * 20))
        return time.monotonic() - started

    return seconds(1) / seconds(2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="too few cells to judge the speed")
    quick = parser.parse_args().quick
    if len(os.sched_getaffinity(0)) < 2:
        sys.exit("this benchmark needs two cores")
    with tempfile.TemporaryDirectory() as folder:
        one, table_of_one = campaign(Path(folder), 2 if quick else 50, 1)
        two, table_of_two = campaign(Path(folder), 2 if quick else 50, 2)
        print(f"for comparison, two bare solves at once: {machine_speedup(Path(folder)):.2f}×")
    same = table_of_one == table_of_two
    print(f"the same numbers on both: {'yes' if same else 'NO'}")
    verdict = "not judged with --quick" if quick else "ok" if one / two >= TARGET else "MISS"
    print(f"two workers against one, start-up included: {one / two:.2f}× "
          f"(target ≥ {TARGET}×): {verdict}")
    return 0 if same and verdict != "MISS" else 1


if __name__ == "__main__":
    sys.exit(main())
