"""Eight visits that `palemap plan` chooses one by one, against eight evenly spaced ones."""
import argparse
import json
import math
import random
import resource
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from programs import BIN, Report, measured, simulate, solve

VISITS, VISIT_DAYS = 8, 4
START, END = 2461041.5, 2461041.5 + 365
TELESCOPE = {"noise_scale": 0.2}
SEARCH = {"spin_period_search_hours": (8, 60)}


@dataclass
class Outcome:
    constrained: bool
    miss_deg: float  # A fit that gives no axis counts as a blind guess.
    stated_deg: float | None
    glint: float
    plans: list  # The JSON, the seconds of CPU and the megabytes of each.


def planet(seed: int) -> dict:
    """Random continents under air, with a glinting sea. Every other one has clouds."""
    draw = random.Random(seed)
    return {
        "seed": seed,
        "world": "random",
        "obliquity_deg": math.degrees(math.acos(draw.uniform(-1, 1))),
        "theta_s_deg": draw.uniform(0, 360),
        "spin_period_hours": draw.uniform(14, 40),
        "inclination_deg": draw.uniform(20, 70),
        "periastron_deg": draw.uniform(0, 360),
        "pressure_bar": draw.uniform(0.3, 2.5),
        "wind_m_per_s": draw.uniform(2, 15),
        "cloud_lobe": draw.uniform(0.5, 0.85),
        "cloud_cover": draw.uniform(0.1, 0.5) * (seed % 2),
        **TELESCOPE,
    }


def outcome(log: Path, target: Path, truth: dict, plans: list) -> Outcome:
    fit = solve(log, target, "posterior", "--threads", 1)[0]["posterior"]
    miss, stated = 90.0, None
    if "obliquity_deg" in fit:
        a, b = math.radians(fit["obliquity_deg"]), math.radians(truth["obliquity_deg"])
        turn = math.radians(fit["theta_s_deg"] - truth["theta_s_deg"])
        cosine = math.cos(a) * math.cos(b) + math.sin(a) * math.sin(b) * math.cos(turn)
        miss = math.degrees(math.acos(max(-1, min(1, cosine))))
        if "obliquity_error_deg" in fit and "theta_s_error_deg" in fit:
            stated = math.hypot(fit["obliquity_error_deg"], fit["theta_s_error_deg"] * math.sin(a))
    glint = fit.get("glint", {}).get("log_bayes_factor", 0)
    return Outcome(fit["constrained"], miss, stated, glint, plans)


def timed_plan(words: list) -> tuple[dict, float, float]:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    plan, _, megabytes = measured(BIN / "palemap", "plan", *words, "--threads=1")
    return plan, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, megabytes


def pair(settings: dict, goal: str) -> tuple[Outcome, Outcome]:
    """Even spacing, and the plan. Only a plan for the axis is made anew after each visit."""
    with tempfile.TemporaryDirectory() as folder:
        log, target, truth = simulate(folder, **settings, visits=VISITS, visit_days=VISIT_DAYS)
        even = outcome(log, target, truth, [])
        schedule, visits, plans = Path(folder) / "plan.json", [], []
        while left := VISITS - len(visits):
            words = ["--target", target, "--visits", left, "--visit-days", VISIT_DAYS, "--json"]
            words += ["--window", visits[-1]["end"] if visits else START, END, "--goal", goal]
            words += [f"--{key.replace('_', '-')}={value}" for key, value in TELESCOPE.items()]
            words += [log] if visits else []
            plans.append(timed_plan(words))
            visits += plans[-1][0]["visits"][: 1 if goal == "axis" else left]
            schedule.write_text(json.dumps({"visits": visits}))
            simulate(folder, truth=False, **settings, schedule=schedule)
        return even, outcome(log, target, truth, plans)


