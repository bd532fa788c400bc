"""Errors, coverage and map quality over many simulated years, through the real program."""
import argparse
import math
import os
import random
import re
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from healpy import ud_grade
from programs import Report, simulate, solve


def map_correlation(fit, truth, nside):
    """Of the land in pixels of this size, over those that are well seen."""
    found, real, seen = (
        ud_grade(np.array(values, float), nside)
        for values in (
            fit["map"]["layers"]["land"]["value"],
            truth["map"]["layers"]["land"]["value"],
            truth["map"]["seen"],
        )
    )
    return np.corrcoef(found[seen > 0.5], real[seen > 0.5])[0, 1]


def year(method, settings, *more, prograde=False):
    with tempfile.TemporaryDirectory() as folder:
        log, target, truth = simulate(folder, **settings)
        if prograde:
            target.write_text(target.read_text().replace("[0.0, 180.0]", "[0.0, 90.0]"))
        fit = solve(log, target, method, "--threads", 1, *more)[0][method]
    score = {"constrained": fit["constrained"], "warned": bool(fit["warnings"])}
    if "obliquity_deg" not in fit:
        return score
    for angle in ("obliquity", "theta_s"):
        found, ends = fit[f"{angle}_deg"], fit[f"{angle}_interval_deg"]
        score[angle] = (truth[f"{angle}_deg"] - found + 180) % 360 - 180
        for level in (68, 95):
            score[angle, level] = (
                ends[f"low_{level}"] <= found + score[angle] <= ends[f"high_{level}"]
            )
    score["sigmas"] = abs(score["obliquity"]) / fit["obliquity_error_deg"]
    if method == "posterior":
        score["r"], score["fine_r"] = (map_correlation(fit, truth, nside) for nside in (8, 32))
    if "spin_period_error_hours" in fit:
        miss = fit["spin_period_hours"] - truth["spin_period_hours"]
        score["period_sigmas"] = abs(miss) / fit["spin_period_error_hours"]
    return score


def each(function, items):
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(function, items))


def mean(scores, key):
    return statistics.mean(float(score[key]) for score in scores if key in score)


def rms(scores, key):
    return math.sqrt(statistics.mean(score[key] ** 2 for score in scores if key in score))


def random_planet(seed, **settings):
    """A random world, spin, orbit and viewpoint, with an isotropic axis."""
    draw = random.Random(seed)
    return {
        "world": "random",
        "seed": seed,
        "obliquity_deg": math.degrees(math.acos(draw.uniform(-1, 1))),
        "theta_s_deg": draw.uniform(0, 360),
        "inclination_deg": math.degrees(math.acos(draw.uniform(0, 1))),
        "eccentricity": draw.uniform(0, 0.3),
        "periastron_deg": draw.uniform(0, 360),
        "spin_period_hours": draw.uniform(10, 50),
        **settings,
    }


def posterior_study(report, title, planets, covers=True, prograde=False):
    scores = each(lambda settings: year("posterior", settings, prograde=prograde), planets)
    print(f"\n{title}: {len(scores)} years, {mean(scores, 'constrained'):.0%} constrained")
    for level in (68, 95):
        tilt, turn = (100 * mean(scores, (angle, level)) for angle in ("obliquity", "theta_s"))
        report.line(
            f"  {level} % interval holds ζ, Θs",
            f"{tilt:.0f} %, {turn:.0f} %",
            f"ζ within 10 of {level}" * covers,
            not covers or abs(tilt - level) <= 10,
        )
    sure = [score for score in scores if score["constrained"]]
    report.line("  constrained, and off by over 4σ", str(sum(s["sigmas"] > 4 for s in sure)))
    return scores, sure


def earth_at_10_pc(report, years, prograde):
    for tilt in (30, 45, 60):
        seeds = range(1000 * tilt, 1000 * tilt + years)
        planets = [{"distance_pc": 10, "obliquity_deg": tilt, "seed": seed} for seed in seeds]
        title = f"Earth at 10 pc, ζ = {tilt}°, searched over 0–{90 if prograde else 180}°"
        scores, _ = posterior_study(report, title, planets, prograde=prograde)
        error, r = rms(scores, "obliquity"), mean(scores, "r")
        report.line("  rms error of ζ", f"{error:.1f}°", "7°", error <= 7)
        flips = sum(tilt - score["obliquity"] > 90 for score in scores)
        report.line("  taken for retrograde", str(flips))
        report.line("  mean map correlation, 7° pixels", f"{r:.2f}", "0.6", r >= 0.6)
        report.line("  the same, 2° pixels", f"{mean(scores, 'fine_r'):.2f}")


