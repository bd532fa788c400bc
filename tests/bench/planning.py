"""Eight visits that `palemap plan` chooses, against eight evenly spaced ones."""
import argparse
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from gates import sigmas
from programs import BIN, FRESH_SEED, Report, simulate, solve
from scores import Score, coarsened, scores

VISITS, VISIT_DAYS = 8, 4
PLANS_AFTER = (0, 4)  # Visits.
START, END = 2461041.5, 2461041.5 + 365
NOISE_SCALE = 0.2
ROWS = {
    "known": ("axis", {}),
    "unknown": ("axis", {"spin_period_search_hours": (8, 60)}),
    "glint": ("glint", {}),
}
BLIND_DEG = 90  # The miss of a fit that gives no axis.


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
        "noise_scale": NOISE_SCALE,
    }


def scored(log: Path, target: Path, truth: Score) -> Score:
    return scores(solve(log, target, "posterior", "--threads", 1)[0], "posterior", truth)


def timed_plan(words: list) -> Score:
    command = ["/usr/bin/time", "-f", "%U %M", BIN / "palemap", "plan", *words, "--threads=1"]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    seconds, kilobytes = map(float, done.stderr.split()[-2:])
    return json.loads(done.stdout) | {"cpu_s": seconds, "megabytes": kilobytes / 1024}


def pair(row: str, seed: int) -> Score:
    goal, unknown = ROWS[row]
    settings = planet(seed) | unknown
    with tempfile.TemporaryDirectory() as folder:
        log, target, truth = simulate(folder, **settings, visits=VISITS, visit_days=VISIT_DAYS)
        truth = coarsened(truth)
        even = scored(log, target, truth)
        schedule, visits, plans = Path(folder) / "plan.json", [], []
        for done, until in zip(PLANS_AFTER, (*PLANS_AFTER[1:], VISITS)):
            words = ["--target", target, "--visits", VISITS - done, "--visit-days", VISIT_DAYS]
            words += ["--window", visits[-1]["end"] if visits else START, END, "--goal", goal]
            words += ["--noise-scale", NOISE_SCALE, "--json", *[log] * bool(visits)]
            plans.append(timed_plan(words))
            visits += plans[-1]["visits"][: until - done]
            schedule.write_text(json.dumps({"visits": visits}))
            simulate(folder, truth=False, **settings, schedule=schedule)
        planned = scored(log, target, truth)
    return {"row": row, "seed": seed, "even": even, "planned": planned, "plans": plans}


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


def report_axis(report: Report, pairs: list[Score], least_gain: float, judged: bool) -> None:
    def line(what: str, figure: str, target: str, met: bool) -> None:
        report.line(f"  {what}", figure, target, met or not judged)

    even, planned = ([each[side] for each in pairs] for side in ("even", "planned"))
    before, after = (sum(fit["constrained"] for fit in side) for side in (even, planned))
    least = least_gain * len(pairs)
    met = after - before >= least
    line("constrained, planned and even", f"{after}, {before}", f"{least:g} more", met)
    wrong = [sum(fit["constrained"] and sigmas(fit) > 4 for fit in s) for s in (planned, even)]
    report.line("  of those, off by over 4σ", f"{wrong[0]}, {wrong[1]}")
    misses = [fit.get("off_deg", BLIND_DEG) for fit in planned]
    ratio, text = median_ratio(misses, [fit.get("off_deg", BLIND_DEG) for fit in even])
    line("median miss, planned / even", text, "≤ 0.85", ratio <= 0.85)
    for step, done in enumerate(PLANS_AFTER):
        plans = [each["plans"][step] for each in pairs]
        ratio, text = median_ratio([plan["forecast"]["axis_error_deg"] for plan in plans], misses)
        line(f"after {done} visits: forecast / miss", text, "0.75 to 1.3", 0.75 <= ratio <= 1.3)
        expected = sum(plan["forecast"]["constrained_probability"] for plan in plans)
        met = 0.75 * after <= expected <= 1.3 * after
        line("  constrained, forecast and reached", f"{expected:.0f}, {after}", "0.75 to 1.3", met)
        report.line("    evenly spaced", sum(bool(plan.get("evenly_spaced")) for plan in plans))


def report_glint(report: Report, pairs: list[Score]) -> None:
    even, planned = (
        statistics.median(each[side].get("glint", 0) for each in pairs)
        for side in ("even", "planned")
    )
    forecasts = [each["plans"][0]["forecast"]["glint_log_bayes_factor"] for each in pairs]
    figure = f"{planned:.1f} planned, {even:.1f} even, {statistics.median(forecasts):.1f} forecast"
    report.line("  median log Bayes factor of the sea", figure)


def pairs_of(row: str, seeds: range, lines: Path | None) -> list[Score]:
    kept = list(map(json.loads, lines.read_text().splitlines())) if lines and lines.exists() else []
    pairs = {each["seed"]: each for each in kept if each["row"] == row}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for each in pool.map(lambda seed: pair(row, seed), [s for s in seeds if s not in pairs]):
            pairs[each["seed"]] = each
            if lines:
                with lines.open("a") as file:
                    print(json.dumps(each), file=file)
    return [pairs[seed] for seed in seeds]


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench planning", description=__doc__)
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help="known or unknown, for the day; or glint")
    add("--planets", type=int, default=100, help="in each row")
    add("--quick", action="store_const", const=1, dest="planets", help="one, and judge no error")
    add("--first-seed", type=int, default=FRESH_SEED, help="of the planets' consecutive seeds")
    add("--lines", type=Path, help="keeps a line of JSON for each planet, and resumes from them")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - ROWS.keys():
        parser.error(f"no row is named {unknown.pop()!r}; there are {', '.join(ROWS)}")
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.planets)
    report, plans = Report(), []
    for row in arguments.rows or ROWS:
        print(f"{row}: {len(seeds)} planets", flush=True)
        pairs = pairs_of(row, seeds, arguments.lines)
        plans += [plan for each in pairs for plan in each["plans"]]
        if row == "glint":
            report_glint(report, pairs)
        else:
            report_axis(report, pairs, 0.1 * (row == "unknown"), len(seeds) > 1)
    seconds, largest = [plan["cpu_s"] for plan in plans], max(plan["megabytes"] for plan in plans)
    figure = f"median {statistics.median(seconds):.1f} s, at most {max(seconds):.1f} s"
    report.line(f"CPU time of {len(plans)} plans", figure, "≤ 10 s", max(seconds) <= 10)
    report.line("their memory", f"at most {largest:.0f} MB", "≤ 500 MB", largest <= 500)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
