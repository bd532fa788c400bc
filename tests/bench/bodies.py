"""The poles and periods of real bodies, and of simulated asteroids whose shapes are not round."""
import argparse
import json
import math
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from programs import FOLDER, FRESH_SEED, Report, solve
from scipy.spatial import ConvexHull

Values = dict[str, Any]
EPOCH = 2450000
TARGET = """name = "asteroid"
epoch = {epoch}
geometry = "vectors"
flux_unit = "relative"
time_at = "body"
band = [{{ name = "V" }}]
[planet]
spin_period_search_hours = [{low}, {high}]
"""


def unit(of: Values) -> np.ndarray:
    lon, lat = math.radians(of["pole_lon_deg"]), math.radians(of["pole_lat_deg"])
    return np.array([math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)])


def scored(log: Path, truth: Values) -> Values:
    estimate, seconds, megabytes = solve(log, log.with_suffix(".toml"), "posterior", "--threads", 1)
    fit = estimate["posterior"] | {"seconds": seconds, "megabytes": megabytes}
    if "pole_lon_deg" in fit:
        fit["off_deg"] = math.degrees(math.acos(min(1, unit(fit) @ unit(truth))))
    if (search := estimate.get("spin_search", {})).get("period_hours"):
        fit["period_miss"] = search["period_hours"] - truth["spin_period_hours"]
        fit["period_error"] = search["error_hours"]
    return fit


def real_bodies(report: Report, folder: Path) -> None:
    for log in sorted(folder.glob("*.csv")):
        truth = json.loads(log.with_suffix(".truth.json").read_text())
        fit = scored(log, truth)
        print(log.stem)
        report.line("  constrained", fit["constrained"], "True", fit["constrained"])
        if not fit["constrained"]:
            continue
        pole = "{pole_lon_deg:.1f}, {pole_lat_deg:.1f} ± {pole_error_deg:.1f}°, {off_deg:.1f}° off"
        report.line("  pole", pole.format(**fit))
        report.line(
            "  obliquity", "{obliquity_deg:.1f}° ± {obliquity_error_deg:.1f}°".format(**fit)
        )
        if "period_miss" in fit:
            report.line("  period off by", "{period_miss:.1e} ± {period_error:.1e} h".format(**fit))
        report.line("  time on one core", f"{fit['seconds']:.1f} s", "≤ 20 s", fit["seconds"] <= 20)
        report.line("  memory", f"{fit['megabytes']:.0f} MB", "≤ 300 MB", fit["megabytes"] <= 300)


def faces(draw: np.random.Generator) -> np.ndarray:
    """The normals, times their areas, of the hull of a lumpy ellipsoid that spins about z."""
    points = draw.normal(size=(60, 3))
    points *= draw.uniform(0.8, 1, (60, 1)) / np.linalg.norm(points, axis=1, keepdims=True)
    middle = draw.uniform(1, 1.4)
    hull = ConvexHull(points * [middle * draw.uniform(1.1, 1.8), middle, 1])
    a, b, c = hull.points[hull.simplices].transpose(1, 0, 2)
    return hull.equations[:, :3] * np.linalg.norm(np.cross(b - a, c - a), axis=1, keepdims=True)


def circle(days: np.ndarray, au: float, tilt: float = 0) -> np.ndarray:
    angle = 2 * np.pi * days / (365.25 * au**1.5)
    return au * np.c_[np.cos(angle), np.sin(angle) * np.cos(tilt), np.sin(angle) * np.sin(tilt)]


