"""What Linux knows of a TCP connection that ZeroMQ holds."""
import socket
import struct
import sys

# The milliseconds since data and since an acknowledgement last came, within `struct tcp_info`.
_LAST_RECEIVED = struct.Struct("52xII")
_MORE_THAN_HEARTBEATS_BYTES = 1024

AVAILABLE = sys.platform == "linux"


def seconds_at_rest(descriptor: int) -> float | None:
    """How long ago bytes last came, or the peer last took some of a request that is on its way."""
    import fcntl  # Windows has neither.
    import termios

    try:
        with socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_STREAM) as copy:
            info = copy.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _LAST_RECEIVED.size)
            (unsent,) = struct.unpack("i", fcntl.ioctl(copy, termios.TIOCOUTQ, bytes(4)))
    except OSError:
        return None
    data_ms, acknowledgement_ms = _LAST_RECEIVED.unpack(info)
    if unsent < _MORE_THAN_HEARTBEATS_BYTES:
        return float(data_ms) / 1000
    return float(min(data_ms, acknowledgement_ms)) / 1000
