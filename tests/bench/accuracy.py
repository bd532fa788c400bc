"""Errors, coverage and map quality over many simulated planets, through the real program."""
import argparse
import fnmatch
import json
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import findings
import gates
import planets
from gates import Gate
from programs import BIN, FRESH_SEED, Report
from scores import Score
from trials import Solve, Trials


@dataclass
class Row:
    title: str
    planet: Callable[[int], planets.Planet]  # Of a seed.
    gates: list[Gate]
    count: int = 100
    solve: Solve = Solve()
    compared: Solve | None = None  # A second solve, whose scores go under the key "compared".
    skipped: int = 0  # Seeds that are passed over, because this row's first ones shaped the code.


Rows = Iterator[tuple[str, Row]]


def honest(*targets: float, most_s: float = 3) -> list[Gate]:
    """The gates of a posterior. The targets are the angle, the share constrained and land r."""
    axis = partial(gates.axis, **dict(zip(("most_deg", "least_constrained", "least_r"), targets)))
    cost = partial(gates.cost, most_s=most_s)
    return [axis, gates.coverage, gates.goodness, gates.jackknife, cost]


def real_planet_rows() -> Rows:
    for planet, title, targets in [
        (planets.lambertian, "Lambertian", (0.8, 0.9, 0.8)),
        (planets.air_glint, "Air and glint", (2.5, 0.85, 0.7)),
        (planets.seasons, "Seasons", (2.5, 0.85, 0.7)),
        (planets.regolith, "Regolith", (4, 0.85, 0.7)),
        (planets.earthlike, "Air, glint, seasons and clouds", (4, 0.75, 0.6)),
        (planets.mission, "The same in 16 visits of 4 days, with 5 % drifts", (10,)),
        (planets.long_exposures, "Exposures of a quarter to a third of the day", ()),
        (planets.in_step, "Nearly three, four or five exposures a turn", ()),
        (planets.case_a, "The paper's case A", ()),
        (planets.faint, "Any orbit and viewpoint, at 10 pc", ()),
        (planets.faint_cloudy, "The same at 5 pc under 45 % cloud", ()),
    ]:
        yield planet.__name__, Row(title, planet, honest(*targets))
    declined: list[Gate] = [gates.declined, partial(gates.cost, most_s=30)]
    yield "unexplained", Row("No features, or a wrong period", planets.unexplained, declined, 30)


def case_b_rows() -> Rows:
    """The paper knows the spin to be prograde; the default is not to."""
    for name, highest in [("case_b", 90), ("either_sense", 180)]:
        for tilt in (30, 45, 60):
            planet = partial(planets.case_b, obliquity_deg=tilt, highest_obliquity_deg=highest)
            title = f"Earth at 10 pc, ζ = {tilt}°, searched over 0–{highest}°"
            yield f"{name}_{tilt}", Row(title, planet, [*honest(), gates.case_b])


def unknown_rows() -> Rows:
    searched, found = honest(most_s=30), partial(gates.spectra, most_deg=8, least_r=0.86)
    slow = partial(gates.cost, most_s=30)
    rows: list[tuple[Callable[[int], planets.Planet], str, list[Gate], int]] = [
        (planets.no_spectra, "Random spectra, not given", [*searched, gates.spectra], 100),
        (planets.bright_earth, "Earth's, not given, at a tenth of case A's noise", [found], 10),
        (planets.one_band, "One band and no spectra", [*searched, gates.albedo], 100),
        (planets.unknown_period, "No period given", [*searched, gates.period], 100),
        (planets.nothing_known, "No period, spectra or radius", [*searched, gates.period], 100),
        (planets.bright_visits, "Bright and cloudy, in visits", [*searched, gates.right_day], 200),
        (planets.six_visits, "Six visits, no period", [*searched, gates.apparent_period], 100),
        (planets.one_visit, "One visit, no period", [gates.one_visit, slow], 30),
        (planets.rough_orbit, "An orbit with errors", searched, 100),
        (planets.moving_observer, "Vectors of a moving observer", searched, 100),
        (planets.relative, "The same in 30 visits, each on its own scale", searched, 100),
        (planets.mistaken, "A mistake in the target file", [gates.mistakes, slow], 100),
    ]
    for planet, title, checks, count in rows:
        skipped = {planets.bright_visits: 3000, planets.mistaken: 2000}.get(planet, 0)
        yield planet.__name__, Row(title, planet, checks, count, skipped=skipped)


