"""A real palemapd in a temporary directory, for tests and benchmarks."""
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BIN = Path(os.environ.get("PALEMAP_BIN", ROOT / "build" / "bin"))
# Only a hang takes this long, even on a loaded machine. A solve under the sanitizers is about six
# times slower.
PATIENCE_S = 1200 if os.environ.get("PALEMAP_SANITIZED") else 120


def wait_until(condition, what="the condition"):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return value


class Daemon:
    """Keywords are palemapd's flags: Daemon(method="all", http="127.0.0.1:0").

    Unless told otherwise it runs BVLS alone, without bootstrap or HTTP, on ipc:// endpoints. A
    flag that is None is left out. It can be started again, on the same store and endpoints.
    """

    def __init__(self, programs=BIN, **flags):
        self.programs = programs
        self.folder = Path(tempfile.mkdtemp(prefix="palemap-"))  # Short enough for a socket's path.
        self.flags = {
            "data": self.folder / "data",
            "listen": f"ipc://{self.folder}/requests",
            "publish": f"ipc://{self.folder}/estimates",
            "http": "off",
            "method": "bvls",
            "bootstrap": 0,
            **flags,
        }
        self.data = Path(self.flags["data"] or self.folder / "data")
        self.process = self.endpoint = self.publish = self.url = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            if self.process and self.process.poll() is None:
                self.stop()
        finally:
            self.kill()
            shutil.rmtree(self.folder, ignore_errors=True)

    def command(self):
        words = [str(self.programs / "palemapd")]
        for name, value in self.flags.items():
            flag = "--" + name.replace("_", "-")
            if value is not None:
                words += [flag] if value is True else [flag, str(value)]
        return words

    def start(self, launcher=()):
        """Returns once it is listening. `launcher` is a command that ends by exec'ing the rest."""
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen([*launcher, *self.command()], stderr=log)

        def listening():
            assert self.process.poll() is None, f"palemapd did not start:\n{self.log()}"
            return re.search(r"is listening on (\S+)\n", self.log())

        self.endpoint = self.flags["listen"] = wait_until(listening, "palemapd to start")[1]
        self.publish = self.flags["publish"] = re.search(r"publishing on (\S+)", self.log())[1]
        if page := re.search(r"the page is at (http://(\S+)/)", self.log()):
            self.url, self.flags["http"] = page[1], page[2]
        return self

    def refusal(self):
        """Runs it in the expectation that it will not start, and returns its message."""
        result = subprocess.run(self.command(), capture_output=True, text=True, timeout=PATIENCE_S)
        assert result.returncode in (1, 2), result
        return result.stderr

    def stop(self):
        """SIGTERM, after which it has to exit cleanly."""
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(PATIENCE_S) == 0, self.log()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def memory_mb(self, field="VmHWM"):
        """The peak of resident memory; VmRSS gives the present."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(rf"{field}:\s+(\d+) kB", status)[1]) * 1024 / 1e6

    def client_command(self, *words):
        return [str(self.programs / "palemap"), *map(str, words), "--connect", self.endpoint]

    def run(self, *words, check=True, **options):
        """Runs `palemap WORDS` against it, and returns the CompletedProcess."""
        options = {"capture_output": True, "text": True, "timeout": PATIENCE_S, **options}
        result = subprocess.run(self.client_command(*words), **options)
        assert not check or result.returncode == 0, result.stderr
        return result
