"""The script behind `./dev demo`, in a folder of its own."""
import contextlib
import http.client
import os
import re
import signal
import subprocess

import pytest
from daemons import BIN, ROOT


@contextlib.contextmanager
def demo(folder, *flags):
    environment = os.environ | {"PALEMAP_BIN": str(BIN), "TMPDIR": str(folder)}
    with subprocess.Popen(
        [ROOT / "deploy/dev/demo", *flags], cwd=folder, env=environment, start_new_session=True,
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True,
        # A test run that was started in the background ignores Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
            with pytest.raises(ProcessLookupError):  # Nothing that it started is left.
                os.killpg(process.pid, 0)
            assert [path.name for path in folder.iterdir()] == ["build"]
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_the_demo_shows_23_phases_and_leaves_a_picture_and_a_page(tmp_path):
    with demo(tmp_path) as process:
        printed = process.communicate(timeout=600)[0]
    assert process.returncode == 0
    phases = re.findall(r"^\d+ +(\d+) +\d+ +23\.4° .* phase$", printed, re.MULTILINE)
    assert phases == [str(number) for number in range(1, 24)]
    assert float(re.search(r"obliquity ζ +([\d.]+)", printed)[1]) == pytest.approx(23.4, abs=5)
    assert "[[surface]]" not in (tmp_path / "build/demo/earth.toml").read_text()
    assert re.search(r"surface2 .*sea +The light glints.*has weather", printed, re.DOTALL)
    assert (tmp_path / "build/demo/earth.png").read_bytes().startswith(b"\x89PNG")
    assert printed.endswith(f"file://{tmp_path}/build/demo/earth.html\n")
    assert "<html" in (tmp_path / "build/demo/earth.html").read_text()


@pytest.mark.parametrize("send, ending", [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
def test_the_live_demo_serves_its_page_and_stops_everything_on_a_signal(tmp_path, send, ending):
    with demo(tmp_path, "--live") as process:
        address = next(line.split("/")[2] for line in process.stdout if line.startswith("Open"))
        page = http.client.HTTPConnection(address, timeout=60)
        page.request("GET", "/")
        assert page.getresponse().status == 200
        page.close()
        assert any(line.rstrip().endswith(" phase") for line in process.stdout)
        send(process.pid, ending)
        assert process.wait(120) == 130
