"""The palemap-campaign command."""
import argparse
import contextlib
import importlib.util
import signal
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import __version__
from .._errors import Error
from ._cell import Score
from ._forecast import forecast
from ._journal import Journal
from ._study import Cell, Study, read_study
from ._summary import RESULTS, cells_csv, summarise, summary_csv, summary_text
from ._yields import budget_csv, spend, yields_csv, yields_of, yields_text

_EXTRAS = ("distributed", "matplotlib", "tqdm")


def main() -> int:
    arguments = _parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if arguments.scheduler is None:
            read_study(arguments.file)  # A mistake in it shows before a cluster is started.
        extras = ["matplotlib"] if arguments.forecast else _EXTRAS
        if missing := [name for name in extras if not importlib.util.find_spec(name)]:
            raise Error(
                f"campaigns need more packages: `pip install {' '.join(missing)}`, "
                f"or Debian's {' '.join(f'python3-{name}' for name in missing)}"
            )
        return _forecast(arguments) if arguments.forecast else _conduct(arguments)
    except (Error, OSError) as error:
        print(f"palemap-campaign: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("palemap-campaign: interrupted; the same command resumes", file=sys.stderr)
        return 130


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="palemap-campaign",
        description="Simulates and solves a grid of planets on a Dask cluster, and tabulates and "
        "plots the error of the obliquity, its coverage and the quality of the map. Run again, it "
        "does only the cells that are missing or that failed.",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the campaign, as TOML")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="for the results (default: NAME-results, here)"
    )
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument(
        "--workers", type=int, metavar="N", help="of the local cluster (default: one for each core)"
    )
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="join this Dask scheduler instead")
    parser.add_argument(
        "--forecast",
        action="store_true",
        help="answer a table of stars from the planner's forecast, with no solves and no cluster "
        "(default DIR: NAME-forecast)",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    arguments = parser.parse_args()
    if arguments.workers is not None and not 1 <= arguments.workers <= 1024:
        parser.error("--workers must be from 1 to 1024")
    if arguments.forecast and arguments.scheduler:
        parser.error("--forecast runs on this machine; leave out --scheduler")
    return arguments


def _name_bad_rows(study: Study) -> None:
    for problem in study.bad_rows:
        print(f"palemap-campaign: left out {problem}", file=sys.stderr)


def _forecast(arguments: argparse.Namespace) -> int:
    study = read_study(arguments.file)
    _name_bad_rows(study)
    scores = forecast(study, arguments.workers)
    out = arguments.out or Path(f"{arguments.file.stem}-forecast")
    out.mkdir(parents=True, exist_ok=True)
    _report(replace(study, title=f"Forecast: {study.title}"), scores, out)
    return 3 if study.bad_rows else 0


def _conduct(arguments: argparse.Namespace) -> int:
    from ._cluster import ask_workers, connect

    out = arguments.out or Path(f"{arguments.file.stem}-results")
    with contextlib.ExitStack() as files:
        with connect(arguments.scheduler, arguments.workers) as client:
            version, help_text = ask_workers(client)
            study = read_study(arguments.file, help_text)
            _name_bad_rows(study)
            out.mkdir(parents=True, exist_ok=True)
            journal = files.enter_context(contextlib.closing(Journal(out / "journal.jsonl")))
            scores = _run(study, journal, client, version)
        _report(study, scores, out)
    return 3 if study.bad_rows else 0


def _run(study: Study, journal: Journal, client: Any, version: str) -> dict[Cell, Score]:
    from tqdm import tqdm

    from ._cluster import run_cells

    cells = study.cells()
    scores = journal.read(version)
    # Seed by seed, so that every setting has some years by the time of an interruption.
    due = sorted((cell for cell in cells if cell not in scores), key=lambda cell: cell.seed)
    done = len(cells) - len(due)
    print(f"{len(cells)} cells: {done} done before, {len(due)} to run", file=sys.stderr)
    every_s = 0.2 if sys.stderr.isatty() else 30
    with tqdm(total=len(cells), initial=done, unit="cell", mininterval=every_s) as progress:
        for cell, score in run_cells(client, due, study, version):
            journal.append(cell, score, version)
            scores[cell] = score
            progress.update()
    return {cell: scores[cell] for cell in cells}


def _grid_report(study: Study, scores: dict[Cell, Score]) -> tuple[str, dict[str, bytes]]:
    from ._figure import summary_png

    summaries = summarise(scores, study.goal_deg)
    return summary_text(study, summaries), {
        "summary.csv": summary_csv(study, summaries).encode(),
        "summary.png": summary_png(study, summaries),
    }


def _stars_report(study: Study, scores: dict[Cell, Score]) -> tuple[str, dict[str, bytes]]:
    from ._yields_figure import yields_png

    table, days = yields_of(study, scores), study.budget_days
    budgets = [spend(study, table, result, days) for result in RESULTS] if days else []
    return yields_text(study, table, budgets), {
        "yields.csv": yields_csv(study, table).encode(),
        "budget.csv": budget_csv(study, table, budgets).encode(),
        "yields.png": yields_png(study, table),
    }


def _report(study: Study, scores: dict[Cell, Score], out: Path) -> None:
    _replace(out / "cells.csv", cells_csv(scores).encode())
    text, files = (_stars_report if study.stars else _grid_report)(study, scores)
    for name, content in files.items():
        _replace(out / name, content)
    print(text)
    print(f"Wrote {', '.join(['cells.csv', *files][:-1])} and {name} in {out}", file=sys.stderr)
    if failures := [score.failure for score in scores.values() if score.failure]:
        raise Error(
            f"{len(failures)} of {len(scores)} cells failed; cells.csv has the reasons, and the "
            f"same command tries them again. The first: {failures[0]}"
        )


def _replace(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
