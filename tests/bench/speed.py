"""The posterior's speed beside that of release 1.0.0, and how it scales."""
import argparse
import json
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from inputs import change_target, split_bands
from programs import BIN, FOLDER, Report, simulate

sys.path.append(str(FOLDER.parent))
from daemons import Daemon  # noqa: E402

RELEASE = "b886998"
EXPOSURE_S = 86400 / 23
EARTH_5_PC = {"obliquity_deg": 60}
EARTHLIKE = {"preset": "earth", "inclination_deg": 50, "noise_scale": 0.2, "no_spectra": True}


def built_release() -> Path:
    """Builds the release from git, once."""
    source = BIN.parent / "bench" / RELEASE
    program = source / "build" / "bin" / "palemap"
    if not program.exists():
        print(f"Building {RELEASE} in {source}", flush=True)
        source.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=FOLDER.parents[1], stdout=subprocess.PIPE
        )
        if archive.returncode != 0:
            sys.exit(f"this needs a clone that has commit {RELEASE}, or --baseline")
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
        subprocess.run([source / "dev", "build", "bin/palemap"], stdout=sys.stderr, check=True)
    return program


@dataclass
class Timing:
    cpu_s: float
    wall_s: float
    megabytes: float
    estimate: dict[str, Any]


@dataclass
class Job:
    log: Path  # Its target file lies beside it.
    program: Path = BIN / "palemap"
    threads: int = 1
    method: str = "posterior"

    def run(self) -> Timing:
        words = ["solve", self.log, "--target", self.log.with_suffix(".toml"), "--json"]
        words += ["--method", self.method, "--bootstrap", 0, "--threads", self.threads]
        # GNU time, being a small parent, gives the peak memory of the child alone.
        command = ["/usr/bin/time", "-f", "%M", self.program, *words]
        began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        wall_s, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
        assert done.returncode == 0, done.stderr
        cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return Timing(cpu_s, wall_s, int(done.stderr.split()[-1]) / 1024, json.loads(done.stdout))


