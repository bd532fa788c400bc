"""Answers a table of stars with `palemap forecast`, in place of simulating and solving."""
import json
import tempfile
from pathlib import Path
from typing import Any

from .._errors import Error
from .._program import run_program
from ._cell import WRONG_SIGMAS, Score, as_hidden, options_of
from ._options import words
from ._study import Cell, Study


def forecast(study: Study, threads: int | None) -> dict[Cell, Score]:
    if not study.stars:
        raise Error("--forecast is for a table of stars; give one under [stars]")
    if study.method != "posterior" or study.grid.get("plan", ["none"]) != ["none"]:
        raise Error("--forecast is for the posterior and even visits; leave out method and plan")
    cells = study.cells()
    with tempfile.TemporaryDirectory(prefix="palemap-") as name:
        scratch, lines = Path(name), []
        for cell in cells:
            options = options_of(cell, study.files_of(cell), scratch)
            planet = {key: value for key, value in options.items() if key not in ("plan", "replan")}
            lines.append(" ".join(map(_quoted, words(planet))))
        (scratch / "planets").write_text("\n".join(lines), encoding="utf-8")
        asked = [f"--threads={threads}"] if threads else []
        printed = run_program("forecast", scratch / "planets", *asked, scratch=scratch).stdout
    outcomes = map(json.loads, printed.splitlines())
    return {cell: _score(cell, outcome) for cell, outcome in zip(cells, outcomes, strict=True)}


def _quoted(word: str) -> str:
    return '"' + word.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _score(cell: Cell, outcome: dict[str, Any]) -> Score:
    if refusal := outcome.get("refusal"):
        return as_hidden(cell, refusal) or Score(failure=refusal)
    miss, error = outcome.get("obliquity_miss_deg"), outcome.get("obliquity_error_deg")
    judged = outcome["constrained"] and miss is not None and error is not None
    return Score(
        constrained=outcome["constrained"],
        stated_error_deg=error,
        miss_deg=miss,
        axis_miss_deg=outcome.get("axis_miss_deg"),
        wrong=abs(miss or 0) > WRONG_SIGMAS * (error or 0) if judged else None,
        period_miss_percent=outcome.get("period_miss_percent"),
        period_error_percent=outcome.get("period_error_percent"),
        glint_log_bayes_factor=outcome.get("glint_log_bayes_factor"),
    )
