"""Observes a simulated planet in the visits that `palemap plan` chooses."""
import functools
import json
import tomllib
from collections.abc import Callable
from pathlib import Path

from ._options import TELESCOPE_HEADING, Value, grid_options, simulate_help, words

Run = Callable[..., str]  # Runs the program with these arguments, and returns what it prints.
_REPLACED_BY_SCHEDULE = ("visits", "visit_days", "days")


@functools.cache
def _telescope_keys() -> set[str]:
    options = grid_options(simulate_help())
    return {key for key, option in options.items() if option.heading == TELESCOPE_HEADING}


def planned(
    setting: dict[str, Value], goal: str, replan: bool, scratch: Path, run: Run
) -> dict[str, Value]:
    """The setting with a schedule in place of its even visits. The planner is told the telescope
    and the target file, and with `replan` the log after each visit, but nothing else."""
    log, target, schedule = (scratch / name for name in ("so-far.csv", "so-far.toml", "plan.json"))
    scheduled = {key: value for key, value in setting.items() if key not in _REPLACED_BY_SCHEDULE}
    scheduled["schedule"] = str(schedule)
    telescope = words({key: value for key, value in setting.items() if key in _telescope_keys()})

    run("simulate", *words(setting | {"visits": 1}), "--out", log)  # For its target file.
    known = tomllib.loads(target.read_text(encoding="utf-8"))
    end = known["epoch"] + setting.get("days", known["orbit"]["period_days"])
    visits: list[dict[str, float]] = []
    while left := int(str(setting["visits"])) - len(visits):
        if visits:
            run("simulate", *words(scheduled), "--out", log)
        window = (visits[-1]["end"] if visits else known["epoch"], end)
        asked = words({"visits": left, "visit_days": setting["visit_days"], "window": window})
        asked += [f"--goal={goal}", *telescope, "--threads=1", "--json"]
        files = [log, "--target", target] if visits else ["--target", target]
        plan = json.loads(run("plan", *files, *asked))
        visits += plan["visits"][: 1 if replan else left]
        schedule.write_text(json.dumps({"visits": visits}))
    return scheduled
