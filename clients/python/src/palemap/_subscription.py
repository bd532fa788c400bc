"""A target's revisions, in order and with none left out but those that were pruned."""
import math
import time
from collections.abc import Iterator
from typing import Any

from ._connection import Connection, Link, Socket
from ._errors import NoEstimate, Unavailable, UnknownTarget
from ._estimate import Estimate
from ._wire import message_class, to_record

# The last message before a silence can be lost without a later one to show the gap.
_ASK_AFTER_SILENCE_S = 1.0
# Even the shortest timeout leaves a daemon that is there the time to answer.
_LEAST_TIME_TO_ANSWER_S = 1.0


class Subscription(Iterator[Estimate]):
    def __init__(
        self, connection: Connection, target: str, after_revision: int | None, timeout: float | None
    ) -> None:
        self._connection = connection
        self._target = target
        self._timeout = math.inf if timeout is None else timeout
        self._socket: Socket | None = None
        self._published_at = ""
        self._latest = 0  # The highest revision known to exist.
        self._delivered = 0
        self._registered_unix_s: float | None = None  # None while there is no such target.
        self._deadline = math.inf
        self._ask()
        self._delivered = max(self._latest - 1, 0) if after_revision is None else after_revision

    def __next__(self) -> Estimate:
        self._deadline = time.monotonic() + self._timeout
        late = f"no new estimate of {self._target!r} came within {self._timeout:g} s"
        try:
            while (message := self._step()) is None:
                if time.monotonic() >= self._deadline:
                    raise TimeoutError(late)
        except Unavailable as error:
            if time.monotonic() < self._deadline:
                raise
            raise TimeoutError(f"{late}: {error}") from None
        estimate = to_record(Estimate, message)
        self._delivered += 1
        return estimate

    def _step(self) -> Any:
        if self._delivered >= self._latest and time.monotonic() >= self._ask_again:
            self._ask()
        return self._fetch() if self._delivered < self._latest else self._listen()

    def _call(self, kind: str, **fields: Any) -> Any:
        deadline = max(self._deadline, time.monotonic() + _LEAST_TIME_TO_ANSWER_S)
        return self._connection.call(kind, deadline, **fields)

    def _ask(self) -> None:
        """Learns the latest revision, and where the next will be published."""
        try:
            status = self._call("status", target=self._target)
        except UnknownTarget:
            status = self._call("status")
        now = next((each for each in status.targets if each.name == self._target), None)
        stored, registered = (now.revision, now.registered_unix_s) if now else (0, None)
        if self._registered_unix_s not in (None, registered):
            self._delivered = 0  # The target was removed, and another may have its name.
            self._socket = None  # It may hold revisions of the old one.
        elif stored < self._latest:  # An older backup was restored.
            self._delivered = max(stored - 1, 0)
        self._registered_unix_s = registered
        self._latest = stored
        if now:
            self._delivered = max(self._delivered, now.pruned_revisions)
        endpoint = reachable(status.publish_endpoint, self._connection.endpoint)
        if not self._socket or self._socket.link is Link.LOST or endpoint != self._published_at:
            topic = f"{self._target}\n".encode()
            self._socket = Socket(endpoint, self._connection.credentials, topic=topic)
            self._published_at = endpoint
        self._ask_again = time.monotonic() + _ASK_AFTER_SILENCE_S

    def _fetch(self) -> Any:
        try:
            return self._call("get", target=self._target, revision=self._delivered + 1)
        except (NoEstimate, UnknownTarget):
            time.sleep(0.05)
            self._ask()
            return None

    def _listen(self) -> Any:
        assert self._socket
        before = self._socket.link
        data = self._socket.receive(min(self._deadline, self._ask_again) - time.monotonic())
        if before is not self._socket.link:  # What was published while it connected is lost.
            self._ask_again = 0
        if data is None:
            return None
        message = message_class("Estimate").FromString(data)
        if message.revision <= self._delivered:  # It may be a new target's.
            self._ask_again = 0
        self._latest = max(self._latest, message.revision)
        return message if message.revision == self._delivered + 1 else None


def reachable(published: str, requests: str) -> str:
    """A daemon that listens on every address publishes on the one at which we reach it."""
    host, _, port = published.rpartition(":")
    if host not in ("tcp://0.0.0.0", "tcp://[::]"):
        return published
    host = requests.rpartition(":")[0] if requests.startswith("tcp://") else "tcp://127.0.0.1"
    return f"{host}:{port}"
