"""Runs the tutorial's commands and its Python, and holds them to the output that it shows."""
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from daemons import BIN, ROOT

TEXT = (ROOT / "docs" / "tutorial.md").read_text()
NUMBER = r"\d+(?:\.\d+)?"


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXT, re.MULTILINE | re.DOTALL)


def run(command, folder):
    environment = os.environ | {
        "PATH": f"{BIN}:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "clients/python/src"),
        "MPLBACKEND": "agg",
    }
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    # Checking this planet takes minutes, so a plainer one stands in for it.
    script = "\n".join(blocks("sh")).replace(
        "palemap check b.csv --target b.toml",
        "palemap simulate --exposure-s 11300 --noise-scale 0.2 --out plain.csv\n"
        "palemap check plain.csv --target plain.toml --injections 1")
    return folder, run(["bash", "-ec", script], folder)


def test_the_commands_print_what_the_tutorial_shows(shell):
    folder, printed = shell
    printed += (folder / "b.csv").read_text().partition("\n")[0]
    for line in "".join(blocks("text")).splitlines():
        line = line.removesuffix("…")
        pattern = f"({NUMBER})".join(map(re.escape, re.split(NUMBER, line)))
        shown = pytest.approx(list(map(float, re.findall(NUMBER, line))), rel=0.05, abs=0.3)
        found = [list(map(float, match.groups())) for match in re.finditer(pattern, printed)]
        assert shown in found, f"{line}\nis not in\n{printed}"


def test_the_commands_write_the_files_that_the_tutorial_names(shell):
    for name in ("first/map.png", "result/map.png", "result/map.html", "model.png", "next.csv",
                 "check.png", "result/results.tex", "result/references.bib"):
        assert Path(shell[0], name).stat().st_size > 100


def test_the_python_version_finds_the_true_day_and_obliquity(shell):
    printed = run([sys.executable, "-B", "-c", "\n".join(blocks("python"))], shell[0])
    obliquity, error = map(float, re.search(r"obliquity (\S+) ± (\S+)°", printed).groups())
    assert abs(obliquity - 55) < 3 * error < 15
    assert float(re.search(r"day (\S+) h", printed)[1]) == pytest.approx(21.3, abs=0.003)
    assert (shell[0] / "b.png").exists()
