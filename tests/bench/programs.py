"""Runs the built programs for the science benchmarks, and reports figures against targets."""
import json
import os
import subprocess
import time
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
BIN = Path(os.environ.get("PALEMAP_BIN", FOLDER.parents[1] / "build" / "bin"))
FRESH_SEED = 20_000  # Lower seeds are for development. None from here on may shape the code.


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


def simulate_command(folder, truth=True, **settings):
    words = [BIN / "palemap", "simulate", "--out", folder / "log.csv"]
    words += ["--truth", folder / "truth.json"] * truth
    for name, value in settings.items():
        option = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            words += [option] * value
        else:
            words += [option, *(value if isinstance(value, tuple) else [value])]
    return list(map(str, words))


def simulate(folder, truth=True, **settings):
    """Returns the log, the target file and the truth, if that is wanted."""
    folder = Path(folder)
    done = subprocess.run(simulate_command(folder, truth, **settings), capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    true = json.loads((folder / "truth.json").read_text()) if truth else None
    return folder / "log.csv", folder / "log.toml", true


def solve(log, target, method, *more):
    words = ["solve", log, "--target", target, "--method", method, "--json", *more]
    return measured(BIN / "palemap", *words, *([] if "--bootstrap" in more else ["--bootstrap", 0]))


class Report:
    def __init__(self):
        self.missed = False

    def line(self, what, figure, target="", met=True):
        self.missed |= not met
        verdict = f"   target {target}" * bool(target) + "   MISSED" * (not met)
        print(f"{what:<49} {figure}{verdict}", flush=True)
