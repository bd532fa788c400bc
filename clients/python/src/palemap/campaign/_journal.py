"""The record of finished cells, from which an interrupted campaign resumes."""
import fcntl
import json
from pathlib import Path
from typing import Any

from .._errors import Error
from ._cell import Score
from ._study import Cell

_TABLES = ("setting", "drawn", "files")  # The fields of a Cell that are written as objects.


def _pairs(table: dict[str, Any]) -> tuple[tuple[str, Any], ...]:
    return tuple((k, tuple(v) if isinstance(v, list) else v) for k, v in table.items())


class Journal:
    """One JSON object a line, only ever appended to. Of two lines for a cell, the later counts."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("ab+", buffering=0)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._file.close()
            raise Error(f"another campaign is writing to {path.parent}") from None
        except OSError:
            pass  # Some clusters' file systems have no locks.

    def close(self) -> None:
        self._file.close()

    def read(self, version: str) -> dict[Cell, Score]:
        """The cells that this version of the program has solved; failed ones are due again."""
        self._file.seek(0)
        text = self._file.read()
        if text and not text.endswith(b"\n"):  # Cut short by a crash.
            self._file.write(b"\n")
        scores = {}
        for line in text.splitlines():
            try:
                entry = json.loads(line)
                tables = {name: _pairs(entry["cell"].get(name, {})) for name in _TABLES}
                score = Score(**entry["score"])
                if entry["version"] == version and not score.failure:
                    scores[Cell(**entry["cell"] | tables)] = score
            except (ValueError, KeyError, TypeError, AttributeError):
                continue  # Whichever cell it was is run again.
        return scores

    def append(self, cell: Cell, score: Score, version: str) -> None:
        described = cell._asdict() | {name: dict(getattr(cell, name)) for name in _TABLES}
        entry = {"version": version, "cell": described, "score": score._asdict()}
        self._file.write(json.dumps(entry).encode() + b"\n")
