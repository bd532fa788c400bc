"""One estimate from a whole log, with no daemon."""
import csv
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from . import _exposures
from ._columns import SUB_POINTS, VECTORS
from ._estimate import Estimate
from ._program import printed_json
from ._target import TargetLike, read_target, target_text


def solve(
    log: Any,
    target: TargetLike,
    *,
    method: Literal["bvls", "posterior", "all"] = "all",
    bootstrap: int | None = None,
    eic: bool = False,
    coasts: bool = False,
    allow_bad_rows: bool = False,
    seed: int | None = None,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Estimate:
    """Runs `palemap solve`, whose options these are; None leaves one at its default.

    `log` is the path of a log, or a table such as `Client.send` takes. `target` is the path of a
    target file, or a dict with the same keys. A bad row raises InvalidInput, or with
    `allow_bad_rows` is left out. What else the program has to say becomes a warning.
    """
    options = {"method": method, "bootstrap": bootstrap, "seed": seed, "threads": threads}
    flags = {"eic": eic, "coasts": coasts, "allow-bad-rows": allow_bad_rows}
    folder = {"out": None if out is None else os.path.abspath(out)}
    return Estimate.from_json(run_on_log("solve", log, target, {**options, **flags, **folder}))


def run_on_log(command: str, log: Any, target: TargetLike, options: Mapping[str, object]) -> str:
    """The JSON that the command prints."""
    is_file = isinstance(log, (str, os.PathLike))
    with tempfile.TemporaryDirectory(prefix="palemap-") as folder:
        scratch = Path(folder)
        if isinstance(target, Mapping) or not is_file:
            message, columns = read_target(target)
            target = scratch / "target.toml"
            target.write_text(target_text(message, columns if is_file else {}), encoding="utf-8")
            if not is_file:
                _write_log(scratch / "table.csv", log, message, columns)
                log = scratch / "table.csv"
        paths = [os.path.abspath(log), "--target", os.path.abspath(target)]
        return printed_json(command, *paths, options=options, scratch=scratch)


def _write_log(path: Path, table: Any, target: Any, columns: Mapping[str, Any]) -> None:
    header = ["time", "source", "exposure_s"]
    header += [band.name + suffix for suffix in ("", "_err") for band in target.band]
    if target.geometry == "per_exposure":
        header += [f"sub_{name}" for name in SUB_POINTS]
    if target.geometry == "vectors":
        header += VECTORS
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(header)
        for each in _exposures.from_table(table, target, columns):
            if each is None:
                writer.writerow([])  # The lines go on counting the table's rows.
                continue
            first = [each["time"], each["source"], each["exposure_s"]]
            last = (each.get("sub_points") or each.get("vectors") or {}).values()
            writer.writerow([*first, *each["flux"], *each["error"], *last])
