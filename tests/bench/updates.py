"""What the daemon's revisions cost, beside those of release 1.1.0."""
import json
import shutil
import sys
import time
from pathlib import Path
from typing import Any

from programs import BIN, FOLDER
from timings import EARTH_5_PC, EARTHLIKE, Bench, Job, Timing, quotient, run_rows

sys.path.append(str(FOLDER.parent))
from daemons import Daemon, wait_until  # noqa: E402
from wire import Wire  # noqa: E402


def _cpu_s(daemon: Daemon) -> float:
    threads = Path(f"/proc/{daemon.process.pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def _apart(ours: dict[str, Any], theirs: dict[str, Any]) -> float:
    return max(
        abs(ours[f"{angle}_deg"] - theirs[f"{angle}_deg"]) / theirs[f"{angle}_error_deg"]
        for angle in ("obliquity", "theta_s")
    )


def _last_phases(log: Path, programs: Path) -> tuple[Timing, float, float]:
    """The updates, the seconds of as many cold solves, and their largest difference in σ.

    Each of the year's last phases is sent with one exposure more, which completes it.
    """
    target, part = log.with_suffix(".toml"), log.with_stem("part")
    shutil.copy(target, part.with_suffix(".toml"))
    header, *rows = log.read_text().splitlines(keepends=True)
    warm_s = cold_s = apart = 0.0
    with Daemon(programs, method="posterior", threads=1) as daemon:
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
            job = Job(part, programs)
            cold = job.run()
            cold_s += cold.cpu_s - job.reading().run().cpu_s
            apart = max(apart, _apart(estimate["posterior"], cold.estimate["posterior"]))
        return Timing(warm_s, warm_s, daemon.memory_mb(), estimate), cold_s, apart


def one_phase(bench: Bench) -> None:
    cloudy = {**EARTHLIKE, "no_spectra": True}
    for name, settings in [("Earth at 5 pc", EARTH_5_PC), ("Earth-like", cloudy)]:
        log = bench.log(**settings)
        warm, cold_s, apart = _last_phases(log, BIN)
        bench.ratio(f"{name}: 8 updates, against cold solves", warm.cpu_s, cold_s, 0.25, warm)
        bench.report.line("  their axes differ by up to", f"{apart:.2g}σ", "≤ 0.1σ", apart <= 0.1)
        warm, cold_s, apart = _last_phases(log, bench.release)
        bench.of_release(f"{quotient(warm.cpu_s, cold_s)}, and {apart:.2g}σ")


def _replayed(log: Path, programs: Path) -> tuple[float, float]:
    """The CPU seconds of the daemon with both methods, and the store's kB for each revision."""
    with Daemon(programs, method="all", threads=1) as daemon:
        daemon.start()
        daemon.run("replay", log, "--target", log.with_suffix(".toml"), "--wait", timeout=None)
        seconds, revisions = _cpu_s(daemon), Wire(daemon).get(target="earth").revision
        daemon.stop()
        daemon.start().stop()  # This moves the write-ahead log into a table, which is compressed.
        return seconds, sum(path.stat().st_size for path in daemon.data.iterdir()) / revisions / 1e3


def decade(bench: Bench) -> None:
    logs = bench.log(**EARTH_5_PC), bench.log(**EARTH_5_PC, days=3650)
    (year_s, _), (decade_s, size) = (_replayed(log, BIN) for log in logs)
    (old_year_s, _), (old_decade_s, old_size) = (_replayed(log, bench.release) for log in logs)
    line = bench.report.line
    line("Ten years against one", quotient(decade_s, year_s), "≤ 12×", decade_s <= 12 * year_s)
    bench.of_release(quotient(old_decade_s, old_year_s))
    figure = quotient(size, old_size, "kB")
    line("  the store for each revision, against 1.1.0", figure, "≤ 0.5×", size <= old_size / 2)


def _seconds_to_stop(log: Path, programs: Path) -> float:
    """The last exposure goes first, so that the rest is late and is solved all at once."""
    header, *rows = log.read_text().splitlines(keepends=True)
    with Daemon(programs, method="all", threads=1) as daemon:
        daemon.start()
        for part in (rows[-2:], rows[:-2]):
            text = "".join([header, *part])
            daemon.run("replay", "-", "--target", log.with_suffix(".toml"), input=text)
        before_s = _cpu_s(daemon)
        wait_until(lambda: _cpu_s(daemon) > before_s + 1, "a long solve")
        began = time.perf_counter()
        daemon.stop()
        return time.perf_counter() - began


def sigterm(bench: Bench) -> None:
    log = bench.log(**EARTHLIKE, days=3650, spin_period_search_hours=(8, 60))
    new, old = _seconds_to_stop(log, BIN), _seconds_to_stop(log, bench.release)
    what = "SIGTERM in a long solve, against 1.1.0, by the clock"
    bench.report.line(what, quotient(new, old), "≤ 1 s", new <= 1)


if __name__ == "__main__":
    sys.exit(run_rows("updates", __doc__, one_phase, decade, sigterm))