class Bench:
    def __init__(self, folder: Path, baseline: Path, rounds: int) -> None:
        self.folder, self.baseline, self.rounds = folder, baseline, rounds
        self.report = Report()
        self.earth = self.log("earth", **EARTH_5_PC)

    def log(self, name: str, **settings: Any) -> Path:
        """As in the paper, the spin is known to be prograde."""
        (self.folder / name).mkdir()
        log, target, _ = simulate(self.folder / name, truth=False, **settings)
        change_target(target, {"planet.obliquity_range_deg": [0, 90]}, target)
        return log

    def split(self, log: Path, channels: int) -> Path:
        out = log.with_stem(f"{channels}-channels")
        split_bands(log, [channels // 4] * 4, out)
        return out

    def reading(self, log: Path) -> Job:
        """A solve that reads and folds the log and then stops, as BVLS does without spectra."""
        copy = log.with_stem(f"{log.stem}-unsolved")
        shutil.copy(log, copy)
        change_target(log.with_suffix(".toml"), {"surface": None}, copy.with_suffix(".toml"))
        return Job(copy, method="bvls")

    def medians(self, *jobs: Job) -> list[Timing]:
        """The jobs take turns, so that a drift in the machine's speed falls on all alike."""
        rounds = [[job.run() for job in jobs] for _ in range(self.rounds)]
        return [
            Timing(
                statistics.median(run.cpu_s for run in runs),
                statistics.median(run.wall_s for run in runs),
                max(run.megabytes for run in runs),
                runs[0].estimate,
            )
            for runs in zip(*rounds)
        ]

    def ratio(self, what: str, seconds: float, other_s: float, most: float, ours: Timing) -> None:
        """A solve that gives up early is fast, so the fit must be constrained too."""
        figure = f"{seconds:.2f} s / {other_s:.2f} s = {seconds / other_s:.2f}×"
        constrained = ours.estimate["posterior"]["constrained"]
        figure += f", {ours.megabytes:.0f} MB" + ", not constrained" * (not constrained)
        met = seconds <= most * other_s and ours.megabytes <= 500 and constrained
        self.report.line(what, figure, f"≤ {most:.3g}×, 500 MB", met)


def against_release(bench: Bench) -> None:
    earthlike = bench.log("earthlike", **EARTHLIKE)
    old, new, hard = bench.medians(
        Job(bench.earth, bench.baseline), Job(bench.earth), Job(earthlike)
    )
    bench.ratio("Earth at 5 pc, against the release", new.cpu_s, old.cpu_s, 1.5, new)
    bench.ratio("Earth-like with no spectra, against the same", hard.cpu_s, old.cpu_s, 4, hard)


def period_search(bench: Bench) -> None:
    hidden = {"spin_period_hours": 23.93, "spin_period_search_hours": (8, 60)}
    log = bench.log("search", **EARTH_5_PC, **hidden)
    old, new = bench.medians(Job(log, bench.baseline), Job(log))
    bench.ratio("Period search over 8–60 h, against the release", new.cpu_s, old.cpu_s, 1, new)


def threads(bench: Bench) -> None:
    one, two = bench.medians(Job(bench.earth), Job(bench.earth, threads=2))
    gain = one.wall_s / two.wall_s
    figure = f"{one.wall_s:.2f} s / {two.wall_s:.2f} s = {gain:.2f}×"
    bench.report.line("One thread against two, by the clock", figure, "≥ 1.6×", gain >= 1.6)
    same = one.estimate == two.estimate
    bench.report.line("  the estimates are", "equal" if same else "different", "equal", same)


def _cpu_s(daemon: Daemon) -> float:
    threads = Path(f"/proc/{daemon.process.pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def _apart(ours: dict[str, Any], theirs: dict[str, Any]) -> float:
    return max(
        abs(ours[f"{angle}_deg"] - theirs[f"{angle}_deg"]) / theirs[f"{angle}_error_deg"]
        for angle in ("obliquity", "theta_s")
    )


def update(bench: Bench) -> None:
    """Each of the year's last phases is sent with one exposure more, which completes it."""
    for name, settings in [("Earth at 5 pc", EARTH_5_PC), ("Earth-like", EARTHLIKE)]:
        log = bench.log(f"update {name}", **settings)
        target, part = log.with_suffix(".toml"), log.with_stem("part")
        shutil.copy(target, part.with_suffix(".toml"))
        header, *rows = log.read_text().splitlines(keepends=True)
        warm_s = cold_s = apart = 0.0
        with Daemon(method="posterior", threads=1) as daemon:
            daemon.start()
            sent = 0
            for phase in range(14, 23):
                part.write_text("".join([header, *rows[sent: 365 * phase]]))
                sent, before_s = 365 * phase, _cpu_s(daemon)
                daemon.run("replay", part, "--target", target)
                daemon.run("watch", "earth", "--phases", phase, timeout=None)
                if phase == 14:
                    continue
                warm_s += _cpu_s(daemon) - before_s
                estimate = json.loads(daemon.run("get", "earth", "--json").stdout)
                part.write_text("".join([header, *rows[: int(estimate["exposures"])]]))
                cold, reading = Job(part).run(), bench.reading(part).run()
                cold_s += cold.cpu_s - reading.cpu_s
                apart = max(apart, _apart(estimate["posterior"], cold.estimate["posterior"]))
            warm = Timing(warm_s, warm_s, daemon.memory_mb(), estimate)
        bench.ratio(f"{name}: 8 updates, against cold solves", warm_s, cold_s, 1 / 3, warm)
        bench.report.line("  their axes differ by up to", f"{apart:.2g}σ", "≤ 0.1σ", apart <= 0.1)


def scaling(bench: Bench) -> None:
    larger = {
        "exposures": bench.log("exposures", **EARTH_5_PC, exposure_s=EXPOSURE_S / 10),
        "bands": bench.split(bench.earth, 40),
        "orbits": bench.log("orbits", **EARTH_5_PC, days=3650),
    }
    plain, *timings = bench.medians(Job(bench.earth), *map(Job, larger.values()))
    for what, timing in zip(larger, timings):
        bench.ratio(f"Ten times the {what}", timing.cpu_s, plain.cpu_s, 10, timing)


def channels(bench: Bench) -> None:
    four = bench.log("channels", **EARTH_5_PC, noise_scale=0.2, no_spectra=True)
    for count in (100, 256):
        many = bench.split(four, count)
        jobs = Job(many), bench.reading(many), Job(four), bench.reading(four)
        whole, reading, whole_four, reading_four = bench.medians(*jobs)
        seconds, four_s = whole.cpu_s - reading.cpu_s, whole_four.cpu_s - reading_four.cpu_s
        bench.ratio(f"{count} channels against 4, less the reading", seconds, four_s, 2, whole)


def main() -> int:
    in_order = (against_release, threads, update, period_search, scaling, channels)
    rows = {row.__name__: row for row in in_order}
    parser = argparse.ArgumentParser(prog="./dev bench speed", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="ROW", help=", ".join(rows))
    add("--rounds", type=int, default=5, help="each time is the median of this many")
    add("--quick", action="store_const", const=1, dest="rounds", help="one round")
    add("--baseline", type=Path, help=f"the palemap program of {RELEASE} (default: build it)")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(rows):
        parser.error(f"no row is named {name!r}; there are {', '.join(rows)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    print(f"CPU time of a whole solve on one thread unless stated, median of {arguments.rounds}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.baseline or built_release(), arguments.rounds)
        for name in dict.fromkeys(arguments.names or rows):
            rows[name](bench)
    return int(bench.report.missed)


if __name__ == "__main__":
    sys.exit(main())
