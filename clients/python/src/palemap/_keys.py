"""Reads the files that `palemap keygen` writes."""
import os
import struct
from typing import NamedTuple

import zmq
from zmq.utils import z85

from ._errors import InvalidInput

_SECRET = "palemap-secret-key"
_PUBLIC = "palemap-public-key"
_MIXED_UP = {
    _SECRET: "this is a secret key; give the .pub file",
    _PUBLIC: "this is a public key; give the .key file",
}


class Credentials(NamedTuple):
    secret_key: bytes
    public_key: bytes
    server_key: bytes


def read_credentials(
    key: str | os.PathLike[str] | None, server_key: str | os.PathLike[str] | None
) -> Credentials | None:
    if key is None and server_key is None:
        return None
    if key is None or server_key is None:
        raise InvalidInput("give both key (your .key file) and server_key (the daemon's .pub file)")
    secret = _read_key(key, _SECRET)
    return Credentials(secret, zmq.curve_public(secret), _read_key(server_key, _PUBLIC))


def _read_key(path: str | os.PathLike[str], label: str) -> bytes:
    """Each line is "<label> <key> [remark]", blank, or a comment."""
    keys = []
    with open(path, encoding="utf-8", errors="replace") as file:
        for number, line in enumerate(file, 1):
            first, key, *_ = line.split() + ["", ""]
            if not first or first.startswith("#"):
                continue
            if first != label and first in _MIXED_UP:
                raise InvalidInput(f"{path}:{number}: {_MIXED_UP[first]}")
            if first != label or not _is_key(key):
                raise InvalidInput(f"{path}:{number}: not a key; `palemap keygen` makes one")
            keys.append(key.encode())
    if len(keys) != 1:
        raise InvalidInput(f"{path}: holds {len(keys)} keys where one is needed")
    return keys[0]


def _is_key(text: str) -> bool:
    try:
        return len(z85.decode(text.encode())) == 32  # type: ignore[no-untyped-call]
    except (KeyError, ValueError, struct.error):
        return False
