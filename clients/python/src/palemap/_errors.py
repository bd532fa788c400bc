"""The exceptions of the client. The text of a refusal is the daemon's or the program's own."""
from .messages import SendReply


class Error(Exception):
    """The base of them all, raised itself when the daemon or the program fails."""


class InvalidInput(Error, ValueError):
    """A target, a log or a request cannot be used, or is past a limit."""


class RefusedExposures(InvalidInput):
    """Some exposures were refused. The others are stored; `reply` has the counts and reasons."""

    def __init__(self, reply: SendReply) -> None:
        super().__init__(reply)
        self.reply = reply

    def __str__(self) -> str:
        refused, stored = self.reply.refused, self.reply.accepted + self.reply.duplicates
        lines = [f"{len(refused)} of {len(refused) + stored} exposures were refused:"]
        lines += [f"row {each.index}: {each.field}: {each.reason}" for each in refused[:10]]
        if len(refused) > 10:
            lines.append(f"and {len(refused) - 10} more, which .reply.refused lists")
        return "\n  ".join(lines)


class UnknownTarget(Error, LookupError):
    """No target of that name is registered."""


class NoEstimate(Error, LookupError):
    """The target has no such revision, or none yet."""


class Conflict(Error):
    """The name is registered with other settings."""


class Forbidden(Error):
    """The client's key does not allow the request."""


class Unavailable(Error):
    """No daemon answers, or it stayed busy or unable to write for longer than `retry_timeout`."""


class ProgramNotFound(Error):
    """The `palemap` program is not installed."""
