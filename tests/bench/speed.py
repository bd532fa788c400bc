"""The speed of `palemap solve` beside that of release 1.1.0, and how it scales."""
import sys

from programs import BIN
from timings import EARTH_5_PC, EARTHLIKE, Bench, Job, quotient, run_rows

EXPOSURE_S = 86400 / 23


def default_solve(bench: Bench) -> None:
    """The paper's method declines this planet, so nobody may quote its bootstrap."""
    log, old = bench.log(**EARTHLIKE), bench.release
    jobs = Job(log, method="all"), Job(log), Job(log, old, method="all"), Job(log, old)
    both, alone, old_both, old_alone = bench.fastest(*jobs)
    bench.ratio("Default solve, against the posterior alone", both.cpu_s, alone.cpu_s, 1.3, both)
    bench.of_release(quotient(old_both.cpu_s, old_alone.cpu_s))


def posterior(bench: Bench) -> None:
    hidden = {"spin_period_hours": 23.93, "spin_period_search_hours": (8, 60)}
    for what, settings, most in [
        ("Earth-like, with no spectra", {**EARTHLIKE, "no_spectra": True}, 0.7),
        ("Earth at 5 pc", EARTH_5_PC, 1.5),
        ("A period search over 8–60 h", {**EARTH_5_PC, **hidden}, 1.5),
    ]:
        log = bench.log(**settings)
        new, old = bench.fastest(Job(log), Job(log, bench.release))
        bench.ratio(f"{what}, against 1.1.0", new.cpu_s, old.cpu_s, most, new)


def threads(bench: Bench) -> None:
    for what, settings in [("Earth at 5 pc", EARTH_5_PC), ("Earth-like", EARTHLIKE)]:
        log, old = bench.log(**settings), bench.release
        jobs = Job(log), Job(log, threads=2), Job(log, old), Job(log, old, threads=2)
        one, two, old_one, old_two = bench.fastest(*jobs)
        same = one.estimate == two.estimate
        figure = quotient(one.wall_s, two.wall_s) + ", with different estimates" * (not same)
        met = one.wall_s >= 1.7 * two.wall_s and same
        bench.report.line(f"{what}: one thread against two, by the clock", figure, "≥ 1.7×", met)
        bench.of_release(quotient(old_one.wall_s, old_two.wall_s))


def short_orbit(bench: Bench) -> None:
    """The release takes a minute, so each program runs once, on all cores as by default."""
    log = bench.log(**EARTH_5_PC, period_days=10, days=365, noise_scale=0.3)
    new, old = (Job(log, programs, 0, "all").run() for programs in (BIN, bench.release))
    met = new.wall_s <= 10 and "obliquity_error_deg" in new.estimate["bvls"]
    what = "A year of a 10-day orbit, default solve, by the clock"
    bench.report.line(what, quotient(new.wall_s, old.wall_s), "≤ 10 s", met)


def scaling(bench: Bench) -> None:
    earth = bench.log(**EARTH_5_PC)
    larger = {
        "exposures": bench.log(**EARTH_5_PC, exposure_s=EXPOSURE_S / 10),
        "bands": bench.split(earth, 40),
        "orbits": bench.log(**EARTH_5_PC, days=3650),
    }
    plain, *timings = bench.fastest(Job(earth), *map(Job, larger.values()))
    for what, timing in zip(larger, timings):
        bench.ratio(f"Ten times the {what}", timing.cpu_s, plain.cpu_s, 10, timing)


def channels(bench: Bench) -> None:
    four = Job(bench.log(**EARTH_5_PC, noise_scale=0.2, no_spectra=True))
    many = Job(bench.split(four.log, 256))
    jobs = many, many.reading(), four, four.reading(), Job(many.log, bench.release)
    whole, reading, whole_four, reading_four, old = bench.fastest(*jobs)
    seconds, four_s = whole.cpu_s - reading.cpu_s, whole_four.cpu_s - reading_four.cpu_s
    bench.ratio("256 channels against 4, less the reading", seconds, four_s, 2, whole)
    figure = quotient(whole.megabytes, old.megabytes, "MB")
    bench.report.line("  their memory, against 1.1.0", figure, "≤ 100 MB", whole.megabytes <= 100)


if __name__ == "__main__":
    rows = default_solve, posterior, threads, short_orbit, scaling, channels
    sys.exit(run_rows("speed", __doc__, *rows))
