"""Requests and their retries, as docs/protocol.md asks of a client."""
import enum
import itertools
import logging
import math
import os
import struct
import time
import weakref
from typing import Any

import zmq
from google.protobuf.message import DecodeError

from . import _errors, _tcp
from ._keys import Credentials
from ._wire import message_class

DEFAULT_ENDPOINT = "tcp://127.0.0.1:5570"

_log = logging.getLogger("palemap")
_monitor_numbers = itertools.count()
_SHORTEST_SILENCE_S = 0.1
_LONGEST_SILENCE_S = 86400.0
_HEARTBEATS_IN_SILENCE = 15
# A daemon that dies during the handshake looks like one that turns us away, but it cannot do so
# again and again.
_REJECTIONS_BELIEVED = 3
_REJECTIONS = (
    zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
)
_EXCEPTIONS: dict[str, type[_errors.Error]] = {
    "INVALID": _errors.InvalidInput,
    "LIMIT": _errors.InvalidInput,
    "UNKNOWN_TARGET": _errors.UnknownTarget,
    "NO_ESTIMATE": _errors.NoEstimate,
    "PRUNED": _errors.NoEstimate,
    "CONFLICT": _errors.Conflict,
    "FORBIDDEN": _errors.Forbidden,
    "BUSY": _errors.Unavailable,
    "STORAGE": _errors.Unavailable,
}


class Link(enum.Enum):
    NOT_YET = enum.auto()
    UP = enum.auto()
    REJECTED = enum.auto()
    LOST = enum.auto()


class Socket:
    """A DEALER, or with a topic a SUB, that knows what became of its first connection.

    A DEALER gives its link up after `silence_s`. ZeroMQ's heartbeats see only whole messages, and
    so take a long one on a slow link for silence. Where it can, it asks the system instead.
    """

    def __init__(
        self,
        endpoint: str,
        credentials: Credentials | None,
        *,
        silence_s: float = _LONGEST_SILENCE_S,
        topic: bytes | None = None,
    ) -> None:
        self.link = Link.NOT_YET
        self._silence_s = silence_s
        self._watches_tcp = topic is None and _tcp.AVAILABLE and endpoint.startswith("tcp://")
        self._descriptor = -1
        self._last_moved = time.monotonic()
        context: Any = zmq.Context.instance()
        self._socket = context.socket(zmq.DEALER if topic is None else zmq.SUB)
        self._events = context.socket(zmq.PAIR)
        self.close = weakref.finalize(self, _close, self._socket, self._events)
        self._socket.ipv6 = endpoint.startswith("tcp://[")
        if credentials:
            self._socket.curve_serverkey = credentials.server_key
            self._socket.curve_publickey = credentials.public_key
            self._socket.curve_secretkey = credentials.secret_key
        if topic is None:
            self._socket.heartbeat_ivl = int(1000 * silence_s / _HEARTBEATS_IN_SILENCE)
            self._socket.heartbeat_timeout = 0 if self._watches_tcp else int(1000 * silence_s)
        else:
            self._socket.rcvhwm = 16
            self._socket.subscribe(topic)
        address = f"inproc://palemap-monitor-{next(_monitor_numbers)}"
        events = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED | _REJECTIONS
        self._socket.monitor(address, events | zmq.EVENT_CONNECTED)
        self._events.rcvhwm = 0  # A full monitor would stall ZeroMQ's I/O thread.
        self._events.connect(address)
        try:
            if not endpoint.startswith(("tcp://", "ipc://")):
                raise zmq.ZMQError(zmq.EINVAL)
            self._socket.connect(endpoint)
        except zmq.ZMQError as error:
            self.close()
            raise _errors.InvalidInput(
                f"cannot connect to {endpoint!r}: {error}; "
                "an endpoint is tcp://HOST:PORT or ipc://PATH"
            ) from None

    def send(self, data: bytes) -> None:
        self._last_moved = time.monotonic()
        try:
            self._socket.send(data, zmq.DONTWAIT)
        except zmq.Again:
            pass  # The handshake has failed already, as the next receive() will learn.

    def receive(self, seconds: float) -> bytes | None:
        """The last frame of the next message. Returns early when the link changes."""
        items = [(self._socket, zmq.POLLIN), (self._events, zmq.POLLIN)]
        zmq.zmq_poll(items, math.ceil(1000 * max(seconds, 0)))
        while self._events.poll(0):
            event, value = struct.unpack("=Hi", self._events.recv_multipart()[0])
            if event == zmq.EVENT_CONNECTED:
                self._descriptor = value
            elif self.link is Link.NOT_YET and event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
                self.link = Link.UP
            elif self.link is Link.NOT_YET and event & _REJECTIONS:
                self.link = Link.REJECTED
            elif self.link is Link.UP and event == zmq.EVENT_DISCONNECTED:
                self.link = Link.LOST
        if self._socket.poll(0):
            return bytes(self._socket.recv_multipart()[-1])
        if self._watches_tcp and self.link is Link.UP:
            self._watch_for_silence()
        return None

    def _watch_for_silence(self) -> None:
        now = time.monotonic()
        if (at_rest := _tcp.seconds_at_rest(self._descriptor)) is not None:
            self._last_moved = max(self._last_moved, now - at_rest)
        if now - self._last_moved >= self._silence_s:
            self.link = Link.LOST


