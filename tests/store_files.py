"""Looks at a store's files, and damages them."""
import struct
import subprocess

from daemons import BIN, PATIENCE_S

BLOCK, HEADER = 32768, 7


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def largest(folder, pattern):
    return max(folder.glob(pattern), key=lambda path: path.stat().st_size)


def flip_bit(path, offset, bit):
    with open(path, "r+b") as file:
        file.seek(offset)
        byte = file.read(1)[0]
        file.seek(offset)
        file.write(bytes([byte ^ 1 << bit]))


def flip(path):
    flip_bit(path, path.stat().st_size // 3, 0)


def cut(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def headers(log):
    """Where each fragment of a RocksDB log begins. Its length is at bytes 4 and 5 from there."""
    data, offsets, at = log.read_bytes(), [], 0
    while at + HEADER <= len(data):
        offsets.append(at)
        at += HEADER + struct.unpack_from("<H", data, at + 4)[0]
        if -at % BLOCK < HEADER:
            at += -at % BLOCK
    return offsets


def palemapd(*words):
    command = [BIN / "palemapd", *map(str, words)]
    return subprocess.run(
        command, capture_output=True, text=True, errors="replace", timeout=PATIENCE_S
    )


def restore(backup, data, *more):
    return palemapd("--data", data, "--restore", backup, *more)