def asteroid(seed: int, log: Path) -> Values:
    """Five nights of 2 to 7 hours at each of 5 to 8 oppositions, with errors of 1.5 %."""
    draw = np.random.default_rng(seed)
    truth = {
        "pole_lon_deg": draw.uniform(0, 360),
        "pole_lat_deg": math.degrees(math.asin(draw.uniform(-1, 1))),
        "spin_period_hours": (hours := draw.uniform(4, 12)),
    }
    au, tilt, lambert = (
        draw.uniform(2.2, 3.2),
        math.radians(draw.uniform(2, 20)),
        draw.uniform(0, 0.3),
    )
    shape, pole = faces(draw), unit(truth)
    normals = shape / np.linalg.norm(shape, axis=1, keepdims=True)
    x = np.cross(pole, [0, 0, 1]) / math.hypot(*pole[:2])
    rows = ["time,source,V,V_err,star_x,star_y,star_z,observer_x,observer_y,observer_z"]
    for night in range(5 * draw.integers(5, 9)):
        start = night // 5 * 365.25 / (1 - au**-1.5) + draw.uniform(-60, 60)
        days = start + np.arange(0, draw.uniform(2, 7), 0.15) / 24
        star = -circle(days, au, tilt)
        observer = star + circle(days, 1)
        cosines = []
        for vector in (star, observer):
            towards = vector / np.linalg.norm(vector, axis=1, keepdims=True)
            level = (towards @ x + 1j * towards @ np.cross(pole, x)) * np.exp(
                -48j * np.pi * days / hours
            )
            cosines.append(np.maximum(0, np.c_[level.real, level.imag, towards @ pole] @ normals.T))
        lit, seen = cosines
        flux = (lit * seen * (1 / (lit + seen + 1e-9) + lambert)) @ np.linalg.norm(shape, axis=1)
        flux *= draw.lognormal() * draw.normal(1, 0.015, len(days))
        for day, value, s, o in zip(days, flux, star, observer):
            rows.append(
                ",".join(map(str, [EPOCH + day, night, value, 0.015 * flux.mean(), *s, *o]))
            )
    log.write_text("\n".join(rows) + "\n")
    low = hours * draw.uniform(0.998, 1)
    log.with_suffix(".toml").write_text(
        TARGET.format(epoch=EPOCH, low=low, high=low + 0.002 * hours)
    )
    return truth


def simulated_asteroids(report: Report, seeds: range) -> None:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        logs = [Path(folder) / f"{seed}.csv" for seed in seeds]
        fits = list(pool.map(scored, logs, map(asteroid, seeds, logs)))
    sure = [fit for fit in fits if fit["constrained"]]
    print(f"{len(fits)} simulated asteroids")
    report.line("  constrained", len(sure), "≥ 1", bool(sure))
    if not sure:
        return
    off = statistics.median(fit["off_deg"] for fit in sure)
    report.line("  median angle from the true pole, of those", f"{off:.1f}°")
    report.line(
        "  pole within its 68 % radius", sum(f["off_deg"] <= f["pole_error_deg"] for f in sure)
    )
    report.line(
        "  period within 2σ", sum(abs(f["period_miss"]) <= 2 * f["period_error"] for f in sure)
    )
    wrong = [
        seed
        for seed, f in zip(seeds, fits)
        if f["constrained"] and f["off_deg"] > 3 * f["pole_error_deg"]
    ]
    most = len(sure) // 100
    report.line(
        "  pole off by over three radii", f"{len(wrong)} {wrong}", f"≤ {most}", len(wrong) <= most
    )
    report.line("  seasons claimed", sum(f["seasons"]["detected"] for f in sure))
    report.line("  longest solve", f"{max(fit['seconds'] for fit in fits):.1f} s")


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench bodies", description=__doc__)
    add = parser.add_argument
    add(
        "--data",
        type=Path,
        default=FOLDER.parents[2] / "shared" / "data" / "real-bodies",
        help="a folder of NAME.csv, NAME.toml and NAME.truth.json",
    )
    add("--asteroids", type=int, default=100, help="how many to simulate")
    add("--quick", action="store_const", const=2, dest="asteroids", help="simulate two")
    add("--first-seed", type=int, default=FRESH_SEED, help="of the asteroids' consecutive seeds")
    arguments, report = parser.parse_args(), Report()
    if not arguments.data.is_dir():
        print("No real bodies: give their folder with --data.")
    real_bodies(report, arguments.data)
    if arguments.asteroids:
        first = arguments.first_seed
        simulated_asteroids(report, range(first, first + arguments.asteroids))
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