def _close(socket: Any, events: Any) -> None:
    if not socket.closed:
        socket.monitor(None, 0)  # Before its reader goes, or the I/O thread may block on an event.
    socket.close(linger=0)
    events.close(linger=0)


class Connection:
    def __init__(
        self,
        endpoint: str,
        credentials: Credentials | None,
        connect_timeout: float,
        retry_timeout: float | None,
        silence_timeout: float,
    ) -> None:
        self.endpoint = endpoint
        self.credentials = credentials
        self._connect_timeout = connect_timeout
        self._retry_timeout = math.inf if retry_timeout is None else retry_timeout
        self._usual_silence_s = min(max(silence_timeout, _SHORTEST_SILENCE_S), _LONGEST_SILENCE_S)
        self._silence_s = self._usual_silence_s
        self._socket: Socket | None = None
        self._ever_answered = False
        self._rejections = 0  # Within one call.

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None

    def call(self, kind: str, deadline: float = math.inf, /, **fields: Any) -> Any:
        """Sends a Request of that kind until it is answered, or time.monotonic() is `deadline`."""
        request = message_class("Request")(request_id=os.urandom(16), **{kind: fields})
        getattr(request, kind).SetInParent()
        data = request.SerializeToString()
        give_up, backoff, last_reason = math.inf, 0.05, ""
        self._rejections = 0
        while True:
            try:
                return getattr(self._exchange(data, deadline), kind)
            except _errors.Forbidden:
                if self._ever_answered or self._rejections >= _REJECTIONS_BELIEVED:
                    raise
            except _errors.Unavailable as error:
                give_up = min(give_up, deadline, time.monotonic() + self._retry_timeout)
                if not self._ever_answered or time.monotonic() >= give_up:
                    raise
                if str(error) != last_reason:
                    _log.warning("palemap: trying again: %s", error)
                last_reason = str(error)
            time.sleep(backoff)
            backoff = min(2 * backoff, 1)

    def _exchange(self, data: bytes, deadline: float) -> Any:
        if self._socket:
            self._socket.receive(0)  # Learns of a restart since the last request.
            if self._socket.link is not Link.UP:
                self.close()
        if not self._socket:
            self._socket = Socket(self.endpoint, self.credentials, silence_s=self._silence_s)
        try:
            self._socket.send(data)
            answer = self._await_answer(self._socket, deadline)
        except BaseException:  # Ctrl-C too: a late reply must not answer the next request.
            self.close()
            raise
        reply = message_class("Reply")()
        try:
            reply.ParseFromString(answer)
        except DecodeError:
            reply.Clear()
        if reply.WhichOneof("kind") is None:
            raise _errors.Error(f"what answers at {self.endpoint} is not palemapd")
        self._ever_answered = True
        self._silence_s = self._usual_silence_s
        if reply.HasField("error"):
            codes = {code: name for name, code in reply.error.Code.items()}
            raise _EXCEPTIONS.get(codes.get(reply.error.code, ""), _errors.Error)(
                reply.error.message
            )
        return reply

    def _await_answer(self, socket: Socket, deadline: float) -> bytes:
        sent = time.monotonic()
        connect_by = sent + self._connect_timeout
        while (answer := socket.receive(0.1)) is None:
            if socket.link is Link.REJECTED and self._ever_answered:
                raise _errors.Unavailable(
                    f"the daemon at {self.endpoint} broke off the handshake: "
                    "it is stopping, or has restarted with other keys. "
                    "Or it has too many clients; its log says so"
                )
            if socket.link is Link.REJECTED:
                self._rejections += 1
                raise _errors.Forbidden(f"the connection to {self.endpoint} was rejected: " + (
                    "the daemon does not allow this key, has another server key, or uses no keys"
                    if self.credentials
                    else "the daemon requires a key, or this is not its request endpoint"
                ) + ". Or it has too many clients; its log says so")
            if socket.link is Link.LOST:
                self._ever_answered = True
                # A relay can hide a slow transfer. Doubling lets any that ends get through.
                if time.monotonic() - sent >= self._silence_s:
                    self._silence_s = min(2 * self._silence_s, _LONGEST_SILENCE_S)
                raise _errors.Unavailable(f"lost the connection to the daemon at {self.endpoint}")
            if socket.link is Link.NOT_YET and time.monotonic() >= connect_by:
                self._ever_answered |= self._rejections > 0  # One was there, and has gone.
                listen = "" if self.endpoint == DEFAULT_ENDPOINT else f" --listen {self.endpoint}"
                raise _errors.Unavailable(
                    f"no daemon answers at {self.endpoint}; "
                    f"start one with `palemapd --data DIR{listen}`"
                )
            if time.monotonic() >= deadline:
                raise _errors.Unavailable(f"the daemon at {self.endpoint} did not answer in time")
        return answer
