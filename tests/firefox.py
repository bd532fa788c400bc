"""Headless Firefox, driven through its own Marionette protocol, since Debian has no geckodriver."""
import json
import os
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

from daemons import PATIENCE_S, wait_until

# Port 0 asks for a free one. With no names to look up, it reaches only the addresses it is given.
PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "ui.prefersReducedMotion": 1,
    "browser.newtabpage.enabled": False,
    "browser.newtab.preload": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,
}


class Firefox:
    """Has `get` and `evaluate`, as browser.Browser does."""

    def __enter__(self):
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        folder = Path(self.profile.name)
        (folder / "user.js").write_text("".join(
            f'user_pref("{name}", {json.dumps(value)});\n' for name, value in PREFERENCES.items()
        ))
        self.process = subprocess.Popen(
            ["firefox-esr", "--headless", "--marionette", "--no-remote", "--profile", folder],
            env={**os.environ, "HOME": str(folder)}, start_new_session=True,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
        )
        try:
            self._connect(folder / "MarionetteActivePort")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.profile.cleanup()

    def _connect(self, port_file):
        def port():
            assert self.process.poll() is None, "Firefox did not start"
            return port_file.exists() and port_file.read_text()

        address = "127.0.0.1", int(wait_until(port, "Firefox to listen"))
        with socket.create_connection(address, PATIENCE_S) as connection:
            self.stream = connection.makefile("rwb")
        self._receive()  # Its greeting.
        self._call("NewSession")

    def _receive(self):
        """A message is its length in bytes, a colon, and JSON."""
        length = b""
        while (byte := self.stream.read(1)) != b":":
            assert byte, "Firefox closed the connection"
            length += byte
        return json.loads(self.stream.read(int(length)))

    def _call(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result

    def get(self, url):
        self._call("Navigate", url=url)

    def evaluate(self, expression):
        return self._call("ExecuteScript", script=f"return {expression}", args=[])["value"]