def median_ratio(tops: list[float], bottoms: list[float]) -> tuple[float, str]:
    """The ratio of the medians, and the same as text with its 68 % range over resampled planets."""

    def ratio(indices) -> float:
        top, bottom = (statistics.median(side[k] for k in indices) for side in (tops, bottoms))
        return top / bottom

    draw, everyone = random.Random(1), range(len(tops))
    resampled = sorted(ratio(draw.choices(everyone, k=len(tops))) for _ in range(1000))
    medians = f"{statistics.median(tops):.1f}° / {statistics.median(bottoms):.1f}°"
    spread = f"{resampled[160]:.2f} to {resampled[840]:.2f}"
    return ratio(everyone), f"{medians} = {ratio(everyone):.2f} ({spread})"


def constrained_text(pairs: list[tuple[Outcome, Outcome]]) -> tuple[bool, str]:
    even, planned = (sum(each.constrained for each in side) for side in zip(*pairs))
    return planned > even, f"{planned} planned, {even} even, of {len(pairs)}"


def report_axis(report: Report, pairs: list[tuple[Outcome, Outcome]], judged: bool) -> None:
    misses = [planned.miss_deg for _, planned in pairs]
    ratio, text = median_ratio(misses, [even.miss_deg for even, _ in pairs])
    report.line("median miss, planned / even", text, "≤ 0.9", ratio <= 0.9 or not judged)
    if stated := [(p.stated_deg, e.stated_deg) for e, p in pairs if p.stated_deg and e.stated_deg]:
        report.line("median stated error, planned / even", median_ratio(*zip(*stated))[1])
    report.line("constrained", constrained_text(pairs)[1])
    for done in (0, VISITS // 2, VISITS - 1):
        forecasts = [planned.plans[done][0]["forecast"]["axis_error_deg"] for _, planned in pairs]
        ratio, text = median_ratio(forecasts, misses)
        met = abs(ratio - 1) <= 0.3 or not judged
        report.line(f"median forecast after {done} visits / miss", text, "0.7 to 1.3", met)


def report_glint(report: Report, pairs: list[tuple[Outcome, Outcome]]) -> None:
    even, planned = (statistics.median(each.glint for each in side) for side in zip(*pairs))
    forecasts = [each.plans[0][0]["forecast"]["glint_log_bayes_factor"] for _, each in pairs]
    figure = f"{planned:.1f} planned, {even:.1f} even, {statistics.median(forecasts):.1f} forecast"
    report.line(f"glint: median log Bayes factor of {len(pairs)}", figure)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="too few planets to judge the errors")
    parser.add_argument("--planets", type=int, nargs=3, default=[100, 100, 100],
                        metavar=("KNOWN", "UNKNOWN", "GLINT"),
                        help="with the period known, with it unknown, and planned for glint")
    arguments = parser.parse_args()
    counts = [1, 1, 1] if arguments.quick else arguments.planets
    report, everything = Report(), []

    def pairs_of(count: int, goal: str, **more) -> list[tuple[Outcome, Outcome]]:
        pairs = [pair(planet(seed) | more, goal) for seed in range(1, count + 1)]
        everything.extend(plan for _, planned in pairs for plan in planned.plans)
        return pairs

    if counts[0]:
        print(f"{counts[0]} planets, with the period known", flush=True)
        report_axis(report, pairs_of(counts[0], "axis"), not arguments.quick)
    if counts[1]:
        more, text = constrained_text(pairs_of(counts[1], "axis", **SEARCH))
        report.line("constrained with the period unknown", text, "more", more or arguments.quick)
    if counts[2]:
        report_glint(report, pairs_of(counts[2], "glint"))
    _, seconds, megabytes = zip(*everything)
    slowest, largest = max(seconds), max(megabytes)
    figure = f"median {statistics.median(seconds):.1f} s, at most {slowest:.1f} s"
    report.line(f"CPU time of {len(seconds)} plans", figure, "≤ 10 s", slowest <= 10)
    report.line("their memory", f"at most {largest:.0f} MB", "≤ 500 MB", largest <= 500)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