def case_b(report, years):
    """As the paper sets it: the spin is known to be prograde."""
    earth_at_10_pc(report, years, True)


def either_sense(report, years):
    earth_at_10_pc(report, years, False)


def varied(report, title, planets, covers):
    _, sure = posterior_study(report, title, planets, covers)
    if sure:
        figures = f"{rms(sure, 'obliquity'):.1f}°, {mean(sure, 'r'):.2f}"
        report.line("  constrained: rms error of ζ, correlation", figures)
    return sure


def worlds(report, years):
    planets = [random_planet(k, distance_pc=10) for k in range(2 * years)]
    varied(report, "Random worlds, axes and orbits at 10 pc", planets, True)


def clouds(report, years):
    planets = [random_planet(500 + k, distance_pc=5, cloud_cover=0.45) for k in range(years)]
    varied(report, "The same at 5 pc under 45 % cloud", planets, False)


def spin(report, years):
    hidden = {"distance_pc": 5, "spin_period_search_hours": (8, 60)}
    planets = [random_planet(700 + k, **hidden) for k in range(max(2, years // 4))]
    sure = varied(report, "The same at 5 pc with the period unknown", planets, False)
    sigmas = [score["period_sigmas"] for score in sure]
    within = ", ".join(str(sum(s < n for s in sigmas)) for n in (1, 2, 4))
    report.line("  periods within 1σ, 2σ, 4σ", f"{within} of {len(sure)}")


def bootstrap(report, years):
    planets = [{"obliquity_deg": (30, 45, 60)[k % 3], "seed": 2000 + k} for k in range(years)]
    scores = each(lambda settings: year("bvls", settings, "--bootstrap", 200), planets)
    print(f"\nBVLS, case A at ζ = 30°, 45° and 60°: {years} years of 200 resamples,", end=" ")
    print(f"{mean(scores, 'constrained'):.0%} constrained")
    for what, share in [
        ("68 % interval", mean(scores, ("obliquity", 68))),
        ("estimate ± error", statistics.mean(float(score["sigmas"] <= 1) for score in scores)),
    ]:
        report.line(f"  {what} holds ζ", f"{100 * share:.0f} %", "55–85 %", 0.55 <= share <= 0.85)
    report.line("  rms error of ζ", f"{rms(scores, 'obliquity'):.1f}°")


def radius(report, years):
    def estimate(settings):
        with tempfile.TemporaryDirectory() as folder:
            log, target, _ = simulate(folder, **settings)
            fixed = "obliquity_deg = 45.0\ntheta_s_deg = 180.0"
            target.write_text(re.sub(r"radius_earth.*", fixed, target.read_text()))
            found = solve(log, target, "bvls", "--threads", 1)[0]
        sums = [sum(epoch["areas"].values()) for epoch in found["epochs"]]
        return found["radius_earth"], found["radius_earth"] * math.sqrt(statistics.mean(sums))

    count = max(2, years // 3)
    print(f"\nRadius of Earth, true value 1: mean and scatter of {count} years")
    for distance in (5, 10, 20):
        planets = [{"distance_pc": distance, "seed": 3000 + k} for k in range(count)]
        ours, by_epoch = zip(*each(estimate, planets))
        figures = f"{statistics.mean(ours):.3f} ± {statistics.stdev(ours):.3f}"
        report.line(
            f"  at {distance} pc", f"{figures} (epoch by epoch: {statistics.mean(by_epoch):.3f})"
        )


def cost(report, _years):
    print("\nA whole `palemap solve --method posterior` of a year at 10 pc, median of three")
    for what, limit_s, hidden in [
        ("known period", 1, {}),
        ("with the search, 8–60 h", 30, {"spin_period_search_hours": (8, 60)}),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            log, target, _ = simulate(folder, distance_pc=10, spin_period_hours=23.93, **hidden)
            runs = [solve(log, target, "posterior") for _ in range(3)]
        assert runs[0][0]["posterior"]["constrained"]
        seconds, megabytes = sorted(run[1:] for run in runs)[1]
        met = seconds <= limit_s and megabytes <= 500
        report.line(
            f"  {what}", f"{seconds:.2f} s, {megabytes:.0f} MB", f"{limit_s} s, 500 MB", met
        )


def main():
    in_order = (cost, case_b, either_sense, worlds, clouds, spin, bootstrap, radius)
    studies = {study.__name__: study for study in in_order}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="STUDY", help=", ".join(studies))
    parser.add_argument("--years", type=int, default=100)
    parser.add_argument("--quick", action="store_const", const=4, dest="years", help="four years")
    arguments = parser.parse_args()
    report = Report()
    for name in arguments.names or studies:
        studies[name](report, arguments.years)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
