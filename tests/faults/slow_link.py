"""A relay on loopback in front of a test's daemon, which can crawl or fall silent."""
import contextlib
import socket
import threading
import time

STEP_S = 0.05


class SlowLink:
    """Passes so many bytes a second each way. It listens on TCP, or on a Unix socket's `path`."""

    def __init__(self, daemon, bytes_per_s, path=None):
        self.connections, self.dead = [], set()
        self._daemon, self._step = daemon.endpoint.removeprefix("ipc://"), int(bytes_per_s * STEP_S)
        self._listener = socket.socket(socket.AF_UNIX if path else socket.AF_INET)
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        self._listener.bind(str(path) if path else ("127.0.0.1", 0))
        self._listener.listen()
        self.endpoint = f"ipc://{path}" if path else "tcp://%s:%d" % self._listener.getsockname()
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def fall_silent(self):
        """The present connections stay open, and pass nothing more."""
        self.dead.update(self.connections)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, far = self._listener.accept()[0], socket.socket(socket.AF_UNIX)
                far.connect(self._daemon)
                self.connections.append(near)
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(self._step):
                if not self.dead & {source, sink}:
                    sink.sendall(data)
                time.sleep(STEP_S * len(data) / self._step)
            sink.shutdown(socket.SHUT_RDWR)