def climate_rows() -> Rows:
    yield "glint_wet", Row("Earth-like, at i ≥ 35°", planets.wet, [partial(gates.glint, least=0.8)])
    yield "glint_dry", Row("No sea, but its mimics", planets.dry, [partial(gates.glint, most=0.01)])
    yield "continents", Row("Earth-like, with no spectra", planets.continents, [gates.ground])
    yield "no_change", Row("No seasons and no weather", planets.air_glint, [gates.no_change])
    yield "seasons_map", Row("The map of the seasons", planets.seasons, [gates.seasons_map])
    both: list[Gate] = [gates.seasons_map, gates.cloud_map]
    yield "climate", Row("The same under cloud, and the clouds' map", planets.earthlike, both)
    sampled: list[Gate] = [gates.coasts, partial(gates.cost, most_s=60)]
    coasts = Solve(options=("--coasts",))
    yield "coasts", Row("Earth at 5 pc, with coasts", planets.case_a, sampled, 6, coasts, Solve())


def surprise_rows() -> Rows:
    usual = honest(most_s=30)
    rows: list[tuple[Callable[[int], planets.Planet], str, list[Gate]]] = [
        (planets.afternoon_clouds, "Clouds in the afternoon", [*usual, gates.time_of_day]),
        (planets.morning_frost, "Frost in the morning", [*usual, gates.time_of_day]),
        (planets.deck, "A deck of cloud with its own period", [*usual, gates.deck_period]),
        (planets.storm, "One storm", [*usual, gates.map_changed]),
        (planets.speckles, "Speckles that change in hours", usual),
        (planets.rolls, "Two rolls that take turns", usual),
        (planets.reductions, "Two to four reductions, one after the other", usual),
        (planets.blank_speckles, "Speckles on a blank planet, no period", [gates.declined]),
        (planets.blank_rolls, "Rolls on a blank planet, no period", [gates.declined]),
    ]
    shaped = (planets.storm, planets.blank_speckles, planets.blank_rolls)
    for planet, title, checks in rows:
        yield planet.__name__, Row(title, planet, checks, skipped=1000 * (planet in shaped))


def bvls_rows() -> Rows:
    bvls = Solve("bvls", resamples=100)
    yield "bvls_case_a", Row(
        "BVLS on case A at ζ = 30°, 45° and 60°",
        planets.case_a,
        [partial(gates.axis, least_constrained=0.9), gates.bootstrap],
        solve=replace(bvls, resamples=200, resamples_all=True),
    )
    for name in (
        "lambertian eccentric air_glint seasons regolith cloudy earthlike drifts mission "
        "long_exposures wrong_spectra rough_orbit mistaken"
    ).split():
        title, checks = "BVLS: " + name.replace("_", " "), [gates.axis, gates.not_misled]
        yield f"bvls_{name}", Row(title, getattr(planets, name), checks, solve=bvls)
    for distance in (5, 10, 20):
        planet = partial(planets.unknown_radius, distance_pc=distance)
        title = f"Earth's radius at {distance} pc"
        yield f"radius_{distance}", Row(title, planet, [gates.radius], 33, Solve("bvls"))


def print_reasons(results: list[Score]) -> None:
    reasons = Counter(
        re.sub(r"-?\d[\d.e+-]*", "#", result["reason"])[:88]
        for result in results
        if result["reason"]
    )
    for reason, count in reasons.most_common(4):
        print(f"  {count:3} not constrained: {reason}")


