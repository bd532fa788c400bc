"""Spreads cells over a Dask cluster."""
import contextlib
import itertools
import logging
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import CancelledError
from typing import Any

import dask.config
import dask.system
import distributed

from .._errors import Error
from .._program import find_program
from ._cell import Score, program_version, run_cell
from ._options import simulate_help
from ._study import Cell, Study

# Enough to keep thousands of workers busy, and few enough to leave the scheduler light.
_CELLS_IN_FLIGHT = 5000
# On a local cluster, what Dask spends on watching itself is taken from the cells.
_LOCAL_SETTINGS = {
    "distributed.admin.tick.interval": "1s",
    "distributed.scheduler.work-stealing-interval": "500ms",
    "distributed.worker.profile.enabled": False,
}


@contextlib.contextmanager
def connect(scheduler: str | None, workers: int | None) -> Iterator[Any]:
    """A client of the given scheduler, or of a new cluster on loopback."""
    logging.disable(logging.ERROR)  # Dask logs tracebacks for what we report in a line.
    with contextlib.ExitStack() as stack:
        address: Any = scheduler
        if scheduler is None:
            find_program()
            stack.enter_context(dask.config.set(_LOCAL_SETTINGS))
            # Workers mostly wait for the program, so they can share this process and its start-up.
            address = distributed.LocalCluster(
                n_workers=workers or dask.system.CPU_COUNT,
                threads_per_worker=1,
                processes=False,
                memory_limit=0,
                protocol="tcp",
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",  # It opens a port even with no dashboard.
                worker_dashboard_address="127.0.0.1:0",  # Each worker does too.
                scheduler_kwargs={"dashboard": False},
                local_directory=stack.enter_context(tempfile.TemporaryDirectory()),
            )
            stack.enter_context(address)
        try:
            client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise Error(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
        yield stack.enter_context(client)


def ask_workers(client: Any) -> tuple[str, str]:
    """The version of their program, and its help for `simulate`. Asking first turns many failed
    cells into one message."""
    if not client.nthreads():
        print("Waiting for a worker to join the scheduler", file=sys.stderr)
    version, help_text = (client.submit(f, pure=False) for f in (program_version, simulate_help))
    return str(version.result()), str(help_text.result())


def run_cells(
    client: Any, cells: list[Cell], study: Study, version: str
) -> Iterator[tuple[Cell, Score]]:
    """Yields the cells as they finish. Dask gives those of a lost worker to another."""
    waiting = iter(cells)
    running: dict[str, Cell] = {}
    finished = distributed.as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for cell in itertools.islice(waiting, count):
            future = client.submit(_Task(cell, study, version).run, pure=False)
            running[future.key] = cell
            finished.add(future)

    submit(_CELLS_IN_FLIGHT)
    for future in finished:
        try:
            score = future.result()
        except CancelledError:
            raise Error("lost the scheduler; the same command resumes the campaign") from None
        except Exception as error:
            reason = str(error) if isinstance(error, Error) else repr(error)
            score = Score(failure=" ".join(reason.split()) or type(error).__name__)
        future.release()
        yield running.pop(future.key), score
        submit(1)


class _Task:
    """Keeps the cell from Dask, which would look through its tuples for tasks and keys."""

    def __init__(self, cell: Cell, study: Study, version: str) -> None:
        self._arguments = cell, study.files_of(cell), version, study.timeout_s

    def run(self) -> Score:
        # Dask clears this folder, also of what a killed worker has left.
        return run_cell(*self._arguments, distributed.get_worker().local_directory)
