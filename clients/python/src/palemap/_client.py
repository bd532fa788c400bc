"""The client of a running palemapd."""
import os
import time
from collections.abc import Iterator
from typing import Any

from numpy.typing import ArrayLike

from . import _exposures, _sending
from ._connection import DEFAULT_ENDPOINT, Connection
from ._details import MapSamples, Model, Samples
from ._errors import Conflict, Error, InvalidInput, UnknownTarget
from ._estimate import Estimate
from ._keys import read_credentials
from ._program import printed_json
from ._subscription import Subscription
from ._target import TargetLike, read_target
from ._wire import to_record
from .messages import Retraction, SendReply, Status


class Client:
    """Talks to palemapd. Every call blocks until it is answered. Not for use by several threads.

    `key` is the client's .key file and `server_key` the daemon's .pub file. A daemon that has never
    answered is given `connect_timeout` seconds. After that a request is repeated through restarts,
    full queues and full disks, for `retry_timeout` seconds or by default for ever. A connection
    on which nothing moves for `silence_timeout` seconds counts as lost.
    """

    def __init__(
        self,
        endpoint: str = DEFAULT_ENDPOINT,
        *,
        key: str | os.PathLike[str] | None = None,
        server_key: str | os.PathLike[str] | None = None,
        connect_timeout: float = 3,
        retry_timeout: float | None = None,
        silence_timeout: float = 30,
    ) -> None:
        credentials = read_credentials(key, server_key)
        self._connection = Connection(
            endpoint, credentials, connect_timeout, retry_timeout, silence_timeout
        )
        self._program_options: dict[str, object] = {
            "connect": endpoint,
            "key": key and os.path.abspath(key),
            "server-key": server_key and os.path.abspath(server_key),
            "retry-s": retry_timeout,
        }
        self._columns: dict[str, dict[str, Any]] = {}

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def register(self, target: TargetLike, *, correct: bool = False) -> str:
        """Registers a target file, or a dict with the same keys, and returns the target's name.

        If the name has other settings this raises Conflict, or with `correct` replaces them and
        has the stacks rebuilt from the stored exposures.
        """
        message, columns = read_target(target)
        self._connection.call("register_target", target=message, correct=correct)
        self._columns[message.name] = columns
        return str(message.name)

    def send(
        self, target: str, table: Any, *, replace: bool = False, reason: str = ""
    ) -> SendReply:
        """Sends a pandas frame, an astropy table or a dict of arrays with the columns of a log.

        On return every exposure is on the daemon's disk. If any is refused, the rest are still
        stored, and RefusedExposures is raised at the end.

        With `replace` the table takes the place of what its sources have stored over its span, in
        one step that `undo_retraction` reverses. A refused row then leaves everything as it was.
        """
        columns = self._columns.get(target, {})
        rows = _exposures.from_table(table, self._settings(target), columns)
        return self._send(target, rows, replace, reason)

    def send_arrays(
        self,
        target: str,
        time: ArrayLike,
        flux: ArrayLike,
        error: ArrayLike,
        *,
        exposure_s: ArrayLike | None = None,
        source: ArrayLike = "",
        sub_points: ArrayLike | None = None,
        vectors: ArrayLike | None = None,
        replace: bool = False,
        reason: str = "",
    ) -> SendReply:
        """As `send`, for n Julian dates and fluxes of shape (n, bands), NaN where not measured.

        The other arguments are broadcast. `sub_points` has shape (n, 4): the latitude and longitude
        below the observer, then below the star, in degrees. `vectors` has shape (n, 6): x, y and z
        from the body to the star, then to the observer, in au.
        """
        is_plain = _exposures.are_plain_numbers(time, flux, error)
        settings = None if is_plain else self._settings(target)
        arrays = time, flux, error, exposure_s, source, sub_points, vectors
        return self._send(target, _exposures.from_arrays(*arrays, settings), replace, reason)

    def flush(self, target: str) -> None:
        """Asks for a revision that covers every stored exposure, and returns at once."""
        self._connection.call("flush", target=target)

    def wait(self, target: str, *, errors: bool = False) -> Estimate:
        """Flushes, and returns the estimate that covers all that was sent.

        With `errors` it also waits for the bootstrap, where the daemon runs one.
        """
        now = self._connection.call("flush", target=target)
        wanted, pause_s = now.changes, 0.02
        while True:
            idle = now.revisions_due == 0
            if now.changes_covered >= wanted:
                if not errors or (idle and not now.errors_due):
                    return self.get(target, now.revision)
            elif idle and now.solve_error:
                raise Error(f"cannot solve {target!r}: {now.solve_error}")
            elif idle:
                raise Error(
                    f"the daemon has gone back to an older store; send {target!r} "
                    "its exposures again"
                )
            time.sleep(pause_s)
            pause_s = min(pause_s + 0.001, 0.25)  # Each question costs the daemon time.
            now = self._connection.call("status", target=target).targets[0]

    def watch(
        self, target: str, *, after_revision: int | None = None, timeout: float | None = None
    ) -> Iterator[Estimate]:
        """Yields the current estimate and then every later one, across restarts of the daemon.

        The target need not be registered yet. `after_revision=0` starts with the first revision.
        After `timeout` seconds without one it raises TimeoutError, and can then be asked again.
        """
        return Subscription(self._connection, target, after_revision, timeout)

    def get(self, target: str, revision: int | None = None) -> Estimate:
        """One revision, by default the latest."""
        return to_record(Estimate, self._connection.call("get", target=target, revision=revision))

    def history(
        self, target: str, *, maps: bool = False, after_revision: int = 0
    ) -> list[Estimate]:
        """The revisions, oldest first. Without `maps` they lack maps, epochs and light curves."""
        estimates: list[Estimate] = []
        while True:
            after = estimates[-1].revision if estimates else after_revision
            page = self._connection.call("history", target=target, maps=maps, after_revision=after)
            estimates += [to_record(Estimate, each) for each in page.estimates]
            if not page.more:
                return estimates

    def samples(self, target: str, count: int | None = None, *, seed: int | None = None) -> Samples:
        """As `palemap.samples`, for the stored exposures. This and the next two solve them here."""
        return Samples.from_json(self._run("samples", target, count=count, seed=seed))

    def map_samples(
        self, target: str, count: int | None = None, *, seed: int | None = None
    ) -> MapSamples:
        """As `palemap.map_samples`, for the stored exposures."""
        return MapSamples.from_json(self._run("samples", target, count=count, seed=seed, maps=True))

    def model(self, target: str) -> Model:
        """As `palemap.model`, for the stored exposures."""
        return Model.from_json(self._run("model", target))

    def status(self, target: str | None = None) -> Status:
        """The daemon's state, with that of one target or of all."""
        return to_record(Status, self._connection.call("status", target=target))

    def retract(
        self,
        target: str,
        first_time: float,
        last_time: float,
        *,
        source: str | None = None,
        dry_run: bool = False,
        reason: str = "",
    ) -> int:
        """Takes out the exposures between two Julian dates, both included, and says how many.

        `undo_retraction` brings them back. A `dry_run` only counts them.
        """
        kind = "preview_retraction" if dry_run else "retract"
        reply = self._connection.call(
            kind, target=target, first_time=first_time, last_time=last_time, source=source,
            reason=reason,
        )
        return int(reply.retracted)

    def retractions(self, target: str) -> list[Retraction]:
        """The retractions and replacements that can be undone, latest first."""
        reply = self._connection.call("retractions", target=target)
        return [to_record(Retraction, each) for each in reply.retractions]

    def undo_retraction(self, target: str, number: int | None = None) -> int:
        """Brings back the exposures of a retraction, by default the latest, and says how many.

        Those that a replacement put in their place go aside. If some are refused, as when they
        have been sent again with other values, the others come back and Conflict is raised.
        """
        if number is None:  # Settled first, so that a repeated request cannot undo a second one.
            targets = self._connection.call("status", target=target).targets
            number = sum(each.last_retraction for each in targets if each.name == target)
            if not number:
                return 0
        reply = self._connection.call("undo_retraction", target=target, retraction=number)
        if reply.refused:
            raise Conflict(
                f"{reply.restored} exposures came back and {reply.refused} could not; "
                f"the first for {reply.reason}"
            )
        return int(reply.restored)

    def prune(self, target: str, *, keep: int | None = None, retracted: bool = False) -> None:
        """Deletes for good all but the latest `keep` revisions, or the retracted exposures."""
        if keep is not None and keep < 1:
            raise InvalidInput("keep: the latest revision always stays; give 1 or more")
        self._connection.call("prune", target=target, keep_revisions=keep, retracted=retracted)

    def remove(self, target: str) -> None:
        """Deletes a target for good, with its exposures and revisions."""
        self._settings(target)  # A misspelt name is an error, though a repeated request is not.
        self._connection.call("remove_target", target=target)

    def _run(self, command: str, target: str, **options: object) -> str:
        self._settings(target)  # Raises what the other methods do, for a daemon or a name.
        return printed_json(command, options={**self._program_options, **options, "name": target})

    def _settings(self, target: str) -> Any:
        for each in self._connection.call("status", target=target).targets:
            if each.name == target:
                return each.settings
        raise UnknownTarget("the target's name is empty")

    def _send(self, target: str, rows: _sending.Rows, replace: bool, reason: str) -> SendReply:
        if replace:
            return _sending.replace(self._connection, target, rows, reason)
        if reason:
            raise InvalidInput("reason: goes with replace=True")
        return _sending.send(self._connection, target, rows)