def print_worst(name: str, results: list[Score], count: int) -> None:
    """Failures first, then the confidently wrong, then those furthest from the true axis."""

    def badness(result: Score) -> tuple[bool, bool, float]:
        wrong = result["constrained"] and gates.sigmas(result) > 4
        return "failure" in result, wrong, result.get("off_deg", 0)

    worst = sorted(results, key=badness, reverse=True)[:count]
    for result in worst:
        state = f"{gates.sigmas(result):.1f}σ" if result["constrained"] else "not constrained"
        if result["constrained"] and "obliquity_sigmas" not in result:
            state = "no error given"
        off = f"{result['off_deg']:.1f}° off" if "off_deg" in result else "no axis"
        print(f"  seed {result['seed']}: {off}, {result.get('failure', state).strip()}")
        print(f"    {result['solve']}")
    if worst:
        seeds = ",".join(str(result["seed"]) for result in worst)
        print(f"  again: ./dev bench accuracy {name} --seeds {seeds}")


def seed_list(text: str) -> list[int]:
    return [int(word) for word in text.split(",")]


def parse(rows: dict[str, Row]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench accuracy", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="ROW", help="or a pattern such as 'bvls*': " + ", ".join(rows))
    add("--planets", type=int, help="in each row (default: mostly 100)")
    add("--quick", action="store_const", const=2, dest="planets", help="two planets in each row")
    add("--first-seed", type=int, default=FRESH_SEED, help="of the planets' consecutive seeds")
    add("--seeds", type=seed_list, metavar="N,N,...", help="only these planets")
    add("--worst", type=int, default=3, help="how many of each row's worst planets to list")
    add("--jobs", type=int, default=os.cpu_count(), help="planets at once")
    add("--cache", type=Path, default=BIN.parent / "bench" / "planets", help="for the simulations")
    add("--lines", type=Path, help="keeps a line of JSON for each planet, and resumes from them")
    arguments = parser.parse_args()
    for name in arguments.names:
        if not fnmatch.filter(rows, name):
            parser.error(f"no row is named {name!r}; there are {', '.join(rows)}")
    if min(arguments.jobs, 1 if arguments.planets is None else arguments.planets) < 1:
        parser.error("--planets and --jobs must be at least 1")
    return arguments


def kept_lines(path: Path | None) -> list[Score]:
    return list(map(json.loads, path.read_text().splitlines())) if path and path.exists() else []


def run_row(name: str, row: Row, trials: Trials, arguments: argparse.Namespace) -> list[Score]:
    first = arguments.first_seed + row.skipped
    seeds = arguments.seeds or range(first, first + (arguments.planets or row.count))
    print(f"\n{name}: {row.title}; {len(seeds)} planets", flush=True)
    results = {
        result["seed"]: result for result in kept_lines(arguments.lines) if result["row"] == name
    }
    new = [seed for seed in seeds if seed not in results]
    for seed, result in zip(new, trials.run(map(row.planet, new), row.solve), strict=True):
        results[seed] = {"row": name, "seed": seed} | result
        if row.compared:
            (results[seed]["compared"],) = trials.run([row.planet(seed)], row.compared)
        if arguments.lines:
            with arguments.lines.open("a") as lines:
                print(json.dumps(results[seed]), file=lines)
    return [results[seed] for seed in seeds]


def main() -> int:
    groups = (real_planet_rows, case_b_rows, unknown_rows, climate_rows, surprise_rows, bvls_rows)
    rows = {name: row for group in groups for name, row in group()}
    arguments = parse(rows)
    trials, report = Trials(arguments.cache, arguments.jobs), Report()
    posteriors = {}
    for pattern in arguments.names or ["*"]:
        for name in fnmatch.filter(rows, pattern):
            results = run_row(name, rows[name], trials, arguments)
            for gate in [gates.no_failures, *rows[name].gates]:
                gate(report, results)
            print_reasons(results)
            print_worst(name, results, arguments.worst)
            if rows[name].solve == Solve():
                posteriors[name] = results
    if posteriors:
        findings.print_table(report, posteriors)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
