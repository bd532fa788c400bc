"""Runs the built programs for the science benchmarks, and reports figures against targets."""
import json
import os
import subprocess
import time
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
BIN = Path(os.environ.get("PALEMAP_BIN", FOLDER.parents[1] / "build" / "bin"))


def measured(*command):
    """Returns the JSON that the command prints, its seconds and its peak memory in MB."""
    began = time.perf_counter()
    # A child's peak memory starts from its parent's, so a small parent has to measure it.
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", *map(str, command)], capture_output=True, text=True
    )
    seconds = time.perf_counter() - began
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), seconds, int(done.stderr.split()[-1]) / 1024


def simulate(folder, **settings):
    """Returns the log, the target file and the truth."""
    log, truth = Path(folder) / "log.csv", Path(folder) / "truth.json"
    words = [BIN / "palemap", "simulate", "--out", log, "--truth", truth]
    for name, value in settings.items():
        words += ["--" + name.replace("_", "-"), *(value if isinstance(value, tuple) else [value])]
    subprocess.run(list(map(str, words)), check=True, capture_output=True)
    return log, log.with_suffix(".toml"), json.loads(truth.read_text())


def solve(log, target, method, *more):
    words = ["solve", log, "--target", target, "--method", method, "--json", *more]
    return measured(BIN / "palemap", *words, *([] if "--bootstrap" in more else ["--bootstrap", 0]))


class Report:
    def __init__(self):
        self.missed = False

    def line(self, what, figure, target="", met=True):
        self.missed |= not met
        verdict = f"   target {target}" * bool(target) + "   MISSED" * (not met)
        print(f"{what:<46}{figure}{verdict}", flush=True)
