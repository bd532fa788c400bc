"""Exposures on their way to the daemon, in batches."""
import itertools
import logging
import secrets
from collections.abc import Callable, Iterable
from typing import Any

from ._connection import Connection
from ._errors import InvalidInput, RefusedExposures
from ._wire import message_class, to_record
from .messages import SendReply

# The fields of an Exposure message for each row: None where no band was measured.
Rows = Iterable[dict[str, Any] | None]

# Well within the daemon's limits, even with the most bands that a target can have.
_BATCH = 1000
_log = logging.getLogger("palemap")


def send(connection: Connection, target: str, rows: Rows) -> SendReply:
    total = _in_batches(rows, lambda batch: connection.call("send", target=target, exposures=batch))
    _warn_of_overlap(target, total)
    if total.refused:
        raise RefusedExposures(total)
    return total


def replace(connection: Connection, target: str, rows: Rows, reason: str) -> SendReply:
    named = {"target": target, "replacement": secrets.randbits(64)}
    batches = itertools.count()
    try:
        staged = _in_batches(
            rows,
            lambda batch: connection.call("stage", exposures=batch, batch=next(batches), **named),
        )
        if staged.refused:
            raise InvalidInput(f"nothing was replaced, since {RefusedExposures(staged)}")
        reply = connection.call("replace", batches=next(batches), reason=reason, **named)
    except InvalidInput:
        connection.call("replace", discard=True, **named)
        raise
    done = to_record(SendReply, reply)
    _warn_of_overlap(target, done)
    return done


def _in_batches(rows: Rows, send_batch: Callable[[list[dict[str, Any]]], Any]) -> SendReply:
    measured = ((row, each) for row, each in enumerate(rows) if each is not None)
    total = message_class("SendReply")()
    for first in itertools.count(0, _BATCH):
        batch = list(itertools.islice(measured, _BATCH))
        if first and not batch:
            break
        reply = send_batch([each for _, each in batch])
        total.accepted += reply.accepted
        total.merged += reply.merged
        total.duplicates += reply.duplicates
        total.overlapping += reply.overlapping
        for refusal in reply.refused:
            refusal.index = batch[refusal.index][0]
            total.refused.append(refusal)
    return to_record(SendReply, total)


def _warn_of_overlap(target: str, reply: SendReply) -> None:
    if reply.overlapping:
        _log.warning(
            "palemap: %d exposures of %r overlap others of the same source and band, so that light "
            "is counted twice. Send a visit that was reduced again with replace=True",
            reply.overlapping, target,
        )
