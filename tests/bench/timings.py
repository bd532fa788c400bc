"""Times solves by today's programs and by those of the last release, for two benchmarks."""
import argparse
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from inputs import change_target, split_bands
from programs import BIN, FOLDER, Report, simulate

RELEASE = "eefe080"  # 1.1.0
EARTH_5_PC = {"obliquity_deg": 60}
EARTHLIKE = {"preset": "earth", "inclination_deg": 50, "noise_scale": 0.2}


def built_release() -> Path:
    """Builds the release from git, once, and returns the folder of its programs."""
    source = BIN.parent / "bench" / RELEASE
    programs = source / "build" / "bin"
    if not (programs / "palemapd").exists():
        print(f"Building {RELEASE} in {source}", flush=True)
        source.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=FOLDER.parents[1], stdout=subprocess.PIPE
        )
        if archive.returncode != 0:
            sys.exit(f"this needs a clone that has commit {RELEASE}, or --baseline")
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
        build = [source / "dev", "build", "bin/palemap", "bin/palemapd"]
        subprocess.run(build, stdout=sys.stderr, check=True)
    return programs


@dataclass
class Timing:
    cpu_s: float
    wall_s: float
    megabytes: float
    estimate: dict[str, Any]


@dataclass
class Job:
    log: Path  # Its target file lies beside it.
    programs: Path = BIN
    threads: int = 1
    method: str = "posterior"

    def run(self) -> Timing:
        words = ["solve", self.log, "--target", self.log.with_suffix(".toml"), "--json"]
        words += ["--method", self.method, "--threads", self.threads]
        # GNU time, being a small parent, gives the peak memory of the child alone.
        command = ["/usr/bin/time", "-f", "%M", self.programs / "palemap", *words]
        began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        wall_s, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
        assert done.returncode == 0, done.stderr
        cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return Timing(cpu_s, wall_s, int(done.stderr.split()[-1]) / 1024, json.loads(done.stdout))

    def reading(self) -> "Job":
        """A solve that reads and folds the log and then stops, as BVLS does without spectra."""
        copy = self.log.with_stem(f"{self.log.stem}-unsolved")
        shutil.copy(self.log, copy)
        change_target(self.log.with_suffix(".toml"), {"surface": None}, copy.with_suffix(".toml"))
        return replace(self, log=copy, method="bvls")


def quotient(ours: float, other: float, unit: str = "s") -> str:
    return f"{ours:.3g} {unit} / {other:.3g} {unit} = {ours / other:.2f}×"


class Bench:
    def __init__(self, folder: Path, release: Path, rounds: int) -> None:
        self.folder, self.release, self.rounds = folder, release, rounds
        self.report = Report()

    def log(self, **settings: Any) -> Path:
        """As in the paper, the spin is known to be prograde. The release has no `time_at`."""
        log, target, _ = simulate(tempfile.mkdtemp(dir=self.folder), truth=False, **settings)
        change_target(target, {"planet.obliquity_range_deg": [0, 90], "time_at": None}, target)
        return log

    def split(self, log: Path, channels: int) -> Path:
        out = log.with_stem(f"{channels}-channels")
        split_bands(log, [channels // 4] * 4, out)
        return out

    def fastest(self, *jobs: Job) -> list[Timing]:
        """The jobs take turns, and each keeps its best time: a shared machine only adds to it."""
        rounds = [[job.run() for job in jobs] for _ in range(self.rounds)]
        return [
            Timing(
                min(run.cpu_s for run in runs),
                min(run.wall_s for run in runs),
                max(run.megabytes for run in runs),
                runs[0].estimate,
            )
            for runs in zip(*rounds)
        ]

    def ratio(self, what: str, seconds: float, other_s: float, most: float, ours: Timing) -> None:
        """A solve that gives up early is fast, so the fit must be constrained too."""
        constrained = ours.estimate["posterior"]["constrained"]
        figure = f"{quotient(seconds, other_s)}, {ours.megabytes:.0f} MB"
        figure += ", not constrained" * (not constrained)
        met = seconds <= most * other_s and ours.megabytes <= 500 and constrained
        self.report.line(what, figure, f"≤ {most:.3g}×, 500 MB", met)

    def of_release(self, figure: str) -> None:
        self.report.line("  release 1.1.0", figure)


def run_rows(name: str, description: str, *in_order: Callable[[Bench], None]) -> int:
    rows = {row.__name__: row for row in in_order}
    parser = argparse.ArgumentParser(prog=f"./dev bench {name}", description=description)
    add = parser.add_argument
    add("names", nargs="*", metavar="ROW", help=", ".join(rows))
    add("--rounds", type=int, default=7, help="each time of a solve is the best of this many")
    add("--quick", action="store_const", const=1, dest="rounds", help="one round")
    add("--baseline", type=Path, help=f"a folder of the programs of {RELEASE} (default: build it)")
    arguments = parser.parse_args()
    for row in set(arguments.names) - set(rows):
        parser.error(f"no row is named {row!r}; there are {', '.join(rows)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    print("Times are CPU time on one thread, unless they are said to be by the clock.")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.baseline or built_release(), arguments.rounds)
        for row in dict.fromkeys(arguments.names or rows):
            rows[row](bench)
    return int(bench.report.missed)
