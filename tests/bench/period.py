"""The apparent period of simulated planets, from one visit, six visits or a year."""
import argparse
import statistics
import sys

from programs import BIN, FRESH_SEED, Report, measured

RUNS = BIN.parent / "test" / "period_runs"
# The kind of run, how many, what it is, and the share that must be within 3σ and 2 %.
KINDS = [
    ("fixed", 100, "six visits, Earth at 19.3 h", 0.9),
    ("six", 100, "six visits, random planets", 0.9),
    ("six-cloudy", 100, "six visits, clouds and drifts", 0),
    ("one", 100, "one visit", 0),
    ("one-cloudy", 100, "one visit, clouds and drifts", 0),
    ("year", 20, "a year at 10 pc, 1.1 m", 0),
    ("year-cloudy", 20, "the same, clouds and drifts", 0),
]


def score(report: Report, kind: str, count: int, what: str, target: float) -> None:
    runs = measured(RUNS, kind, FRESH_SEED, count)[0]
    found = [run for run in runs if run["rates"]]
    misses = [abs(run["rates"][0][0] / run["true_per_day"] - 1) for run in found]
    sigmas = [abs(run["rates"][0][0] - run["true_per_day"]) / run["rates"][0][1] for run in found]
    good = sum(miss <= 0.02 and sigma <= 3 for miss, sigma in zip(misses, sigmas))
    wrong = sum(miss > 0.2 and sigma > 3 for miss, sigma in zip(misses, sigmas))
    within = [sum(sigma <= limit for sigma in sigmas) for limit in (1, 2, 3)]
    seconds = statistics.median(run["seconds"] for run in runs)
    figure = (
        f"{len(found)} of {count} found; {good} within 3σ and 2 %; within 1, 2, 3σ: {within}; "
        f"{wrong} at another peak; {seconds:.3f} s"
    )
    report.line(what, figure, f"{target:.0%}" if target else "", good >= target * count)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    share = 10 if parser.parse_args().quick else 1
    report = Report()
    for kind, count, what, target in KINDS:
        score(report, kind, count // share, what, target)
    for kind, what in [("blank", "no map"), ("blank-cloudy", "no map, clouds and drifts")]:
        runs = measured(RUNS, kind, FRESH_SEED, 100 // share)[0]
        found = sum(bool(run["rates"]) for run in runs)
        report.line(f"six visits, {what}", f"{found} of {len(runs)} given a period")
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
